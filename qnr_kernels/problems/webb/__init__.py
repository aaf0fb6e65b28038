"""The paper's problem: the WEBB equations in spherical symmetry."""
