"""Toffoli gates with a promise about their target, which error correction makes cheap.

`and` has a target in |0⟩, and takes 4 T gates. `unand` leaves its target in |0⟩, so a measurement
and a conditional CZ do its work with none (Gidney, 2018). Several Toffolis in a row that clear one
target share that measurement: all but the last are then called `fixup`.
"""

from collections.abc import Mapping
from itertools import zip_longest

from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.circuit import Gate

from qnr_kernels.circuits.appending import appender

OUTCOME_REGISTER = "erased"

_DEFINITIONS = {
    "and": (("rccx", (0, 1, 2)), ("sdg", (2,))),
    "unand": (("s", (2,)), ("rccx", (0, 1, 2))),
    "fixup": (("ccx", (0, 1, 2)),),
}


class _Promised(Gate):  # type: ignore[misc]
    """It is defined by unitary gates, which are right wherever its promise holds."""

    def _define(self) -> None:
        self.definition = QuantumCircuit(3)
        for name, on in _DEFINITIONS[self.name]:
            getattr(self.definition, name)(*on)


def and_gates() -> Mapping[str, Gate]:
    # New each time: once a gate has been asked for its definition, it is slow to copy.
    return {name: _Promised(name, 3, []) for name in _DEFINITIONS}


def unitary_form(circuit: QuantumCircuit) -> QuantumCircuit:
    """The circuit in Qiskit's standard gates, with no measurement added."""
    if not _DEFINITIONS.keys() & circuit.count_ops().keys():
        return circuit
    plain = circuit.copy_empty_like()
    append = appender(plain)
    for step in circuit.data:
        if step.name not in _DEFINITIONS:
            append(step)
        for name, on in _DEFINITIONS.get(step.name, ()):
            getattr(plain, name)(*(step.qubits[k] for k in on))
    return plain


def measured_form(circuit: QuantumCircuit) -> QuantumCircuit:
    """The circuit as an error-corrected machine runs it, in Qiskit's standard gates.

    A target that is to be cleared is measured in the X basis. The outcome 1 leaves a sign on the
    states in which it was 1, which CZ gates on the controls take away.
    """
    if "unand" not in circuit.count_ops():
        return unitary_form(circuit)
    measured, outcome = circuit.copy_empty_like(), ClassicalRegister(1, OUTCOME_REGISTER)
    measured.add_register(outcome)
    append, pairs = appender(measured), []
    for step in circuit.data:
        if step.name not in ("fixup", "unand"):
            append(step)
            continue
        *controls, target = step.qubits
        pairs.append(controls)
        if step.name == "unand":
            measured.h(target)
            measured.measure(target, outcome[0])
            with measured.if_test((outcome, 1)):
                measured.x(target)
                for pair in pairs:
                    measured.cz(*pair)
            pairs = []
    return unitary_form(measured)


def has_stray_fixup(circuit: QuantumCircuit) -> bool:
    """Whether a `fixup` lacks the `unand` whose measurement it shares."""
    steps = list(circuit.data) if "fixup" in circuit.count_ops() else []
    return any(
        after is None or after.name not in ("fixup", "unand") or after.qubits[2] != step.qubits[2]
        for step, after in zip_longest(steps, steps[1:])
        if step.name == "fixup"
    )
