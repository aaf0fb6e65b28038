"""The ways to learn a sample from its circuit: plain shots, or amplitude estimation.

Effort is counted in applications of the circuit.
"""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.estimating.ladder import Schedule, inferred, ladder, outcomes
from qnr_kernels.measuring.setup import Setup
from qnr_kernels.readouts.expectation import Expectation

_MOST_BINOMIAL_SHOTS = 10**15


class SamplingMethod(ABC):
    name: ClassVar[str]
    power: ClassVar[float]
    """A sample's deviation falls as the effort to this power."""
    constant: ClassVar[float] = 1.0
    """The deviation at unit effort, over that of one shot."""

    def suits(self, setup: Setup) -> bool:
        return True

    def deviations(self, spread: Reals, efforts: Reals) -> Reals:
        return np.asarray(self.constant * spread / efforts**self.power)

    @abstractmethod
    def schedule(self, effort: float) -> Schedule:
        """The runs that spend an effort. It is rounded up, so a float's last bits seldom matter."""

    @abstractmethod
    def fault_sensitivity(self, efforts: Reals) -> Reals:
        """How far a sample moves, in units of its largest reading, over a run's chance to fail."""

    @abstractmethod
    def draw(
        self, mean: float, schedule: Schedule, failure: float, rng: np.random.Generator, runs: int
    ) -> tuple[Reals, Reals]:
        """What runs of a ±1 reading say its mean is, and how sure they are, from shots alone."""


class Shots(SamplingMethod):
    name = "shots"
    power = 0.5

    def schedule(self, effort: float) -> Schedule:
        return Schedule((0,), (rounded_up(effort),))

    def fault_sensitivity(self, efforts: Reals) -> Reals:
        """At worst, a failed shot turns the largest reading round."""
        return np.full(efforts.shape, 2.0)

    def draw(
        self, mean: float, schedule: Schedule, failure: float, rng: np.random.Generator, runs: int
    ) -> tuple[Reals, Reals]:
        shots, mean = float(schedule.runs), (1 - 2 * failure) * mean
        if shots <= _MOST_BINOMIAL_SHOTS:
            means = 2 * rng.binomial(schedule.runs, (1 + mean) / 2, size=runs) / shots - 1
        else:
            means = rng.normal(mean, math.sqrt((1 - mean**2) / shots), size=runs)
        return means, np.sqrt(np.maximum(1 - means**2, 1 / shots) / shots)


class Amplitude(SamplingMethod):
    name = "amplitude"
    power = 1.0
    constant = 8.4
    """A first guess, from simulated ladders. Every plan is then simulated itself."""
    _EFFORT_AN_ITERATE = 28
    """Of the whole ladder, for each iterate of its deepest circuit."""

    def suits(self, setup: Setup) -> bool:
        return reads_one_sign(setup)

    def schedule(self, effort: float) -> Schedule:
        return ladder(rounded_up(effort / self._EFFORT_AN_ITERATE))

    def fault_sensitivity(self, efforts: Reals) -> Reals:
        """A failure moves cos Mφ by up to 2, and so the angle by about 2/M.

        The rungs that carry the information have an M of about a 28th of the effort. A tenth is
        added for those whose cosine is nearly flat.
        """
        return np.asarray(np.minimum(2.2 * self._EFFORT_AN_ITERATE / efforts, 2.0))

    def draw(
        self, mean: float, schedule: Schedule, failure: float, rng: np.random.Generator, runs: int
    ) -> tuple[Reals, Reals]:
        return inferred(outcomes(mean, schedule, failure, rng, runs), schedule, failure)


SAMPLINGS: dict[str, SamplingMethod] = {Shots.name: Shots(), Amplitude.name: Amplitude()}


def reads_one_sign(setup: Setup) -> bool:
    """Whether each shot reads +1 if the measured qubits are all 0, and otherwise −1.

    No shot is lost, so the circuit can also be undone.
    """
    evolution = setup.evolution
    if (
        not isinstance(setup.readout, Expectation)
        or evolution.postselects
        or evolution.log_gain(evolution.steps)
    ):
        return False
    first, *others = setup.readout.scores(1 << len(setup.readout.wires(evolution)))
    return bool(first == 1) and set(others) == {-1}


def rounded_up(count: float) -> int:
    unit: int = 10 ** max(math.floor(math.log10(max(count, 1))) - 1, 0)
    return max(math.ceil(count / unit), 1) * unit
