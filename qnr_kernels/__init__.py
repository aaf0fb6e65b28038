"""Resource estimates and benchmarks for quantum numerical relativity."""
