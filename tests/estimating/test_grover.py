"""The real circuits of amplitude estimation, against the law and the counts that plans use."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator

from qnr_kernels import Case
from qnr_kernels.checking.gates import check
from qnr_kernels.circuits.ands import measured_form
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.estimating.configurations import EXACT_ANGLES, with_rounding
from qnr_kernels.estimating.grover import amplified, with_iterates
from qnr_kernels.estimating.ladder import chance_of_plus
from qnr_kernels.estimating.trial import Trial
from qnr_kernels.estimating.work import SampleCircuits
from qnr_kernels.measuring.setup import resolve

CASE = Case(scheme="stretched", readout="overlap", grid_qubits=3, target=None, **EXACT_ANGLES)


def second_sample(case):
    trial = Trial.of(resolve(case))
    return trial.setup, np.arccos(trial.signal.values[2])


def circuits_of(setup, depths):
    return SampleCircuits.of([*setup.experiment.scripts().values()], depths)


def unmeasured(setup, iterates):
    whole = amplified(setup.evolution, setup.evolution.sample_steps()[1], iterates)
    kernel = Kernel(whole.operations[:-1])
    coin = kernel.grid_qubits + kernel.wires.index(whole.operations[-1].wires[0])
    return kernel.synthesis.build(), coin


@pytest.mark.parametrize("iterates", [0, 2])
def test_aer_gives_the_law_with_look_ups_and_measured_uncomputation(iterates):
    setup, angle = second_sample(with_rounding(CASE, 3, None).replace(preparation_method="lookup"))
    circuit, coin = unmeasured(setup, iterates)
    assert "unand" in circuit.count_ops()
    circuit = measured_form(circuit).decompose("rccx")
    circuit.save_probabilities([coin])
    plus = (
        AerSimulator().run(circuit, shots=1, seed_simulator=0).result().data()["probabilities"][0]
    )
    assert 0.01 < plus < 0.99
    assert plus == pytest.approx(chance_of_plus(angle, 2 * iterates + 1, 0), abs=1e-9)


@pytest.mark.parametrize("bits", [None, 5])
def test_the_counts_are_those_of_the_built_circuit(bits):
    setup = resolve(with_rounding(CASE, bits, None))
    evolution, depths = setup.evolution, [setup.evolution.sample_steps()[k] for k in (1, 2, 4)]
    circuits = with_iterates(circuits_of(setup, depths), evolution, depths[-1])
    for index, steps in enumerate(depths):
        built, ours = amplified(evolution, steps, 2).synthesis.build(), circuits.run(index, 2)
        gates = built.count_ops()
        assert ours.toffoli == sum(gates.get(name, 0) for name in ("and", "ccx", "rccx")) > 0
        assert ours.rotations == sum(gates.get(name, 0) for name in ("rx", "ry", "rz", "p"))
        assert ours.measurements == gates["unand"] + gates["measure"]
        assert circuits.qubits == built.num_qubits + 1
    assert check(amplified(evolution, 2, 1)).fault is None


def test_rotation_errors_add_over_iterates_and_stay_within_their_bound():
    setup, angle = second_sample(CASE)
    precision, errors, circuits = 1e-6, [], circuits_of(setup, setup.evolution.sample_steps()[1:2])
    for iterates in (1, 5):
        circuit, coin = unmeasured(setup, iterates)
        wrong = QuantumCircuit(circuit.num_qubits)
        for step in circuit.data:
            gate = step.operation
            if gate.name in ("rx", "ry", "rz", "p"):
                # An angle that is off by 2ε is off by ε in the operator norm.
                gate = type(gate)(gate.params[0] + 2 * precision * np.sign(gate.params[0]))
            wrong.append(gate, [circuit.find_bit(qubit).index for qubit in step.qubits])
        depth, plus = 2 * iterates + 1, Statevector(wrong).probabilities([coin])[0]
        errors.append(2 * abs((plus - chance_of_plus(angle, depth, 0)) / np.sin(depth * angle)))
        assert errors[-1] <= depth * 2 * precision * circuits.rotations[0]
    assert errors[1] / errors[0] == pytest.approx(11 / 3, rel=0.05)
