"""Whether noisy samples oscillate at all, or only drift one way.

Decoherence alone makes a signal sink to its floor, and a fit can take that for a mode.
"""

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import chdtri

from qnr_kernels.arrays import Numbers, Reals

_FALSE_ALARM = 1e-3
_ROUNDING = 1e-12


def is_monotonic(values: Numbers, deviations: Reals) -> bool:
    """Whether χ² accepts a monotonic curve through samples shaped (time,) or (time, series).

    Neighbouring series share their noise, so their χ² are averaged, not added. The two parts of
    complex samples count as two series, each with these standard deviations.
    """
    parts = (values.real, values.imag) if np.iscomplexobj(values) else (values,)
    series, errors = np.column_stack(parts).T, np.column_stack([deviations] * len(parts)).T
    # What was not measured, such as the initial data, scatters by rounding alone.
    measured = errors > _ROUNDING * np.abs(series)
    each = zip(series, errors, measured, strict=True)
    misfits = [_chi_squared(row[kept], error[kept]) for row, error, kept in each if kept.any()]
    return not (misfits and np.mean(misfits) > chdtri(len(values), _FALSE_ALARM))


def _chi_squared(values: Reals, deviations: Reals) -> float:
    weights = deviations**-2.0
    curves = (isotonic_regression(values, weights=weights, increasing=up) for up in (True, False))
    return min(float(weights @ (values - curve.x) ** 2) for curve in curves)
