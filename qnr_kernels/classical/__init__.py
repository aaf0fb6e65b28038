"""Finite-difference solvers and reference frequencies."""
