"""The primitives and their decomposition methods."""
