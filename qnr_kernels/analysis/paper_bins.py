"""Radial bins of a WEBB evolution, and the stretch of time in which each one rings."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.errors import InputError
from qnr_kernels.physics.grid import Grid
from qnr_kernels.physics.signal import Snapshot
from qnr_kernels.physics.webb.background import background_at_distance
from qnr_kernels.physics.webb.problem import WebbProblem

_MOST_BINS = 24
_BIN_REACH = 6.0
"""How far the bins extend on each side of the observer, in units of the mass."""

_PULSE_REACH = 2.0
"""Widths from its centre at which the pulse has passed."""


@dataclass(frozen=True)
class BinSeries:
    """δq shaped (time, field, bin), at positions in the coordinate of the problem's grid."""

    times: Reals
    positions: Reals
    fields: Reals

    def __post_init__(self) -> None:
        expected = (len(self.times), 4, len(self.positions))
        if self.fields.shape != expected:
            raise InputError(
                f"the fields are shaped {self.fields.shape}, but (time, field, bin) is {expected}"
            )
        if not (np.diff(self.times) > 0).all():
            raise InputError("the times do not ascend; sort them and remove repeats")


def radial_bins(problem: WebbProblem, grid: Grid) -> Reals:
    """Positions of up to two dozen evenly spread sites round the observer."""
    centre, reach = problem.position_of(problem.observer), _BIN_REACH * problem.mass
    ends = (np.array([centre - reach, centre + reach]) - grid.start) / grid.spacing
    first, last = np.clip(np.floor(ends), 0, grid.sites - 1).astype(int)
    return grid.positions(np.arange(first, last + 1, (last - first) // _MOST_BINS + 1))


def record_bins(
    snapshots: Iterable[Snapshot], problem: WebbProblem, positions: Reals | None = None
) -> BinSeries:
    """Read the snapshots once, keeping only their radial bins, or the positions given.

    To compare two evolutions on different grids, record the second at the first's positions.
    """
    times, fields = [], []
    stencil = None
    for snapshot in snapshots:
        if positions is None:
            positions = radial_bins(problem, snapshot.grid)
        if stencil is None:
            stencil = [
                np.array(part)
                for part in zip(*map(snapshot.grid.weights_at, positions), strict=True)
            ]
        sites, weights = stencil
        times.append(snapshot.time)
        with np.errstate(over="ignore", invalid="ignore"):
            fields.append((snapshot.fields[:, sites] * weights).sum(axis=2))
    if positions is None or not times:
        raise InputError("there are no snapshots to take radial bins from")
    return BinSeries(np.array(times), positions, np.array(fields))


def ringdown_windows(problem: WebbProblem, positions: Reals) -> tuple[Reals, Reals]:
    """When each bin's fit starts and stops.

    The observer's window is carried along outgoing light rays, and never opens before light from
    the whole of the pulse has arrived. The rays are the background's, without shift or tilt.
    """
    bins = problem.background(positions).tortoise
    observer, pulse = background_at_distance(
        np.array([problem.observer, problem.pulse_centre]), problem.mass
    ).tortoise
    passed = (np.abs(bins - pulse) + _PULSE_REACH * problem.pulse_width) / problem.lapse_scale
    delay = (bins - observer) / problem.lapse_scale
    return np.maximum(problem.fit_start + delay, passed), problem.fit_stop + delay
