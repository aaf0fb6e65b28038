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

    field = problem.pulse(positions)
    # A pulse at rest is even in time, so its last change is minus half the second difference.
    change = np.zeros_like(field)
    _advance(field.copy(), change, stiffness, restoring, 1)
    change *= -0.5
    for index in range(snapshots + 1):
        if index:
            _advance(field, change, stiffness, restoring, steps)
        yield Snapshot(problem.final_time * index / snapshots, grid, field[np.newaxis].copy())


@numba.njit(cache=True)  # type: ignore[untyped-decorator]
def _advance(field: Reals, change: Reals, stiffness: float, restoring: Reals, steps: int) -> None:
    """Leapfrog with its leading error removed: δt²u = (L + L²/12) u, where L = Δt² (∂x² − V).

    Carrying the change of u, not its previous value, keeps rounding errors from piling up.
    """
    once, twice = np.empty_like(field), np.empty_like(field)
    for _ in range(steps):
        _apply_operator(field, once, stiffness, restoring)
        _apply_operator(once, twice, stiffness, restoring)
        for site in range(field.size):
            change[site] += once[site] + twice[site] * (1 / 12)
            field[site] += change[site]


@numba.njit(cache=True)  # type: ignore[untyped-decorator]
def _apply_operator(u: Reals, out: Reals, stiffness: float, restoring: Reals) -> None:
    """L u by the five-point stencil on a periodic grid."""
    sites = u.size
    for j in range(sites - 4):
        curvature = 16 * (u[j + 1] + u[j + 3]) - (u[j] + u[j + 4]) - 30 * u[j + 2]
        out[j + 2] = stiffness * curvature - restoring[j + 2] * u[j + 2]
    for edge in range(-2, 2):
        j = edge % sites
        near = u[(j - 1) % sites] + u[(j + 1) % sites]
        far = u[(j - 2) % sites] + u[(j + 2) % sites]
        out[j] = stiffness * (16 * near - far - 30 * u[j]) - restoring[j] * u[j]
