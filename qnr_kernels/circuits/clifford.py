"""Rotations by multiples of π/4, which need no synthesis: Clifford gates and at most one T."""

import math

from qiskit import QuantumCircuit

from qnr_kernels.circuits.appending import appender

_ROUNDING = 1e-15
"""Of an angle, for each eighth of a turn in it."""
_EIGHTHS = ((), ("t",), ("s",), ("s", "t"), ("z",), ("z", "t"), ("sdg",), ("tdg",))
_FRAMES = {"p": (), "rz": (), "rx": ("h", "h"), "ry": ("sx", "sxdg")}


def with_exact_angles(circuit: QuantumCircuit) -> QuantumCircuit:
    """The same circuit, with each such rotation written out."""
    exact = circuit.copy_empty_like()
    append = appender(exact)
    for step in circuit.data:
        eighths = _eighths(float(step.params[0])) if step.name in _FRAMES else None
        if eighths is None:
            append(step)
            continue
        turn, frame = _EIGHTHS[eighths % 8], _FRAMES[step.name]
        for name in (*frame[:1], *turn, *frame[1:]) if turn else ():
            getattr(exact, name)(*step.qubits)
        if step.name != "p":
            exact.global_phase -= eighths * math.pi / 8
    return exact


def _eighths(angle: float) -> int | None:
    eighths = round(angle / (math.pi / 4))
    # A tiny angle is never taken for 0: on a fine grid such angles are the physics.
    return eighths if abs(angle - eighths * math.pi / 4) <= _ROUNDING * abs(eighths) else None
