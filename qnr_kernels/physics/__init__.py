"""Backgrounds, equations, potentials and grids."""
