"""IBM's usage formula and job limits, as its documentation gave them in December 2026."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

SUB_JOB_OVERHEAD_SECONDS = 2.0
MAX_EXECUTIONS_PER_JOB = 10_000_000
MAX_JOB_SECONDS = 3 * 3600
MAX_TWO_QUBIT_GATES = 5_000_000


@dataclass(frozen=True)
class Workload:
    """Circuits that all take the same shots. Each job runs all of them, for a share of those."""

    circuits: int
    seconds_per_shot: float
    """For one shot of every circuit, with the delays between them."""

    @classmethod
    def of(cls, circuit_seconds: Sequence[float], repetition_delay: float) -> Self:
        count = len(circuit_seconds)
        return cls(count, sum(circuit_seconds) + count * repetition_delay)

    def jobs(self, shots: int) -> int:
        """As few as IBM's limits allow."""
        in_time = (MAX_JOB_SECONDS - SUB_JOB_OVERHEAD_SECONDS) / self.seconds_per_shot
        return math.ceil(shots / max(min(MAX_EXECUTIONS_PER_JOB // self.circuits, int(in_time)), 1))

    def seconds(self, shots: int) -> float:
        """The estimated usage."""
        return self.jobs(shots) * SUB_JOB_OVERHEAD_SECONDS + shots * self.seconds_per_shot


def qpu_seconds(circuit_seconds: float, executions: int, repetition_delay: float) -> float:
    """Estimated usage of running one circuit some number of times."""
    return Workload.of([circuit_seconds], repetition_delay).seconds(executions)
