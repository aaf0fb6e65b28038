"""Exact circuits for an RZ whose angle the control qubits select.

Each acts on the controls (the grid, then any select qubits) followed by the target.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Parameter
from qiskit.circuit.library import CXGate, RZGate

from qnr_kernels.arrays import Reals
from qnr_kernels.circuits.appending import appender, rotation_on
from qnr_kernels.circuits.counts import Counts, to_logical_gates
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.synthesis import Synthesis


def walsh_coefficients(values: Reals) -> Reals:
    """The c with values[j] = Σₛ c[s] (−1)^popcount(j & s)."""
    coefficients = np.array(values, dtype=np.float64)
    for bit in range(len(values).bit_length() - 1):
        low, high = np.moveaxis(coefficients.reshape(-1, 2, 1 << bit), 1, 0)
        low[...], high[...] = (low + high) / 2, (low - high) / 2
    return coefficients


def set_bits(mask: int) -> list[int]:
    return [bit for bit in range(mask.bit_length()) if mask >> bit & 1]


def gray_code(angles: Profile, _tolerance: float = 0.0) -> Synthesis:
    """Visit every Walsh term in Gray-code order: 2^k CNOTs for k controls (Möttönen et al.)."""
    controls = angles.qubits

    def build() -> QuantumCircuit:
        circuit = gray_path(angles.table)
        if controls:
            circuit.cx(controls - 1, controls)
        return circuit

    path = gray_path_counts(controls)
    return Synthesis(path.then_gate("cx", controls - 1, controls) if controls else path, build)


def gray_path(angles: Reals) -> QuantumCircuit:
    """The multiplexer but for its last CNOT, so the target ends flipped by the top control."""
    controls = len(angles).bit_length() - 1
    steps, circuit = np.arange(len(angles)), QuantumCircuit(controls + 1)
    *sources, target = circuit.qubits
    flips = [CircuitInstruction(CXGate(), (source, target)) for source in sources]
    append, turn = appender(circuit), rotation_on(RZGate, (target,))
    for step, angle in enumerate(walsh_coefficients(angles)[steps ^ steps >> 1].tolist()):
        if step:
            append(flips[(step & -step).bit_length() - 1])
        append(turn(angle))
    return circuit


@cache
def gray_path_counts(controls: int) -> Counts:
    counts = Counts.empty(controls + 1).then_gate("rz", controls)
    for bit in range(controls):
        counts = counts.then_gate("cx", bit, controls).then(counts)
    return counts


def pauli_terms(angles: Profile, _tolerance: float = 0.0) -> Synthesis:
    """Each Walsh term as a Pauli rotation with CNOTs of its own: k·2^k for k controls."""
    target = angles.qubits

    def build() -> QuantumCircuit:
        circuit = QuantumCircuit(target + 1)
        for term, coefficient in enumerate(walsh_coefficients(angles.table)):
            for bit in set_bits(term):
                circuit.cx(bit, target)
            circuit.rz(coefficient, target)
            for bit in reversed(set_bits(term)):
                circuit.cx(bit, target)
        return circuit

    return Synthesis(_pauli_counts(target), build)


@cache
def _pauli_counts(controls: int) -> Counts:
    """Every gate touches the target, so a path runs along it from one gate to any later one."""
    terms = 1 << controls
    size = terms * (controls + 1)
    # Control k first appears in term 2^k, and last in the final term, k gates before the end.
    first = np.array([*((bit + 1) << bit for bit in range(controls)), 0], dtype=np.float64)
    last = np.array([*(size - bit for bit in range(controls)), size], dtype=np.float64)
    return Counts({"rz": terms, "cx": controls * terms}, last[:, None] - first)


def per_site(angles: Profile, _tolerance: float = 0.0) -> Synthesis:
    """One rotation for each value of the controls, controlled on all of them."""
    if angles.support is not None:
        sites = np.array(angles.support, dtype=np.int64)
        rows = np.arange(1 << angles.select_qubits)[:, None] << angles.grid_qubits
        entries = zip((rows + sites).ravel().tolist(), angles.at(sites).ravel(), strict=True)
        return Synthesis.of(_rotate_each(angles.qubits, entries))

    def build() -> QuantumCircuit:
        order = (~(step ^ step >> 1) % len(angles.table) for step in range(len(angles.table)))
        return _rotate_each(angles.qubits, ((index, angles.table[index]) for index in order))

    return Synthesis(_per_site_counts(angles.qubits), build)


def _rotate_each(controls: int, entries: Iterable[tuple[int, float]]) -> QuantumCircuit:
    """X gates make each index all ones in turn, and are left standing between entries."""
    template = _controlled_rotation(controls)
    circuit = QuantumCircuit(controls + 1)
    all_ones = selected = (1 << controls) - 1
    for index, angle in entries:
        for bit in set_bits(selected ^ index):
            circuit.x(bit)
        selected = index
        circuit.compose(template.assign_parameters([angle]), inplace=True)
    for bit in set_bits(selected ^ all_ones):
        circuit.x(bit)
    return circuit


@cache
def _controlled_rotation(controls: int) -> QuantumCircuit:
    circuit = QuantumCircuit(controls + 1)
    circuit.mcrz(Parameter("angle"), list(range(controls)), controls)
    return to_logical_gates(circuit)


@cache
def _per_site_counts(controls: int) -> Counts:
    counts = Counts.of_circuit(_controlled_rotation(controls))
    for bit in range(controls):
        counts = counts.then_gate("x", bit).then(counts)
    return counts.then_gate("x", controls - 1)
