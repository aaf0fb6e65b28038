"""A scalar wave on a static spacetime, in three dimensions of space."""
