"""How errors in the samples move the answer, to first order. All errors of it are relative."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from qnr_kernels.arrays import Integers, Numbers, Reals
from qnr_kernels.estimating.trial import Trial
from qnr_kernels.readouts.script import Script

CONFIDENCE = 0.95
"""The share of whole experiments that must meet the accuracy."""


@dataclass(frozen=True, eq=False)
class Response(ABC):
    protocol: ClassVar[str] = "coherent"
    sharing_rounds: ClassVar[int] = 0
    """How often effort is shared out afresh. With none, all samples get the same."""
    scaling_rounds: ClassVar[int] = 1
    """How often all efforts are then scaled. One will do unless the influence depends on them."""
    usual_increase: ClassVar[float] = 1.0
    """Simulated runs seldom ask for more than this many times what the response does."""

    exact: Trial
    """With every angle loaded exactly."""
    grid_error: float
    read: Integers
    """Which of its samples get a circuit."""

    @cached_property
    def depths(self) -> list[int]:
        """The steps of each circuit."""
        steps = self.exact.setup.evolution.sample_steps()
        return [steps[index - 1] for index in self.read]

    def scripts(self, trial: Trial) -> list[Script]:
        return [*trial.setup.experiment.scripts(stepwise=False).values()]

    def spreads(self, trial: Trial) -> Reals:
        """Of one shot of each circuit."""
        return trial.spreads[self.read]

    def largest_readings(self, trial: Trial) -> Reals:
        setup = trial.setup
        return setup.readout.largest_readings(setup.problem, setup.evolution, self.depths)

    def kept(self, trial: Trial) -> float:
        """The chance of passing post-selection, in the circuit where that is least."""
        lossy = trial.setup.evolution.postselects
        return math.exp(min(trial.log_kept[self.read].min(), 0)) if lossy else 1.0

    @abstractmethod
    def influence(self, deviations: Reals) -> Numbers:
        """A column for each circuit, whose norm is the error that a unit error of it causes."""

    def bias(self, influence: Numbers) -> complex:
        """How far off a fit that expects this noise lands, if there is in fact none."""
        return 0j

    @abstractmethod
    def loading_error(self, rounded: Trial, influence: Numbers) -> float:
        """How far rounded angles move the answer."""

    @abstractmethod
    def noise_excess(self, moves: Numbers, bias: complex, radius: float) -> float:
        """The factor by which noise must fall, to keep the answer within `radius`.

        `moves` is the influence times each circuit's deviation.
        """
