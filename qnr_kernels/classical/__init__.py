"""The classical references that a circuit is judged against.

leaver              Schwarzschild's exact frequencies
master              finite differences for the master equation
webb, webb_rates    the same for the nonlinear WEBB equations, and their compiled loops
space, space_loop   the same for a scalar wave in three dimensions, and its compiled loop
"""
