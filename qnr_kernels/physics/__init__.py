"""The problems to be solved, with nothing of circuits in them.

What all models share:
    grid, signal, window, labels, picture   sites; samples; the fit window's check; names; pictures
    discretisation                          a scheme's grid, order and noise
The master equation ∂t²u = ∂x²u − V(x)u:
    master, potentials       the problem, and the built-in barriers
    superpotential           the W that makes the equation unitary
    barrier                  a problem that suits any barrier
    lags, overlap            the same for the autocorrelation ⟨u(0)|u(τ)⟩
A user's own input:
    tabulated                a table of V, with `interpolation` between its rows and `tails` beyond
    areal                    a table against the areal radius
    metric                   a formula f(r), read by `expression`, with its `horizons`
    metric_potential         the potential on that metric
    signal_file              a waveform to fit
Other equations:
    webb/, space/            the paper's tetrad equations; a scalar wave in three dimensions
"""
