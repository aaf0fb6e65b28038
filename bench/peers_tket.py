"""Compiling a Qiskit circuit with plain pytket, by way of OpenQASM 2."""

import math

from pytket import OpType, passes
from pytket.architecture import Architecture
from pytket.predicates import CompilationUnit
from pytket.qasm import circuit_from_qasm_str
from qiskit import QuantumCircuit, qasm2

_NATIVE = {OpType.CZ: "cz", OpType.Rz: "rz", OpType.SX: "sx", OpType.X: "x"}


def imported(circuit):
    flat = QuantumCircuit(circuit.num_qubits).compose(circuit.decompose("rccx"))
    return circuit_from_qasm_str(qasm2.dumps(flat))


def compiled(circuit, device):
    """Full peephole optimisation; on a device, then mapping and a second clean-up."""
    sequence = [passes.FullPeepholeOptimise()]
    if device is not None:
        edges = {tuple(sorted(edge)) for edge in device.target.build_coupling_map().get_edges()}
        sequence += [
            passes.DefaultMappingPass(Architecture(sorted(edges))),
            passes.AutoRebase({OpType.CX, OpType.TK1}),
            passes.KAKDecomposition(allow_swaps=False),
            passes.CliffordSimp(allow_swaps=False),
            passes.SynthesiseTket(),
        ]
    sequence += [
        passes.AutoRebase(set(_NATIVE)),
        passes.AutoSquash({OpType.Rz, OpType.SX, OpType.X}),
        passes.RemoveRedundancies(),
    ]
    unit = CompilationUnit(circuit)
    passes.SequencePass(sequence, strict=False).apply(unit)
    return unit


def exported(unit, logical):
    """The native gates in Qiskit, and the same with swaps that take every qubit back home."""
    start = [unit.initial_map[qubit] for qubit in logical.qubits]
    wires = start + [qubit for qubit in unit.circuit.qubits if qubit not in start]
    native = QuantumCircuit(len(wires))
    for command in unit.circuit.get_commands():
        angles = [math.pi * half_turns for half_turns in command.op.params]
        getattr(native, _NATIVE[command.op.type])(*angles, *map(wires.index, command.qubits))
    implicit = unit.circuit.implicit_qubit_permutation()
    source = {end: wire for wire, end in implicit.items()}
    places = [wires.index(source[unit.final_map[qubit]]) for qubit in logical.qubits]
    homed = native.copy()
    for home in range(len(places)):
        if (away := places[home]) != home:
            homed.swap(home, away)
            places = [{home: away, away: home}.get(place, place) for place in places]
    return native, homed
