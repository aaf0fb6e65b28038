"""Backends that simulate. They alone hold a quantum state, and they give out nothing but shots.

backend        Picks one of the next three states, runs a program on it, and draws the shots
pure           A statevector, where there is no noise
density        A density matrix, for a device's noise on up to 10 qubits
trajectories   Random histories of errors, for more
noise          The errors of each gate, which those two share
limits         Refusing a run that is too wide or too long
"""
