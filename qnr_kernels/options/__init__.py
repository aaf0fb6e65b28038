"""The options that describe one case."""
