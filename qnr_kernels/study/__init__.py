"""Records, sweeps, stores and comparisons."""
