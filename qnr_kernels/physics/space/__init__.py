"""A scalar field on a static spacetime in three dimensions.

geometry   the spacetimes, each a lapse α and a conformal factor ψ
ray        the barrier along one line out from a hole, which sets every default
mesh       the cells along one axis
problem    the pulse, the absorber and the lags
loading    the angles that the walk needs at each cell
radial     such angles as functions of distance, which arithmetic can compute
plane      a picture of the wave
"""
