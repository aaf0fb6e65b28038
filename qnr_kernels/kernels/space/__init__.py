"""The walk in 3+1: a scalar field on a static spacetime.

walk     Its step: the lapse's rotation, the move, the reflection and the leakage
walls    The operation that turns a wave round at the edge of the mesh
scheme   The walk of a problem, its kernels and its evolution
"""
