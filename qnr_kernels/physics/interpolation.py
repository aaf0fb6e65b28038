"""The curve through a potential's rows, however they are spaced, and whether they fix it."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PPoly, make_interp_spline

from qnr_kernels.arrays import Reals
from qnr_kernels.errors import InputError

MIN_ROWS = 12

_ROWS_ACROSS_PEAK = 4
# The error is estimated as the area between two splines, over that of the barrier.
_NEGLIGIBLE_ERROR = 1e-6
_MOST_ERROR = 5e-4
_LINEAR_BELOW = 1e-12
"""The share of the peak under which a logarithmic scale turns linear, so that V may be zero."""
# In widths of the barrier. A mode grows away from it, so an error there counts for more.
_GROWTH_REACH = 2.5
_ECHO_REACH = 20.0
_CLOSE_ROWS = 0.05

_WIDE_GAP = 2.0
_BRIDGE_FOLDS = 0.3


class CoarseError(InputError):
    """The rows do not fix the curve, least of all between `row` and the next."""

    def __init__(self, message: str, row: int = 0) -> None:
        super().__init__(message)
        self.row = row


class BoundedSpline:
    """A spline of V or of its logarithm, which keeps the rows' sign and stays within their trend.

    A `control` is of a higher degree and treats the ends differently, and so shows the error.
    """

    def __init__(self, x: Reals, v: Reals, *, logarithmic: bool, control: bool = False) -> None:
        self.rows = x, v
        self._unit = _LINEAR_BELOW * np.abs(v).max() if logarithmic else None
        heights = v if self._unit is None else np.arcsinh(v / self._unit)
        ends = [[(order, 0.0) for order in (4, 5, 6)]] * 2 if control else None
        self._spline = make_interp_spline(x, heights, 7 if control else 5, bc_type=ends)
        self._low, self._high = _bounds(heights, positive=bool(v.min() >= 0))

    def __call__(self, positions: Reals) -> Reals:
        gaps = self.rows[0][1:-1].searchsorted(positions)
        heights = np.minimum(np.maximum(self._pieces(positions), self._low[gaps]), self._high[gaps])
        return self._values(heights)

    def unbounded(self, positions: Reals) -> Reals:
        return self._values(self._spline(positions))

    @cached_property
    def _pieces(self) -> PPoly:
        """The same spline. This form finds a single point by bisection, not row by row."""
        return PPoly.from_spline(self._spline)

    def _values(self, heights: Reals) -> Reals:
        if self._unit is None:
            return np.asarray(heights)
        return np.asarray(self._unit * np.sinh(np.clip(heights, -99, 99)))


def curve_through(x: Reals, v: Reals, name: str, coordinate: str = "x") -> BoundedSpline:
    """The spline that its control agrees with best. Rows that do not fix it are refused."""
    check_rows(v, name)
    peak = int(np.argmax(np.abs(v)))
    worst = min(peak, x.size - 2)
    if np.count_nonzero(np.abs(v) > abs(v[peak]) / 2) >= _ROWS_ACROSS_PEAK:
        weights, least = _weights(x, v, peak), math.inf
        for curve, control in _candidates(x, v):
            errors = weights * _disagreements(curve, control, x, v)
            if errors.sum() < least:
                best, least, worst = curve, errors.sum(), int(np.argmax(errors))
            if least < _NEGLIGIBLE_ERROR:
                break
        if least < _MOST_ERROR:
            return best
    raise CoarseError(
        f"{name} is too coarse: its rows do not fix V across the gap from {coordinate} = "
        f"{x[worst]:g} to {x[worst + 1]:g}; add rows there, and write six digits or more",
        worst,
    )


def check_rows(values: Reals, name: str) -> None:
    if values.size < MIN_ROWS:
        raise InputError(
            f"{name} is too short: it has {values.size} rows, and needs at least {MIN_ROWS}"
        )
    if not values.any():
        raise InputError(f"{name} has no barrier: V is zero throughout")


def _candidates(x: Reals, v: Reals) -> Iterator[tuple[BoundedSpline, BoundedSpline]]:
    tables = [((x, v), (x, v))]
    bridged = _bridged(x, v, terms=4), _bridged(x, v, terms=3)
    if bridged[0][0].size == bridged[1][0].size > x.size:
        tables.append(bridged)
    for rows, others in tables:
        for logarithmic in (False, True):
            try:
                yield (
                    BoundedSpline(*rows, logarithmic=logarithmic),
                    BoundedSpline(*others, logarithmic=logarithmic, control=True),
                )
            except np.linalg.LinAlgError:
                continue


def _bounds(heights: Reals, *, positive: bool) -> tuple[Reals, Reals]:
    """For each gap: its two rows, unless the trend turns at either of them."""
    steady = _steady(heights)
    low = np.where(steady, np.minimum(heights[:-1], heights[1:]), 0.0 if positive else -np.inf)
    return low, np.where(steady, np.maximum(heights[:-1], heights[1:]), np.inf)


def _steady(heights: Reals) -> NDArray[np.bool_]:
    trend = np.pad(np.sign(np.diff(heights)), 1, mode="edge")
    return np.asarray(np.ptp([trend[:-2], trend[1:-1], trend[2:]], axis=0) < 2)


def _disagreements(curve: BoundedSpline, control: BoundedSpline, x: Reals, v: Reals) -> Reals:
    """The mean difference in each gap. Where the trend is steady, the rows themselves limit it."""
    probes = x[:-1] + np.diff(x) * np.array([[0.1], [0.5], [0.9]])
    differences = np.abs(curve.unbounded(probes) - control.unbounded(probes)).mean(axis=0)
    return np.asarray(np.minimum(differences, np.where(_steady(v), np.abs(np.diff(v)), np.inf)))


def _weights(x: Reals, v: Reals, peak: int) -> Reals:
    """How much an error of V in each gap matters to the ringing."""
    height = abs(v[peak])
    width = 2 * np.abs(x[np.abs(v) < height / 2] - x[peak]).min(initial=np.ptp(x))
    distances = np.minimum(np.abs(x[:-1] - x[peak]), np.abs(x[1:] - x[peak])) / width
    growth = np.exp(np.minimum(distances, _GROWTH_REACH))
    falloff = 1 / np.maximum(distances / _ECHO_REACH, 1) ** 2
    gaps = np.minimum(np.diff(x) / width, _GROWTH_REACH)
    # Between close rows the errors alternate in sign, and mostly cancel.
    uncancelled = np.clip(gaps / _CLOSE_ROWS, 0.05, 1)
    return np.asarray(gaps * uncancelled * growth * falloff / height)


def _bridged(x: Reals, v: Reals, terms: int) -> tuple[Reals, Reals]:
    """The rows, with more in a wide gap at either end. Rows even in r leave one at a horizon."""
    left_x, left_v = _bridge(x, v, terms)
    right_x, right_v = _bridge(-x[::-1], v[::-1], terms)
    return (
        np.concatenate([x[:1], left_x, x[1:-1], -right_x[::-1], x[-1:]]),
        np.concatenate([v[:1], left_v, v[1:-1], right_v[::-1], v[-1:]]),
    )


def _bridge(x: Reals, v: Reals, terms: int) -> tuple[Reals, Reals]:
    """Rows for the first gap. Near a horizon, x is a multiple of ln V plus a power series in V."""
    none = np.empty(0), np.empty(0)
    if x[1] - x[0] < _WIDE_GAP * (x[2] - x[1]) or v[1] == 0:
        return none
    sizes = v[: terms + 2] / v[1]
    if sizes[0] < _LINEAR_BELOW or (np.diff(sizes) <= 0).any():
        return none

    def basis(at: Reals) -> Reals:
        return np.column_stack([np.log(at), np.vander(at / sizes[-1], terms + 1)])

    series = np.linalg.lstsq(basis(sizes), x[: terms + 2])[0]
    added = np.geomspace(sizes[0], 1, 2 + int(-math.log(sizes[0]) / _BRIDGE_FOLDS))[1:-1]
    positions = basis(added) @ series
    ordered = (np.diff(np.concatenate([x[:1], positions, x[1:2]])) > 0).all()
    return (positions, added * v[1]) if ordered else none
