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
    a saving. A circuit marked as tuned for the chip is laid out and routed here; any other is left
    to Qiskit's preset pass manager.
    """
    if device is not None and circuit.num_qubits > device.target.num_qubits:
        raise NotApplicableError(
            f"this circuit has {circuit.num_qubits} qubits, and the device has "
            f"{device.target.num_qubits}"
        )
    preset = partial(
        generate_preset_pass_manager, level, seed_transpiler=seed, qubits_initially_zero=False
    )
    routed = None
    if device is not None and circuit.metadata.get(TUNED_FOR_CHIP):
        from qnr_kernels.cost.routing import route

        routed = route(circuit, device.target, seed, initial_layout)
    if device is None:
        passes = preset(basis_gates=list(BASIS))
    elif routed is None:
        passes = preset(target=device.target, initial_layout=initial_layout)
    else:
        circuit = routed.circuit
        passes = preset(target=device.target, initial_layout=routed.layout, routing_method="none")
        passes.pre_init = PassManager(ElidePermutations())
    guarded, angles = _with_symbolic_small_angles(circuit)
    transpiled = passes.run(guarded)
    transpiled.assign_parameters(angles, inplace=True, flat_input=True, strict=False)
    return transpiled


def _with_symbolic_small_angles(
    circuit: QuantumCircuit,
) -> tuple[QuantumCircuit, dict[Parameter, float]]:
    guarded, angles, phase = circuit.copy(), {}, 0.0
    for index, step in enumerate(circuit.data):
        if step.name in _ROTATIONS and _at_risk(angle := float(step.params[0])):
            symbol = Parameter(f"angle{index}")
            angles[symbol] = angle
            phase += angle / 2 if step.name == "p" else 0
            guarded.data[index] = CircuitInstruction(_ROTATIONS[step.name](symbol), step.qubits)
    guarded.global_phase += phase
    return guarded, angles


def _at_risk(angle: float) -> bool:
    """An angle near 0 is guarded even if it is 0, so that counts do not hang on rounding."""
    excess = abs(math.remainder(angle, math.pi / 2))
    return abs(angle) < _AT_RISK or _ROUNDING < excess < _AT_RISK
