"""What an engine without shots supplies."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from qnr_kernels.experiment import Experiment
from qnr_kernels.physics.signal import Sample


class Engine(ABC):
    draws: ClassVar[bool] = False
    """Whether its samples bring pictures of the wave, whatever the readout."""

    def suits(self, experiment: Experiment) -> bool:
        return True

    @abstractmethod
    def samples(self, experiment: Experiment) -> Iterator[Sample]:
        """The readout's sample at time 0 and at each sample time."""

    @abstractmethod
    def seconds(self, experiment: Experiment) -> float:
        """Roughly what those take on one core, to within a factor of three."""

    def memory_bytes(self, experiment: Experiment) -> float:
        """Known without building a circuit. Zero where a limit on the qubits keeps it small."""
        return 0.0
