"""Qiskit rounds small angles away, which would pass for a saving. It cannot round a symbol."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Parameter
from qiskit.circuit.library import RXGate, RYGate, RZGate
from qiskit.synthesis import TwoQubitWeylDecomposition

from qnr_kernels.circuits.ands import unitary_form
from qnr_kernels.circuits.appending import appender

EVERY_ANGLE = "hide_every_angle"
"""The key of a circuit's metadata that asks for every angle but multiples of π/4 to be hidden."""

_ROTATIONS = {"rx": RXGate, "ry": RYGate, "rz": RZGate, "p": RZGate}
# Levels 2 and 3 round a rotation, or a block of gates on two qubits, by up to about 1e-4.
_AT_RISK, _BLOCK_AT_RISK = 1e-3, 2e-4
_ROUNDING, _BLOCK_ROUNDING = 1e-13, 1e-11
_FINEST_EXACT = math.pi / 2**20
"""Angles that a construction writes down, and does not compute, are multiples of this."""
_REVERSED_QUBITS = np.ix_([0, 2, 1, 3], [0, 2, 1, 3])


def with_symbolic_angles(circuit: QuantumCircuit) -> tuple[QuantumCircuit, dict[Parameter, float]]:
    """The circuit with a symbol for each angle at risk, and the values of those symbols."""
    circuit = unitary_form(circuit)
    steps = list(circuit.data)
    every = bool(circuit.metadata.get(EVERY_ANGLE))
    hidden = {index for index, step in enumerate(steps) if _is_at_risk(step, every)}
    for block in list(_blocks(steps, hidden)):
        if _is_nearly_special([steps[index] for index in block]):
            hidden.update(block)
    guarded = circuit.copy_empty_like()
    append = appender(guarded)
    angles: dict[Parameter, float] = {}
    for index, step in enumerate(steps):
        rotations, phase = _as_rotations(step) if index in hidden else ([], 0.0)
        if not rotations:
            append(step)
        if phase:
            guarded.global_phase += phase
        for gate, angle in rotations:
            symbol = Parameter(f"angle{len(angles)}")
            angles[symbol] = angle
            append(CircuitInstruction(gate(symbol), step.qubits))
    return guarded, angles


def _as_rotations(step: CircuitInstruction) -> tuple[list[tuple[type, float]], float]:
    """A one-qubit gate with angles as rotations about the axes, and a global phase."""
    if step.name in _ROTATIONS:
        angle = float(step.params[0])
        return [(_ROTATIONS[step.name], angle)], angle / 2 if step.name == "p" else 0.0
    if step.name == "u":
        theta, phi, lam = map(float, step.params)
        return [(RZGate, lam), (RYGate, theta), (RZGate, phi)], (phi + lam) / 2
    return [], 0.0


def _is_at_risk(step: CircuitInstruction, every: bool) -> bool:
    # A computed `u` may be all but undone by its neighbour, and Qiskit drops a sum below 1e-5.
    if step.name == "u" or (every and step.name in _ROTATIONS):
        exact = math.pi / 4 if every else _FINEST_EXACT
        excesses = (math.remainder(float(angle), exact) for angle in step.params)
        if any(abs(excess) > _ROUNDING for excess in excesses):
            return True
    return _is_nearly_clifford(step)


def _is_nearly_clifford(step: CircuitInstruction) -> bool:
    """A rotation near 0 is guarded even if it is 0, so that counts do not hang on rounding."""
    angles = [angle for _, angle in _as_rotations(step)[0]]
    if len(angles) == 1 and abs(angles[0]) < _AT_RISK:
        return True
    return any(_ROUNDING < abs(math.remainder(angle, math.pi / 2)) < _AT_RISK for angle in angles)


def _blocks(steps: Sequence[CircuitInstruction], hidden: set[int]) -> Iterator[list[int]]:
    """The runs of gates on one pair of qubits that Qiskit can merge, as indices."""
    running: dict[object, list[int]] = {}
    for index, step in enumerate(steps):
        qubits = step.qubits
        mergeable = step.is_standard_gate() and index not in hidden
        block = running.get(qubits[0]) if qubits else None
        if mergeable and block and all(running.get(qubit) is block for qubit in qubits):
            block.append(index)
            continue
        for qubit in qubits:
            if ended := running.get(qubit):
                for member in steps[ended[0]].qubits:
                    del running[member]
                yield ended
        if mergeable and len(qubits) == 2:
            running[qubits[0]] = running[qubits[1]] = [index]
    yield from {block[0]: block for block in running.values()}.values()


def _is_nearly_special(block: Sequence[CircuitInstruction]) -> bool:
    """Whether its Weyl coordinates are near, but not on, a face to which Qiskit snaps them."""
    if sum(len(step.qubits) == 2 for step in block) < 2 or not any(step.params for step in block):
        return False
    low, product = block[0].qubits[0], np.eye(4, dtype=np.complex128)
    for step in block:
        matrix = step.matrix if len(step.qubits) == 2 else np.kron(np.eye(2), step.matrix)
        product = (matrix if step.qubits[0] == low else matrix[_REVERSED_QUBITS]) @ product
    weyl = TwoQubitWeylDecomposition(product, fidelity=None)
    a, b, c = weyl.a, weyl.b, abs(weyl.c)
    return any(_BLOCK_ROUNDING < gap < _BLOCK_AT_RISK for gap in (math.pi / 4 - a, a - b, b - c, c))
