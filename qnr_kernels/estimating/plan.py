"""A way to an accuracy: the circuits, how often each runs, and where the error goes."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.cost.physical import LogicalCircuit
from qnr_kernels.estimating.ladder import Schedule
from qnr_kernels.estimating.sampling import SamplingMethod
from qnr_kernels.estimating.work import Circuits, Work, summed
from qnr_kernels.measuring.setup import Setup

CONFIDENCE = 0.95
SYNTHESIS_SHARE = FAULT_SHARE = 0.02
"""Of the accuracy. Their cost grows only as the logarithm of their error."""
SYSTEMATIC_SHARE = 0.8
"""The most that the grid and the loading may take together."""

_MOST_SAMPLING_ERROR = 0.1
"""Past this, noise hides a mode altogether."""
_MOST_FAILURE = 0.01
"""Up to here a first-order bound holds."""


def sampling_allowance(accuracy: float, systematic: float) -> float:
    """What is left for the shots. Errors are added by size, so none can cancel another."""
    return min((1 - SYNTHESIS_SHARE - FAULT_SHARE) * accuracy - systematic, _MOST_SAMPLING_ERROR)


class Margins(NamedTuple):
    """How imperfect the machine may be, and the relative errors that this can cause."""

    rotation_precision: float
    failure_probability: float
    """Of any one run."""
    synthesis_error: float
    fault_error: float

    @classmethod
    def of(cls, accuracy: float, by_precision: float, by_failure: float) -> "Margins":
        """From the error that a unit of each causes, to first order."""
        precision = _rounded_down(SYNTHESIS_SHARE * accuracy / max(by_precision, 1.0))
        failure = _rounded_down(min(FAULT_SHARE * accuracy / by_failure, _MOST_FAILURE))
        return cls(precision, failure, precision * by_precision, failure * by_failure)


def _rounded_down(value: float) -> float:
    """To one digit, so that the last bits of a float seldom change it."""
    digits, exponent = f"{value:.3e}".split("e")
    return float(f"{digits[0]}e{exponent}")


def state_errors(circuits: Circuits) -> Reals:
    """How far each circuit can move its state, over the precision of a rotation."""
    return np.array([circuits.once.rotations + work.rotations for work in circuits.each], float)


@dataclass(frozen=True)
class Plan:
    setup: Setup
    """Its run without shots."""
    sampling: SamplingMethod
    protocol: str
    steps: int
    """Of the longest circuit, or of one application in it."""
    circuits: Circuits
    schedules: tuple[Schedule, ...]
    margins: Margins
    simulated_error: float
    grid_error: float
    loading_error: float
    sampling_error: float
    linear_shots: int
    """The mean shots of a circuit before any run was simulated."""
    omega: complex | None = None
    postselection_probability: float = 1.0

    @cached_property
    def total(self) -> Work:
        return summed((1, self.circuits.runs(*each)) for each in enumerate(self.schedules))

    @cached_property
    def cycles(self) -> int:
        """What a search lowers: the logical cycles of all runs, which no machine changes."""
        return self.total.cycles(self.margins.rotation_precision)

    @cached_property
    def longest(self) -> Work:
        """The run that sets the code distance."""
        runs = (self.circuits.run(k, s.iterates[-1]) for k, s in enumerate(self.schedules))
        return max(runs, key=lambda work: work.cycles(self.margins.rotation_precision))

    @property
    def job(self) -> LogicalCircuit:
        precision, failure, *_ = self.margins
        return self.longest.job(self.circuits.qubits, precision, failure)
