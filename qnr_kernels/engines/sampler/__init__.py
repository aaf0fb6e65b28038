"""An experiment run with shots, on a simulator or a device.

sampler       Which circuits are sent in each round, and how their counts become samples
compiler      From a script to circuits for a patch of a device; `patch` picks the qubits
suppression   Folding, twirling and dynamical decoupling
program       What is sent to a backend
simulation/   The backend that simulates: ideal, by density matrix, or by trajectories
"""
