"""What a circuit from outside the package must be, before it is counted or run."""

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate

from qnr_kernels.circuits.counts import standard_gates
from qnr_kernels.errors import InputError

_NOT_GATES = {
    "barrier": "a barrier, which is not a gate and would hinder the transpiler; remove it",
    "delay": "a delay, which is not a gate; remove it",
    "measure": "a measurement, and a method must be unitary",
    "reset": "a reset, and a method must be unitary",
    "initialize": "`initialize`, which begins with a reset; use `prepare_state`",
}


def require_plain_gates(circuit: object, qubits: int) -> None:
    """Refuse anything but a circuit of unitary gates on at least these qubits."""
    if not isinstance(circuit, QuantumCircuit):
        raise InputError(f"it returns {type(circuit).__name__}, not a QuantumCircuit")
    if circuit.num_qubits < qubits:
        raise InputError(f"its circuit has {circuit.num_qubits} qubits, and needs {qubits}")
    if circuit.parameters:
        raise InputError(f"its circuit has the unbound parameter {circuit.parameters[0].name}")
    _require_gates(circuit)
    if circuit.num_clbits:
        raise InputError("its circuit has classical bits, and a method must be unitary")


def _require_gates(circuit: QuantumCircuit) -> None:
    # `measure_all` adds a barrier too, and the measurement is the thing to name.
    for name in sorted(_NOT_GATES.keys() & circuit.count_ops().keys(), reverse=True):
        raise InputError(f"its circuit has {_NOT_GATES[name]}")
    for step in circuit.data:
        if not step.is_standard_gate():
            _require_custom_gate(step)


def _require_custom_gate(step: CircuitInstruction) -> None:
    operation = step.operation
    if step.is_control_flow():
        raise InputError(f"its circuit has the control flow {step.name!r}; write its gates out")
    if step.name in standard_gates():
        raise InputError(
            f"its circuit has a custom gate named {step.name!r}, which Qiskit would take for its "
            "own gate of that name; rename it"
        )
    # Qiskit's own gates are sound, and some are slow to define.
    own = type(operation).__module__.startswith("qiskit.circuit.library")
    if not (own and isinstance(operation, Gate)):
        inner = getattr(operation, "definition", None)
        if inner is not None:
            _require_gates(inner)
