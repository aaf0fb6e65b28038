"""Amplitude estimation by a ladder of Grover depths: its schedule, outcomes and estimate.

A circuit A ends in a reading of ±1 whose mean is cos φ. After k Grover iterates, which makes
M = 2k + 1 applications of A or its inverse, the mean is cos Mφ.

The schedule is that of F. Labib, "Quantum amplitude estimation beyond power-of-two schedules",
arXiv:2609.02715. Inferring φ from the likelihood of such shots is due to Suzuki et al.,
arXiv:1904.10246.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qnr_kernels.arrays import Integers, Reals

_RATIO, _EXTRA_RUNG = 1.45, 1.3
_CELLS = 64
_WIDEST_CELL = 0.2
"""In Mφ. It is about the standard deviation that a rung leaves."""
_FLAT_RATIO = 40
_LEAST_CHANCE = 1e-12


class Schedule(NamedTuple):
    """The circuits of one sample, shallowest first."""

    iterates: tuple[int, ...]
    shots: tuple[int, ...]

    @property
    def runs(self) -> int:
        return sum(self.shots)

    @property
    def total_iterates(self) -> int:
        return sum(k * n for k, n in zip(self.iterates, self.shots, strict=True))

    @property
    def applications(self) -> int:
        return 2 * self.total_iterates + self.runs


@lru_cache(maxsize=4096)
def ladder(deepest: int) -> Schedule:
    """Depths fall by a fixed ratio. The deepest has one shot, and each shallower one more."""
    rungs = math.floor(math.log(deepest, _RATIO)) + 1
    depths = {round(deepest / _RATIO**rung) for rung in range(rungs)}
    iterates = sorted({0, round(deepest / _EXTRA_RUNG), *depths})
    return Schedule(tuple(iterates), tuple(range(len(iterates), 0, -1)))


def chance_of_plus(angles: Reals, applications: Integers | int, failure: float) -> Reals:
    """A run that fails gives the opposite reading."""
    return np.asarray((1 + (1 - 2 * failure) * np.cos(applications * angles)) / 2)


def outcomes(
    mean: float, schedule: Schedule, failure: float, rng: np.random.Generator, runs: int
) -> Integers:
    """How often each circuit reads +1, shaped (run, circuit)."""
    angle, applications = np.arccos(np.clip(mean, -1, 1)), 2 * np.array(schedule.iterates) + 1
    chances = chance_of_plus(angle, applications, failure)
    return rng.binomial(schedule.shots, chances, size=(runs, chances.size))


def inferred(pluses: Integers, schedule: Schedule, failure: float) -> tuple[Reals, Reals]:
    """The posterior mean and deviation of cos φ in each run, from a flat prior on φ.

    A grid that resolved the deepest circuit would be too large. So rung by rung the likeliest
    cells are halved, and the rest are dropped.
    """
    applications, floor = 2 * np.array(schedule.iterates) + 1, max(failure, _LEAST_CHANCE)
    width = np.pi / _CELLS
    cells = np.tile(width * (np.arange(_CELLS) + 0.5), (len(pluses), 1))

    def log_likelihood(cells: Reals, rung: int) -> Reals:
        plus, chance = pluses[:, rung, None], chance_of_plus(cells, applications[rung], floor)
        return np.asarray(plus * np.log(chance) + (schedule.shots[rung] - plus) * np.log1p(-chance))

    # Rungs far shallower than the present one are flat over a cell, and are not evaluated again.
    scores, settled, first = np.zeros(cells.shape), np.zeros(cells.shape), 0
    for rung, depth in enumerate(applications):
        while width * depth > _WIDEST_CELL:
            best = np.argsort(-scores, axis=1, kind="stable")[:, : _CELLS // 2]
            cells, width = np.take_along_axis(cells, best, axis=1), width / 2
            cells = np.hstack([cells - width / 2, cells + width / 2])
            settled = np.tile(np.take_along_axis(settled, best, axis=1), 2)
            while applications[first] * _FLAT_RATIO < depth:
                settled, first = settled + log_likelihood(cells, first), first + 1
            scores = sum((log_likelihood(cells, k) for k in range(first, rung)), settled.copy())
        scores += log_likelihood(cells, rung)
    weights = np.exp(scores - scores.max(axis=1, keepdims=True))
    means = np.average(np.cos(cells), axis=1, weights=weights)
    variances = np.average((np.cos(cells) - means[:, None]) ** 2, axis=1, weights=weights)
    return means, np.sqrt(variances + width**2 / 12)
