"""The paper's smoothing of noisy fields, shaped (time, field, bin).

Each filter is linear and, away from the first and last samples, the same at every time. It
therefore changes a mode's amplitude and leaves its frequency alone.
"""

from collections.abc import Callable

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.errors import unknown_name

_TIME, _SPACE = 0, -1
_AVERAGE_POINTS = 5
_SAVITZKY_GOLAY_POINTS, _SAVITZKY_GOLAY_DEGREE = 11, 3
_GAUSSIAN_BINS = 1.0


def _local_polynomial(values: Reals, axis: int, points: int, degree: int) -> Reals:
    from scipy.signal import savgol_filter

    points = min(points, values.shape[axis] - 1 + values.shape[axis] % 2)
    if points <= degree + 1:
        return values
    return np.asarray(savgol_filter(values, points, degree, axis=axis))


def moving_average(values: Reals, axis: int) -> Reals:
    """A centred mean, which is a local straight line. At the ends that line is followed."""
    return _local_polynomial(values, axis, _AVERAGE_POINTS, 1)


def savitzky_golay(values: Reals) -> Reals:
    """A local cubic in time."""
    return _local_polynomial(values, _TIME, _SAVITZKY_GOLAY_POINTS, _SAVITZKY_GOLAY_DEGREE)


def gaussian(values: Reals) -> Reals:
    """A Gaussian filter along the last axis, so it serves for one snapshot's fields too."""
    from scipy.ndimage import gaussian_filter1d

    return np.asarray(gaussian_filter1d(values, _GAUSSIAN_BINS, axis=_SPACE, mode="nearest"))


SMOOTHINGS: dict[str, Callable[[Reals], Reals]] = {
    "none": lambda values: values,
    "average-space": lambda values: moving_average(values, _SPACE),
    "average-time": lambda values: moving_average(values, _TIME),
    "average-both": lambda values: moving_average(moving_average(values, _SPACE), _TIME),
    "gaussian": gaussian,
    "savitzky-golay": savitzky_golay,
}


def smoother(name: str) -> Callable[[Reals], Reals]:
    if name not in SMOOTHINGS:
        raise unknown_name("smoothing", name, SMOOTHINGS)
    return SMOOTHINGS[name]
