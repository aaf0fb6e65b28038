"""Seeded transpilation that keeps every rotation, however small."""

import math
from collections.abc import Sequence
from functools import partial

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Parameter
from qiskit.circuit.library import RXGate, RYGate, RZGate
from qiskit.transpiler import PassManager, generate_preset_pass_manager
from qiskit.transpiler.passes import ElidePermutations

from qnr_kernels.circuits.operation import TUNED_FOR_CHIP
from qnr_kernels.cost.targets import BASIS, Device
from qnr_kernels.errors import NotApplicableError

_ROTATIONS = {"rx": RXGate, "ry": RYGate, "rz": RZGate, "p": RZGate}
# Levels 2 and 3 round angles of up to about 1e-4 to the nearest Clifford gate.
_AT_RISK = 1e-3
_ROUNDING = 1e-13


def transpile_exactly(
    circuit: QuantumCircuit,
    device: Device | None,
    level: int,
    seed: int,
    initial_layout: Sequence[int] | None = None,
) -> QuantumCircuit:
    """The circuit in the native gates of a device, or with all-to-all coupling for None.

    Small angles pass through the transpiler as symbols, so that dropping one is never counted as
    a saving. A circuit marked as tuned for the chip is also laid out and routed by our own search,
    and the result with fewer two-qubit gates is kept. Any other gets Qiskit's preset passes alone.
    """
    if device is not None and circuit.num_qubits > device.target.num_qubits:
        raise NotApplicableError(
            f"this circuit has {circuit.num_qubits} qubits, and the device has "
            f"{device.target.num_qubits}"
        )
    preset = partial(
        generate_preset_pass_manager, level, seed_transpiler=seed, qubits_initially_zero=False
    )
    if device is None:
        return _run(preset(basis_gates=list(BASIS)), circuit)
    plain = preset(target=device.target, initial_layout=initial_layout)
    if not circuit.metadata.get(TUNED_FOR_CHIP):
        return _run(plain, circuit)
    from qnr_kernels.cost.routing import route

    if (routed := route(circuit, device.target, seed, initial_layout)) is None:
        return _run(plain, circuit)
    passes = preset(target=device.target, initial_layout=routed.layout, routing_method="none")
    passes.pre_init = PassManager(ElidePermutations())
    ours = _run(passes, routed.circuit)
    if not routed.added:
        return ours
    return min(ours, _run(plain, circuit), key=lambda result: result.count_ops().get("cz", 0))


def _run(passes: PassManager, circuit: QuantumCircuit) -> QuantumCircuit:
    guarded, angles = _with_symbolic_small_angles(circuit)
    transpiled = passes.run(guarded)
    transpiled.assign_parameters(angles, inplace=True, flat_input=True, strict=False)
    return transpiled


def _with_symbolic_small_angles(
    circuit: QuantumCircuit,
) -> tuple[QuantumCircuit, dict[Parameter, float]]:
    guarded, angles = circuit.copy_empty_like(), {}
    for step in circuit.data:
        rotations, phase = _as_rotations(step)
        if not any(_at_risk(angle) for _, angle in rotations):
            guarded._append(step)
            continue
        guarded.global_phase += phase
        for gate, angle in rotations:
            symbol = Parameter(f"angle{len(angles)}")
            angles[symbol] = angle
            guarded._append(CircuitInstruction(gate(symbol), step.qubits))
    return guarded, angles


def _as_rotations(step: CircuitInstruction) -> tuple[list[tuple[type, float]], float]:
    """A one-qubit gate with angles as rotations about the axes, and a global phase."""
    if step.name in _ROTATIONS:
        angle = float(step.params[0])
        return [(_ROTATIONS[step.name], angle)], angle / 2 if step.name == "p" else 0.0
    if step.name == "u":
        theta, phi, lam = map(float, step.params)
        if any(angle and _at_risk(angle) for angle in (theta, phi, lam)):
            return [(RZGate, lam), (RYGate, theta), (RZGate, phi)], (phi + lam) / 2
    return [], 0.0


def _at_risk(angle: float) -> bool:
    """An angle near 0 is guarded even if it is 0, so that counts do not hang on rounding."""
    excess = abs(math.remainder(angle, math.pi / 2))
    return abs(angle) < _AT_RISK or _ROUNDING < excess < _AT_RISK
