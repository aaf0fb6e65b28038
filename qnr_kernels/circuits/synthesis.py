"""The gates that an operation is made of: counted at once, and built only on demand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from qiskit import QuantumCircuit

from qnr_kernels.arrays import Complexes, Integers, Numbers
from qnr_kernels.circuits.ands import and_gates
from qnr_kernels.circuits.appending import appender
from qnr_kernels.circuits.counts import INVERSES, Counts, to_logical_gates
from qnr_kernels.errors import NotApplicableError

TUNED_FOR_CHIP = "tuned_for_chip"
"""The key of a circuit's metadata that holds `Synthesis.tuned_for_chip`."""


@dataclass(frozen=True)
class Synthesis:
    """Logical gates for one operation.

    Its qubits are the operation's axes, then its wires, then any work qubits, which start and
    end in |0⟩. Only the last `gradient` of those differ: they hold the phase gradient throughout.
    """

    counts: Counts
    build: Callable[[], QuantumCircuit]
    realised: Callable[[], Numbers] | None = None
    """What an approximate method really loads, in place of the values that it was given."""
    error: float = 0.0
    """The largest angle error of a rotation, or the infidelity of a preparation."""
    method: str | None = None
    neighbourly: bool = False
    """Whether a heavy-hex chip can hold it with every two-qubit gate between neighbours."""
    tuned_for_chip: bool = False
    """Whether it is ours to lay out and route. A baseline is left to Qiskit."""
    realised_at: Callable[[Integers], Numbers] | None = None
    """Some entries of `realised`, for a grid too large for a table."""
    edges: tuple[int, ...] = ()
    """Basis states at which its gates change their course, such as the ends of each piece."""
    build_effort: float = 1.0
    """How many times longer than usual each gate takes to build."""
    gradient: int = 0
    """The qubits of the phase gradient that it borrows. The outermost kernel prepares them."""
    action: Callable[[Complexes], Complexes] | None = None
    """What a preparation does to each row of any states, if that is known without its gates."""
    undo: "Callable[[], Synthesis] | None" = None
    """The inverse, if that is not the same gates backward."""

    @classmethod
    def of(cls, circuit: QuantumCircuit) -> Self:
        """The synthesis of an exact circuit that is small enough to count gate by gate."""
        logical = to_logical_gates(circuit)
        return cls(Counts.of_circuit(logical), lambda: logical)

    @classmethod
    def joined(
        cls, qubits: int, pieces: Sequence[tuple["Synthesis", Sequence[int]]], repeats: int = 1
    ) -> Self:
        """Pieces in sequence, each on the given qubits. Every measurement gets a new bit."""
        counts = Counts.empty(qubits)
        for piece, on in pieces:
            if on:
                counts = counts.then(piece.counts, on)
        counts = counts.repeated(repeats)

        def build() -> QuantumCircuit:
            circuit = QuantumCircuit(qubits, counts.gates.get("measure", 0))
            built = [(piece.build(), on) for piece, on in pieces if on] if repeats else []
            used = 0
            for part, on in built * repeats:
                bits = range(used, used + part.num_clbits)
                circuit.compose(part, on, bits, inplace=True, copy=False)
                used += part.num_clbits
            return circuit

        def undo() -> Synthesis:
            backward = [(piece.inverse(), on) for piece, on in reversed(pieces)]
            return cls.joined(qubits, backward, repeats)

        tuned = any(piece.tuned_for_chip for piece, _ in pieces)
        own_way = any(piece.undo for piece, _ in pieces)
        return cls(counts, build, tuned_for_chip=tuned, undo=undo if own_way else None)

    def inverse(self) -> "Synthesis":
        if self.undo:
            backward = self.undo()
        elif self.counts.gates.keys() & {"measure", "fixup"}:
            raise NotApplicableError("a circuit that measures has no inverse")
        else:
            backward = Synthesis(self.counts.inverse(), lambda: _inverted(self.build()))
        plain = replace(self, realised=None, realised_at=None, undo=lambda: self)
        return replace(plain, counts=backward.counts, build=backward.build, action=backward.action)


def _inverted(circuit: QuantumCircuit) -> QuantumCircuit:
    inverse, ands = circuit.copy_empty_like(), and_gates()
    inverse.global_phase = -circuit.global_phase
    append = appender(inverse)
    for step in reversed(circuit.data):
        gate = ands[INVERSES[step.name]] if step.name in ands else step.operation.inverse()
        append(step.replace(operation=gate))
    return inverse
