"""Waveforms, mode fits and convergence."""
