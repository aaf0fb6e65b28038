"""Derivatives of sampled values."""

import numpy as np

from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.errors import NotApplicableError

_DEGREE = 5


def derivative(points: Reals, values: Numbers) -> Numbers:
    """The slope along the first axis at each of the ascending `points`, which may be uneven.

    It is that of a quintic spline, or of a lower odd degree through fewer than six points. Values
    that have overflowed give slopes that are not finite.
    """
    from scipy.interpolate import make_interp_spline

    if len(points) < 2:
        raise NotApplicableError(
            "a derivative needs two samples or more; raise --final-time or --grid-qubits"
        )
    degree = min(_DEGREE, (len(points) - 2) | 1)
    spline = make_interp_spline(points, values, k=degree, check_finite=False)
    return np.asarray(spline(points, nu=1))
