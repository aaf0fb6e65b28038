"""Reversible circuits as lists of gates with no angles, and the work qubits that they take."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from heapq import heappop, heappush

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction

from qnr_kernels.circuits.ands import and_gates
from qnr_kernels.circuits.appending import appender
from qnr_kernels.circuits.counts import INVERSES, Counts, standard_gates
from qnr_kernels.circuits.synthesis import Synthesis

Step = tuple[str, tuple[int, ...]]
"""A logical gate with no angle, and its qubits. Qubit ~k is the phase gradient's k-th."""

_BUILD_EFFORT = 0.15
"""Arithmetic repeats its gates, so each is made once."""


class Workspace:
    """Hands out qubits in |0⟩, above those that the operation acts on."""

    def __init__(self, own: int) -> None:
        self.qubits = own
        self._free: list[int] = []

    def take(self, count: int) -> list[int]:
        for _ in range(count - len(self._free)):
            heappush(self._free, self.qubits)
            self.qubits += 1
        return [heappop(self._free) for _ in range(count)]

    def release(self, qubits: Iterable[int]) -> None:
        for qubit in qubits:
            heappush(self._free, qubit)

    @contextmanager
    def borrowed(self, count: int) -> Iterator[list[int]]:
        qubits = self.take(count)
        yield qubits
        self.release(qubits)


def undone(steps: Sequence[Step]) -> list[Step]:
    return [(INVERSES.get(name, name), on) for name, on in reversed(steps)]


def synthesis_of(steps: Sequence[Step], qubits: int, phase: float = 0.0) -> Synthesis:
    """The steps on some qubits, followed by as much of the phase gradient as they use."""
    gradient = -min([0, *(min(on) for _, on in steps)])
    places = [*range(qubits), *reversed(range(qubits, qubits + gradient))]
    if gradient:
        steps = [(name, tuple([places[qubit] for qubit in on])) for name, on in steps]

    def build() -> QuantumCircuit:
        circuit = QuantumCircuit(len(places), global_phase=phase)
        gates, wires = {**standard_gates(), **and_gates()}, circuit.qubits
        made = {
            step: CircuitInstruction(gates[step[0]], [wires[qubit] for qubit in step[1]])
            for step in set(steps)
        }
        append = appender(circuit)
        for step in steps:
            append(made[step])
        return circuit

    return Synthesis(
        Counts.of_gates(len(places), steps),
        build,
        build_effort=_BUILD_EFFORT if gradient else 1,
        gradient=gradient,
    )
