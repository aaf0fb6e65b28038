"""One experiment, simulated without shots."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from qnr_kernels.analysis.modes import Mode
from qnr_kernels.arrays import Reals
from qnr_kernels.measuring.setup import Setup
from qnr_kernels.physics.signal import Sample, Signal
from qnr_kernels.problems.observation import Observation


@dataclass(frozen=True, eq=False)
class Trial:
    setup: Setup
    samples: list[Sample]
    """That of the initial data, and then one for each sample step."""
    observation: Observation
    noisy_fit: bool = False
    """Whether its mode is what the fit of shots tends to, as they grow many."""

    @classmethod
    def of(cls, setup: Setup) -> Self:
        with np.errstate(over="ignore", invalid="ignore"):
            samples = list(setup.samples())
            return cls(setup, samples, setup.observe(samples))

    @property
    def signal(self) -> Signal:
        return self.observation.signal

    @cached_property
    def mode(self) -> Mode | None:
        """The fundamental, as `qnr evolve` finds it."""
        fit = self.setup.modes(self.observation, noisy=self.noisy_fit)
        return None if fit is None else fit.fundamental

    @cached_property
    def spreads(self) -> Reals:
        """The standard deviation of each sample, if it were read from one shot."""
        return self.setup.readout.spreads(self.setup.problem, self.setup.evolution, self.samples)

    @property
    def log_kept(self) -> Reals:
        """The logarithm of the chance that post-selection lets a shot reach each sample."""
        return np.array([sample.log_probability for sample in self.samples])
