"""A wave on a line with a potential barrier, which carries the true quasinormal modes."""
