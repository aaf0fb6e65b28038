"""What every piece of a circuit offers: its gates, their counts and its action on an array."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from qnr_kernels.arrays import Complexes, Integers
from qnr_kernels.circuits.axes import Axes
from qnr_kernels.circuits.state import State, Wire
from qnr_kernels.circuits.statevector import by_gates
from qnr_kernels.circuits.synthesis import TUNED_FOR_CHIP, Synthesis
from qnr_kernels.errors import NotApplicableError

__all__ = ["TUNED_FOR_CHIP", "Images", "Operation", "Synthesis"]


class Images(NamedTuple):
    """What becomes of some basis states: each a short sum of others. Both are (input, term)."""

    indices: Integers
    amplitudes: Complexes


class Operation(ABC):
    """Immutable data from which the circuit, the counts and the array action all follow."""

    @property
    @abstractmethod
    def wires(self) -> tuple[Wire, ...]:
        """The coin and ancilla qubits that it touches, in the order of its synthesis."""

    @property
    def axes(self) -> Axes:
        """The axes of the grid that it touches, in the order of its synthesis."""
        return ()

    @property
    def grid_qubits(self) -> int:
        return sum(axis.qubits for axis in self.axes)

    @property
    @abstractmethod
    def synthesis(self) -> Synthesis: ...

    @abstractmethod
    def apply(self, state: State) -> State:
        """The action of the synthesised circuit, with any error of its method."""

    def inverse(self) -> "Operation":
        """What undoes this very circuit on every state, with any error of its method."""
        if "measure" in self.synthesis.counts.gates:
            raise NotApplicableError(f"a {type(self).__name__} measures, and so has no inverse")
        return Adjoint(self)

    def on_basis_states(self, indices: Integers) -> Images | None:
        """The same action with no array, which lets the gates be checked on a huge grid.

        An index has a bit for each qubit of the axes and then of the wires. This is optional.
        """
        return None

    def coarser(self, fewer: int) -> "Operation | None":
        """The same operation, by the same method, on `fewer` fewer grid qubits. This is optional.

        It is checked in place of an operation whose gates are too many to run.
        """
        return None

    @property
    def reach(self) -> int | None:
        """The most sites by which it moves an amplitude, or None if that has no bound."""
        return 0

    @property
    def work_qubits(self) -> int:
        return self.synthesis.counts.qubits - self.grid_qubits - len(self.wires)


@dataclass(frozen=True)
class Adjoint(Operation):
    """An operation's gates, inverted and in reverse order."""

    forward: Operation

    @property
    def name(self) -> str:
        return f"inverse {type(self.forward).__name__}"

    @property
    def wires(self) -> tuple[Wire, ...]:
        return self.forward.wires

    @property
    def axes(self) -> Axes:
        return self.forward.axes

    @property
    def reach(self) -> int | None:
        return self.forward.reach

    @cached_property
    def synthesis(self) -> Synthesis:
        return self.forward.synthesis.inverse()

    def apply(self, state: State) -> State:
        return by_gates(self.synthesis, self.axes, self.wires, state)

    def inverse(self) -> Operation:
        return self.forward

    def coarser(self, fewer: int) -> "Adjoint | None":
        forward = self.forward.coarser(fewer)
        return None if forward is None else Adjoint(forward)
