"""The asv suites. bench/test_kernels.py runs the same cases under pytest-benchmark."""
