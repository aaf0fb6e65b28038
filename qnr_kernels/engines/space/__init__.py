"""The fast engine of the walk in 3+1."""
