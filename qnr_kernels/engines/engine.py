"""What an engine without shots supplies, and the simplest one."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from qnr_kernels.errors import NotApplicableError
from qnr_kernels.experiment import Experiment
from qnr_kernels.physics.signal import Sample


class Engine(ABC):
    draws: ClassVar[bool] = False
    """Whether its samples bring pictures of the wave, whatever the readout."""

    @abstractmethod
    def samples(self, experiment: Experiment) -> Iterator[Sample]:
        """The readout's sample at time 0 and at each sample time."""

    @abstractmethod
    def seconds(self, experiment: Experiment) -> float:
        """Roughly what those take on one core, to within a factor of three."""

    def memory_bytes(self, experiment: Experiment) -> float:
        """Known without building a circuit. Zero where a limit on the qubits keeps it small."""
        return 0.0


class ClassicalEngine(Engine):
    """The problem's own solver, with no circuit."""

    def samples(self, experiment: Experiment) -> Iterator[Sample]:
        if not experiment.readout.solvable:
            raise NotApplicableError("the classical solver lacks this readout; use --readout field")
        return experiment.problem.solve()

    def seconds(self, experiment: Experiment) -> float:
        return experiment.problem.solver_cost.seconds

    def memory_bytes(self, experiment: Experiment) -> float:
        return experiment.problem.solver_cost.memory_bytes
