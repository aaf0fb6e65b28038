"""Fourth-order finite differences for ∂t²u = ∂x²u − V(x)u, the reference for the walks.

It steps the second-order equation itself, so it shares neither code nor superpotential with them.
"""

import math
from collections.abc import Iterator

import numba
import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.physics.master import MasterProblem
from qnr_kernels.physics.signal import Snapshot

REFERENCE_QUBITS = 13
"""The grid on which this solver's own error is far below that of any walk it is compared with."""

_SNAPSHOTS_PER_SAMPLE = 4
_PHASE_PER_STEP = 1.5
"""Radians that the fastest mode of the grid turns in a step. The scheme is stable below √12."""
GRID_CUTOFF = 4 / math.sqrt(3)
"""The highest frequency that the stencil carries, times the grid spacing."""


def solve_master(problem: MasterProblem, grid_qubits: int) -> Iterator[Snapshot]:
    """u, shaped (1, sites), at evenly spaced times from 0 to the problem's final time."""
    grid = problem.grid(grid_qubits)
    positions = grid.positions()
    potential = np.asarray(problem.potential(positions), dtype=float)
    snapshots = math.ceil(_SNAPSHOTS_PER_SAMPLE * problem.final_time / problem.sample_interval)
    interval = problem.final_time / snapshots
    fastest = math.sqrt(16 / (3 * grid.spacing**2) + np.abs(potential).max())
    steps = math.ceil(interval * fastest / _PHASE_PER_STEP)
    step = interval / steps
    stiffness, restoring = (step / grid.spacing) ** 2 / 12, step**2 * potential

    powers = np.zeros((3, grid.sites + 4))
    field = powers[0, 2:-2]
    field[:] = problem.pulse(positions)
    # A pulse at rest is even in time, so its last change is minus half the second difference.
    change = np.zeros_like(field)
    _advance(powers.copy(), change, stiffness, restoring, 1)
    change *= -0.5
    for index in range(snapshots + 1):
        if index:
            _advance(powers, change, stiffness, restoring, steps)
        yield Snapshot(problem.final_time * index / snapshots, grid, field[np.newaxis].copy())


@numba.njit(cache=True, _nrt=False)  # type: ignore[untyped-decorator]
def _advance(powers: Reals, change: Reals, stiffness: float, restoring: Reals, steps: int) -> None:
    """Leapfrog with its leading error removed: δt²u = (L + L²/12) u, where L = Δt² (∂x² − V).

    The rows of `powers` are u, Lu and L²u, with two sites of periodic padding on each side.
    Carrying the change of u, not its previous value, keeps rounding errors from piling up.
    """
    sites = len(change)
    for _ in range(steps):
        for power in range(2):
            u, out = powers[power], powers[power + 1]
            u[1], u[sites + 2] = u[sites + 1], u[2]
            u[0], u[sites + 3] = u[sites], u[3]
            for j in range(sites):
                curvature = 16 * (u[j + 1] + u[j + 3]) - (u[j] + u[j + 4]) - 30 * u[j + 2]
                out[j + 2] = stiffness * curvature - restoring[j] * u[j + 2]
        for j in range(sites):
            change[j] += powers[1, j + 2] + powers[2, j + 2] * (1 / 12)
            powers[0, j + 2] += change[j]
