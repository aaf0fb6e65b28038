"""The check of a transpiled or routed circuit against the logical one that it came from."""

import numpy as np
from numpy.random import Generator
from qiskit import QuantumCircuit

from qnr_kernels.arrays import MOST_INDEX_BITS
from qnr_kernels.checking.comparison import MAX_ARRAY_QUBITS, certain_error
from qnr_kernels.checking.gates import Fault, Verdict
from qnr_kernels.checking.probes import basis_states, hard_inputs, random_bras, random_phases
from qnr_kernels.checking.program import GateList, UnknownGateError
from qnr_kernels.checking.simulators import TURN_WORK, amplitudes, final_state
from qnr_kernels.circuits.ands import unitary_form

AGREEMENT = 1e-7
"""Looser than for logical gates, since the transpiler's two-qubit synthesis rounds."""
_WORK = 2e7
_WORK_A_TURN = 1 << 14
"""So that the check takes a small part of the time that transpiling did."""
_MOST_INPUTS = 128


def qubit_places(circuit: QuantumCircuit) -> tuple[list[int], list[int]]:
    """Where each logical qubit is at the start and at the end of a transpiled circuit."""
    if circuit.layout is None:
        return list(range(circuit.num_qubits)), list(range(circuit.num_qubits))
    layout = circuit.layout
    return layout.initial_index_layout(filter_ancillas=True), layout.final_index_layout()


def check_transpiled(logical: QuantumCircuit, transpiled: QuantumCircuit, seed: int = 0) -> Verdict:
    """Compare the two up to a global phase. The level is None if they cannot be run.

    `logical` is a kernel's circuit: its register `work` starts in |0⟩, and a measurement that is
    not into `readout` keeps 0. Phases that the readout cannot see are left out, because the
    transpiler drops their gates.
    """
    start, end = qubit_places(transpiled)
    work = {qubit for register in logical.qregs if register.name == "work" for qubit in register}
    order = sorted(range(logical.num_qubits), key=lambda k: logical.qubits[k] in work)
    busy = {qubit for step in transpiled.data if step.name != "barrier" for qubit in step.qubits}
    touched = sorted(transpiled.find_bit(qubit).index for qubit in busy)
    active = list(dict.fromkeys([*(start[k] for k in order), *end, *touched]))
    try:
        before = GateList.of(unitary_form(logical), order, _readout(logical))
        after = GateList.of(transpiled, active, _readout(transpiled))
    except UnknownGateError:
        return Verdict(None)
    # Where each logical qubit ends, and then the device's other qubits, which end in |0⟩.
    ends = list(dict.fromkeys([*(active.index(end[k]) for k in order), *range(len(active))]))
    inputs, generator = logical.num_qubits - len(work), np.random.default_rng(seed)
    most_work = _WORK + _WORK_A_TURN * len(after)
    error: float | None = None
    if after.qubits <= MAX_ARRAY_QUBITS and (len(after) + 30) << after.qubits <= most_work:
        error = _whole_error(before, after, ends, inputs, bool(_readout(logical)), generator)
    elif not _readout(logical) and inputs <= MOST_INDEX_BITS:
        error = _sampled_error(before, after, ends, inputs, most_work, generator)
    reason = _misread(logical, transpiled, end)
    if error is not None and not error <= AGREEMENT:
        reason = f"it differs from the logical circuit by {error:.1e}"
    if reason is not None:
        return Verdict(None, Fault("transpiled circuit", None, None, 0, reason))
    return Verdict(None if error is None else "whole")


def _readout(circuit: QuantumCircuit) -> set[object]:
    return {bit for register in circuit.cregs if register.name == "readout" for bit in register}


def _final_measurements(circuit: QuantumCircuit) -> dict[int, int]:
    """For each bit of the readout, the qubit measured, unless routing moves it afterwards."""
    readout, found = _readout(circuit), {}
    for step in circuit.data if readout else ():
        if step.name == "measure" and step.clbits[0] in readout:
            found[step.qubits[0]] = step.clbits[0]
        elif found and step.name not in ("barrier", "delay"):
            for qubit in step.qubits:
                found.pop(qubit, None)
    return {circuit.find_bit(b).index: circuit.find_bit(q).index for q, b in found.items()}


def _misread(logical: QuantumCircuit, transpiled: QuantumCircuit, end: list[int]) -> str | None:
    wanted, found = _final_measurements(logical), _final_measurements(transpiled)
    same = all(end[wanted[bit]] == found[bit] for bit in wanted.keys() & found.keys())
    measurements = {circuit.count_ops().get("measure", 0) for circuit in (logical, transpiled)}
    return None if same and len(measurements) == 1 else "it measures the wrong qubits"


def _whole_error(
    before: GateList,
    after: GateList,
    ends: list[int],
    inputs: int,
    read: bool,
    generator: Generator,
) -> float:
    vector = random_phases(generator, 1 << inputs)
    expected = np.pad(final_state(before, vector), (0, (1 << after.qubits) - (1 << before.qubits)))
    moved = final_state(after, vector).reshape((2,) * after.qubits)
    actual = moved.transpose([after.qubits - 1 - place for place in reversed(ends)]).ravel()
    if read:
        errors = np.abs(actual) - np.abs(expected)
    else:
        errors = actual - np.exp(1j * np.angle(np.vdot(expected, actual))) * expected
    return float(np.abs(errors).max() / max(np.abs(expected).max(), 1e-6))


def _sampled_error(
    before: GateList,
    after: GateList,
    ends: list[int],
    inputs: int,
    most_work: float,
    generator: Generator,
) -> float | None:
    """On those of some basis states that can be run, or None if they are too few."""
    most = min(int(most_work / (8 * TURN_WORK * (len(after) + 1))), _MOST_INPUTS)
    indices = hard_inputs(inputs, 0, (), most, generator)
    kets = basis_states(indices, after.qubits)
    bras = random_bras(generator, len(indices), len(ends))
    own = slice(before.qubits)
    expected, lost = amplitudes(before, kets[:, own], bras[:, own], most_work / 2)
    ran = np.isfinite(lost)
    placed = np.ascontiguousarray(bras[ran][:, np.argsort(ends)])
    actual, also_lost = amplitudes(after, kets[ran], placed, most_work)
    expected, lost = expected[ran], lost[ran] + also_lost
    exact = lost <= AGREEMENT / 100
    if np.count_nonzero(exact) < 2:
        return None
    phase = np.exp(1j * np.angle(np.vdot(expected[exact], actual[exact])))
    return certain_error(np.abs(actual - phase * expected), lost)
