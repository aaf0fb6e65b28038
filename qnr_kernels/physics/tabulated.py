"""A user's potential, from a table of the tortoise coordinate x and V."""

import hashlib
import math
import os
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline

from qnr_kernels.arrays import Reals
from qnr_kernels.errors import InputError
from qnr_kernels.files.series import Column, read_series
from qnr_kernels.physics.potentials import Potential

MIN_ROWS = 12

_COLUMNS = (
    Column("x", r"x|r_?\*|r_?star|tortoise.*"),
    Column("V", r"v|v\(.*\)|v_?eff|potential"),
)
_DEGREE = 5
# As shares of the peak. The frequency errs by up to about ten times the mismatch.
_HIGHEST_END = 0.15
_NEGLIGIBLE_END = 1e-3
_TAIL_MISMATCH = 4e-5
_ROUGHNESS = 5e-3
"""The mean error allowed with every other row left out. With all of them it is 64 times less."""
_ROWS_ACROSS_PEAK = 4


def read_potential(path: str | os.PathLike[str]) -> Potential:
    """The smooth potential through a file's rows of x and V."""
    positions, values = read_series(path, _COLUMNS)
    return TabulatedPotential(positions, values, str(path))


@dataclass(frozen=True)
class _Tail:
    """V beyond an end of the table, with the value and first two derivatives of ln V kept."""

    value: float
    rate: float
    bend: float = 0.0

    def __call__(self, distances: Reals) -> Reals:
        folds, slowing = self.rate * distances, self.bend / self.rate**2
        if slowing > 1e-9:
            # A decay that is slowing down is a power law, as far from a black hole.
            exponent = -np.log1p(folds * slowing) / slowing
        else:
            # One that is speeding up settles to an exponential, as towards a horizon.
            exponent = slowing * (folds + np.expm1(-folds)) - folds
        return np.asarray(self.value * np.exp(exponent))


class TabulatedPotential:
    """A quintic spline through rows in ascending x, carried on by the decay that its ends show.

    Tables with the same rows are equal, whatever their names.
    """

    def __init__(self, positions: Reals, values: Reals, name: str = "the table") -> None:
        self.positions, self.values, self.name = positions, values, name
        self.digest = hashlib.sha256(positions.tobytes() + values.tobytes()).hexdigest()
        if positions.size < MIN_ROWS:
            raise InputError(
                f"{name} is too short: it has {positions.size} rows, and needs at least {MIN_ROWS}"
            )
        if not values.any():
            raise InputError(f"{name} has no barrier: V is zero throughout")
        self._check_spacing()
        self._spline = make_interp_spline(positions, values, _DEGREE)
        self._left = _tail(-positions[::-1], values[::-1])
        self._right = _tail(positions, values)

    def __call__(self, tortoise: Reals) -> Reals:
        first, last = self.positions[0], self.positions[-1]
        tortoise = np.asarray(tortoise, dtype=float)
        values = np.asarray(self._spline(np.clip(tortoise, first, last)))
        for tail, distances in ((self._left, first - tortoise), (self._right, tortoise - last)):
            beyond = distances > 0
            if tail is not None and beyond.any():
                values[beyond] = tail(distances[beyond])
        return values

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TabulatedPotential) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"TabulatedPotential({self.positions.size} rows, sha256 {self.digest[:12]})"

    def check_covers(self, start: float, stop: float) -> None:
        """Refuse a domain that passes an end of the table at which V has not died away."""
        first, last = self.positions[0], self.positions[-1]
        short_left = self._left is None and start < first
        short_right = self._right is None and stop > last
        if not (short_left or short_right):
            return
        # A longer table may show a slightly wider barrier, which asks for a wider domain.
        spare = 0.1 * (stop - start)
        low, high = start - spare if short_left else first, stop + spare if short_right else last
        end = 0 if short_left else -1
        raise InputError(
            f"{self.name} is too short: it ends at x = {self.positions[end]:g}, where V is still "
            f"{abs(self.values[end]) / np.abs(self.values).max():.1%} of its peak and cannot be "
            f"safely carried on; tabulate the tortoise coordinate from {low:g} to {high:g}, or "
            f"until V is below {_NEGLIGIBLE_END:.1%} of its peak"
        )

    def _check_spacing(self) -> None:
        """Every other row must be predicted by the rest."""
        x, v = self.positions, self.values
        sizes, widths = np.abs(v), np.gradient(x)
        left_out = slice(1, -1, 2)
        kept = np.unique(np.append(np.arange(0, x.size, 2), x.size - 1))
        guesses = make_interp_spline(x[kept], v[kept], _DEGREE)(x[left_out])
        errors = np.abs(guesses - v[left_out]) * widths[left_out]
        if np.count_nonzero(sizes > sizes.max() / 2) < _ROWS_ACROSS_PEAK:
            worst = int(np.argmax(sizes))
        elif 2 * errors.sum() > _ROUGHNESS * (sizes @ widths):
            worst = 1 + 2 * int(np.argmax(errors))
        else:
            return
        raise InputError(
            f"{self.name} is too coarse: near x = {x[worst]:g}, rows {widths[worst]:.3g} apart do "
            "not fix the shape of V; use half that spacing or less, and six digits or more"
        )


def _tail(positions: Reals, values: Reals) -> _Tail | None:
    """The decay past the last row, or None if the table does not show one that can be trusted."""
    end, peak = float(values[-1]), np.abs(values).max()
    if abs(end) > _HIGHEST_END * peak:
        return None
    tail = _fitted_tail(positions, values)
    if abs(end) < _NEGLIGIBLE_END * peak:
        return tail or _Tail(end, 1 / float(positions[-1] - positions[np.argmax(np.abs(values))]))
    # The proof of the method: without the last rows, it must predict the last.
    kept = _last_above(values, 1.5) + 1
    trial = _fitted_tail(positions[:kept], values[:kept])
    if trial is None:
        return None
    mismatch = trial(positions[-1:] - positions[kept - 1])[0] - end
    return tail if abs(mismatch) < _TAIL_MISMATCH * peak else None


def _fitted_tail(positions: Reals, values: Reals) -> _Tail | None:
    """From a polynomial through the last e-fold of ln V, which averages out the rows' rounding."""
    end = float(values[-1])
    first = min(_last_above(values, math.e), values.size - _DEGREE - 1)
    if first < 0 or end == 0 or (np.sign(values[first:]) != np.sign(end)).any():
        return None
    distances, logarithms = positions[first:] - positions[-1], np.log(np.abs(values[first:]))
    fit, _ = np.polynomial.Polynomial.fit(distances, logarithms, _DEGREE, full=True)
    rate, bend = -float(fit.deriv()(0.0)), float(fit.deriv(2)(0.0))
    return _Tail(end, rate, bend) if rate * -distances[0] > 0.05 else None


def _last_above(values: Reals, factor: float) -> int:
    """The last row that is `factor` times as large as the end, or −1."""
    return int(np.flatnonzero(np.abs(values) > factor * abs(values[-1])).max(initial=-1))
