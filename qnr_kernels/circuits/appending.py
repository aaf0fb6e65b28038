"""Building long circuits without Qiskit's checks of each gate, which would take most of the time.

The short cuts are private names of Qiskit's. They are used here alone, and each has a public
equivalent for a release that lacks it.
"""

from collections.abc import Callable, Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate, Qubit


def appender(circuit: QuantumCircuit) -> Callable[[CircuitInstruction], object]:
    """The function that appends an instruction, which must be on the circuit's own qubits."""
    return _private(circuit, "_append") or circuit.append  # type: ignore[no-any-return]


def rotation_on(gate: type[Gate], qubits: Sequence[Qubit]) -> Callable[[float], CircuitInstruction]:
    """The function from an angle to the instruction of a standard gate on these qubits."""
    standard = _private(gate, "_standard_gate")
    make = _private(CircuitInstruction, "from_standard")
    if standard is None or make is None:
        return lambda angle: CircuitInstruction(gate(angle), qubits)
    return lambda angle: make(standard, qubits, (angle,))


def _private(owner: object, name: str) -> Any:
    return getattr(owner, name, None)
