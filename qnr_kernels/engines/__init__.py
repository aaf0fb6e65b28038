"""Ways to run an evolution."""
