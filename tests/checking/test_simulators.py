"""The check's own simulators, against Qiskit's matrices."""

from functools import reduce

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Statevector

from qnr_kernels.checking.program import TURNS, GateList, UnknownGateError
from qnr_kernels.checking.simulators import CLUSTER_QUBITS, amplitudes, final_state
from qnr_kernels.circuits.counts import LOGICAL_GATES

STANDARD = get_standard_gate_name_mapping()
UNITARY = [name for name in LOGICAL_GATES if name in STANDARD and name != "measure"]


def random_circuit(qubits, gates, generator):
    circuit = QuantumCircuit(qubits, global_phase=generator.normal())
    for name in generator.choice(UNITARY, gates):
        gate = STANDARD[name]
        on = generator.choice(qubits, gate.num_qubits, replace=False).tolist()
        circuit.append(gate.base_class(*generator.normal(size=len(gate.params))), on)
    return circuit


def product(factors):
    return reduce(np.kron, factors[::-1])


def test_every_logical_gate_can_be_run():
    assert all(name in TURNS or STANDARD[name].num_qubits == 1 for name in LOGICAL_GATES)


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_both_simulators_agree_with_qiskit(seed):
    generator = np.random.default_rng(seed)
    circuit = random_circuit(7, 12 * (seed + 1), generator)
    kets, bras = generator.normal(size=(2, 3, 7, 2, 2)) @ [1, 1j]
    kets[0] = np.eye(2)[generator.integers(2, size=7)]
    program = GateList.of(circuit)
    exact = np.array([Statevector(product(ket)).evolve(circuit).data for ket in kets])
    assert np.allclose([final_state(program, product(ket)) for ket in kets], exact, 1e-11, 1e-11)
    expected = [product(bra) @ state for bra, state in zip(bras, exact, strict=True)]
    values, lost = amplitudes(program, kets, bras, np.inf)
    assert np.allclose(values, expected, 1e-10, 1e-10)
    assert not lost.any()
    assert np.allclose(amplitudes(program.transposed(), bras, kets, np.inf).values, expected)


def test_other_devices_gates_are_run_by_their_definitions():
    circuit = QuantumCircuit(3)
    for name in ("ecr", "rzz", "rxx", "iswap", "cp", "cswap"):
        gate = STANDARD[name]
        circuit.append(gate.base_class(*[0.3] * len(gate.params)), [2, 0, 1][: gate.num_qubits])
    vector = np.exp(1j * np.arange(8) ** 2)
    assert np.allclose(
        final_state(GateList.of(circuit), vector), Statevector(vector).evolve(circuit)
    )
    circuit.append(Gate("opaque", 2, []), [0, 1])
    with pytest.raises(UnknownGateError, match="opaque"):
        GateList.of(circuit)


def test_what_cannot_be_held_or_afforded_is_owned_up_to():
    width = CLUSTER_QUBITS + 2
    zeros = np.tile([1 + 0j, 0], (1, width, 1))

    def lost(angle, most_work=np.inf):
        circuit = QuantumCircuit(width)
        circuit.ry(angle, 0)
        circuit.cx(0, [*range(1, width)] * 2)
        return amplitudes(GateList.of(circuit), zeros, zeros, most_work).lost[0]

    assert lost(0) == 0
    assert lost(2e-5) == pytest.approx(1e-5)
    assert lost(1) == lost(0, most_work=10) == np.inf
