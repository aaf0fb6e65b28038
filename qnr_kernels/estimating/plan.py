"""The circuits that meet an accuracy, how often each runs, and how imperfect they may be."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from qnr_kernels.cost.physical import LogicalCircuit
from qnr_kernels.estimating.allocation import FAULT_SHARE, SYNTHESIS_SHARE, Allocation
from qnr_kernels.estimating.grover import with_iterates
from qnr_kernels.estimating.ladder import Schedule
from qnr_kernels.estimating.sampling import Amplitude
from qnr_kernels.estimating.work import SampleCircuits, Work, summed
from qnr_kernels.measuring.setup import Setup

_MOST_FAILURE = 0.01
"""The chance that a run fails. Up to here a first-order bound holds."""


class ErrorLimits(NamedTuple):
    """How imperfect the machine may be, and the relative errors that this can cause."""

    rotation_precision: float
    failure_probability: float
    """Of any one run."""
    synthesis_error: float
    fault_error: float


def _rounded_down(value: float) -> float:
    """To one digit, so that the last bits of a float seldom change it."""
    digits, exponent = f"{value:.3e}".split("e")
    return float(f"{digits[0]}e{exponent}")


@dataclass(frozen=True)
class Plan:
    allocation: Allocation
    setup: Setup
    """Whose circuits are counted. In a break-even, not the one that was simulated."""
    steps: int
    """Of the longest circuit, or of one application in it."""
    circuits: SampleCircuits
    sampling_error: float
    """The radius allowed, until runs have been simulated."""
    linear_shots: int = 0
    """The mean shots of a circuit before any run was simulated."""

    @classmethod
    def of(cls, allocation: Allocation) -> Self:
        setup, response = allocation.rounded.setup, allocation.response
        circuits = SampleCircuits.of(response.scripts(allocation.rounded), response.depths)
        if isinstance(allocation.method, Amplitude):
            circuits = with_iterates(circuits, setup.evolution, response.depths[-1])
        plan = cls(allocation, setup, response.depths[-1], circuits, allocation.radius)
        return replace(plan, linear_shots=plan.mean_shots)

    def with_less_noise(self, factor: float) -> Self:
        allocation = self.allocation.with_less_noise(factor)
        return replace(self, allocation=allocation, sampling_error=allocation.radius)

    @cached_property
    def schedules(self) -> tuple[Schedule, ...]:
        return tuple(map(self.allocation.method.schedule, self.allocation.efforts))

    @property
    def distinct_circuits(self) -> int:
        return self.circuits.settings * sum(len(schedule.shots) for schedule in self.schedules)

    @property
    def total_shots(self) -> int:
        return self.circuits.settings * sum(schedule.runs for schedule in self.schedules)

    @property
    def mean_shots(self) -> int:
        return -(-self.total_shots // self.distinct_circuits)

    @cached_property
    def limits(self) -> ErrorLimits:
        """From the error that a unit of each fault causes, to first order."""
        allocation, sensitivities = self.allocation, self.allocation.sensitivities
        # n rotations of precision ε move a state by δ = nε.
        # A state that moves by δ moves a mean by 2δ deviations of one shot. Over M applications
        # such errors add up to 2Mδ in Mφ, which is the same error in φ.
        by_precision = 2 * float(sensitivities * allocation.spreads @ self.circuits.rotations)
        largest = allocation.response.largest_readings(allocation.rounded)
        by_failure = float(
            sensitivities * largest @ allocation.method.fault_sensitivity(allocation.efforts)
        )
        # The real and the imaginary part each have a circuit that can go wrong.
        both = math.sqrt(self.circuits.settings)
        by_precision, by_failure = both * by_precision, both * by_failure
        precision = _rounded_down(SYNTHESIS_SHARE * allocation.accuracy / max(by_precision, 1.0))
        failure = _rounded_down(min(FAULT_SHARE * allocation.accuracy / by_failure, _MOST_FAILURE))
        return ErrorLimits(precision, failure, precision * by_precision, failure * by_failure)

    @cached_property
    def total(self) -> Work:
        runs = (self.circuits.runs(*each) for each in enumerate(self.schedules))
        return summed((self.circuits.settings, work) for work in runs)

    @cached_property
    def cycles(self) -> int:
        """What a search lowers: the logical cycles of all runs, which no machine changes."""
        return self.total.cycles(self.limits.rotation_precision)

    @cached_property
    def longest(self) -> Work:
        """The run that sets the code distance."""
        runs = (self.circuits.run(k, s.iterates[-1]) for k, s in enumerate(self.schedules))
        return max(runs, key=lambda work: work.cycles(self.limits.rotation_precision))

    @property
    def logical_circuit(self) -> LogicalCircuit:
        precision, failure, *_ = self.limits
        return self.longest.logical_circuit(self.circuits.qubits, precision, failure)
