"""Errors against a reference, and what a sequence of grids says without one."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline

from qnr_kernels.errors import InputError
from qnr_kernels.physics.signal import Signal

_SPLINE_DEGREE = 7
_ALLOWED = 0.01
"""The share of |ω| by which a resolved frequency may be off."""
_ALLOWED_IN_DAMPING = (0.05, 0.10)
"""Likewise of |Im ω|: the first, or up to the second while that is a negligible share of |ω|."""
_NEGLIGIBLE = 0.003
_UNDAMPED = 1e-6
"""A damping under this share of |ω| is judged as if it were this."""


@dataclass(frozen=True)
class Discrepancy:
    """A change of a frequency, weighed against the whole and against the damping alone."""

    omega: complex
    change: complex

    @property
    def excess(self) -> float:
        """The change over the most that is allowed, so above 1 it is too large."""
        damping = self._damping()
        least, most = (share * damping for share in _ALLOWED_IN_DAMPING)
        allowed = min(max(least, _NEGLIGIBLE * abs(self.omega)), most)
        return max(abs(self.change) / abs(self.omega) / _ALLOWED, abs(self.change.imag) / allowed)

    def __str__(self) -> str:
        whole = f"{abs(self.change) / abs(self.omega):.1%} of |ω|"
        share = abs(self.change.imag) / self._damping()
        if share < _ALLOWED_IN_DAMPING[0]:
            return whole
        return f"{whole} ({f'{share:.0%} of' if share < 1 else 'more than'} the damping)"

    def _damping(self) -> float:
        return max(abs(self.omega.imag), _UNDAMPED * abs(self.omega))


def observed_order(coarse: complex, middle: complex, fine: complex) -> float | None:
    """The order of convergence of results at three successive halvings of the step.

    It is negative if they move apart, and None if two of them are equal.
    """
    first, second = abs(middle - coarse), abs(fine - middle)
    if not (0 < first < math.inf and 0 < second < math.inf):
        return None
    return math.log2(first / second)


def richardson(coarse: complex, fine: complex, order: float) -> complex:
    """The limit of results at a step and at half of it, if the error goes as step^order."""
    return fine + (fine - coarse) / (math.pow(2, order) - 1)


def frequency_error(omega: complex, reference: complex) -> float:
    """|ω − ω_ref| / |ω_ref|."""
    return float(abs(omega - reference) / abs(reference))


def signal_error(signal: Signal, reference: Signal) -> float:
    """The relative L2 difference at those of the signal's times that the reference spans."""
    first, last = reference.times[0], reference.times[-1]
    rounding = 1e-9 * (last - first)
    common = (signal.times >= first - rounding) & (signal.times <= last + rounding)
    degree = min(_SPLINE_DEGREE, reference.times.size - 1)
    expected = make_interp_spline(reference.times, reference.values, degree)(signal.times[common])
    # Dividing first keeps the squares of very small or very large amplitudes in range.
    scale = np.abs(expected).max(initial=0.0)
    if scale == 0:
        raise InputError(
            "the reference signal is zero wherever the two signals overlap, so there is no "
            "relative error; move the observer nearer the pulse, or evolve for longer"
        )
    difference = (signal.values[common] - expected) / scale
    return float(np.linalg.norm(difference) / np.linalg.norm(expected / scale))
