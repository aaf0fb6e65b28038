"""ANDs, table look-ups, the phase gradient, inverses and reflections."""

from dataclasses import replace

import numpy as np
import pytest
from on_aer import disagreement
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator

from qnr_kernels import Case, InputError, build_circuit, measure
from qnr_kernels.checking.gates import check
from qnr_kernels.checking.probes import acted
from qnr_kernels.circuits.ands import measured_form
from qnr_kernels.circuits.axes import Axis
from qnr_kernels.circuits.gate import Gate, PostSelect
from qnr_kernels.circuits.gradient import gradient_state
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.preparation import Preparation
from qnr_kernels.circuits.pricing import Decomposition, ErrorCorrected
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.reflection import Reflection
from qnr_kernels.circuits.shift import Shift
from qnr_kernels.circuits.state import Wire
from qnr_kernels.circuits.steps import synthesis_of
from qnr_kernels.measuring.setup import resolve

COIN, FLAG = Wire("coin"), Wire("flag")
CORRECTED = Decomposition(price=ErrorCorrected())


def noise(qubits, low=-1.0, high=1.0, seed=0):
    return Profile.from_table(np.random.default_rng(seed).uniform(low, high, 1 << qubits))


def turn(angles, tolerance, method="lookup"):
    return Multiplexer("Y", (COIN,), angles, (), Decomposition(method, tolerance))


def prepare(amplitudes, tolerance, method="lookup"):
    return Preparation(amplitudes, (), Decomposition(method, tolerance))


def matrix(operation):
    size = 1 << operation.grid_qubits + len(operation.wires)
    return np.array([acted(operation, column) for column in np.eye(size, dtype=complex)]).T


def with_gates(operation, synthesis):
    vars(operation)["synthesis"] = synthesis
    return Kernel((operation,))


@pytest.mark.parametrize("size", [1, 2, 3, 5])
@pytest.mark.parametrize("wires", [(None, None), (COIN, None), (None, COIN), (COIN, FLAG)])
def test_a_shift_takes_an_and_for_each_carry(size, wires):
    kernel = Kernel((Shift(size, *wires, -1, replace(CORRECTED, method="ladder")),))
    ands = max(size - 2 + (wires[1] is not None), 0)
    assert kernel.counts.totals.toffoli == kernel.counts.gates.get("unand", 0) == ands
    assert disagreement(kernel) is None
    assert check(kernel).level == "whole"


@pytest.mark.parametrize(
    "operation",
    [
        turn(noise(2, -7, 7), 0.4),
        turn(noise(0), 0.05),
        turn(noise(3, 0, 2), 0.4).inverse(),
        turn(Profile.from_table([0, np.pi, 2 * np.pi, 0]), 1e-9),
        prepare(noise(3), 0.1),
        prepare(noise(3), 0.1).inverse(),
    ],
)
def test_a_look_up_on_aer_is_its_array_action(operation):
    assert disagreement(Kernel((operation,))) is None


@pytest.mark.parametrize(("size", "tolerance"), [(1, 1e-12), (5, 1e-3), (8, 1e-4)])
def test_a_look_up_rounds_its_angles_within_the_tolerance(size, tolerance):
    angles = noise(size, -6, 6)
    rotation = turn(angles, tolerance)
    bits = rotation.synthesis.gradient + 2
    loaded = rotation.synthesis.realised()
    assert bits <= np.ceil(np.log2(2 * np.pi / tolerance))
    assert 0 < np.abs(loaded - angles.table).max() == rotation.synthesis.error <= tolerance
    assert np.allclose(acted(rotation, np.eye(2 << size)[0])[0], np.cos(loaded[0] / 2), 0, 1e-15)
    assert check(Kernel((rotation,))).level == "parts"


def test_the_toffolis_of_a_look_up_are_its_walk_its_copies_its_addition_and_its_unloading():
    # 13 bits. With 256 entries, four copies leave a walk through 64.
    rotation = turn(noise(8, 0, 4 * np.pi), 1e-3)
    assert rotation.synthesis.counts.totals.toffoli == (64 - 6 - 1) + 3 * 13 + 11 + 2 * (16 - 4 - 1)


def test_the_gradient_is_prepared_once_for_all_operations():
    coarse, fine = turn(noise(3), 1e-2), turn(noise(3), 1e-4)
    kernel = Kernel((Kernel((coarse, Kernel((fine,), repeats=7)), repeats=3), fine.inverse()))
    assert kernel.gradient_qubits == fine.synthesis.gradient > coarse.synthesis.gradient
    prepared = gradient_state(kernel.gradient_qubits).counts.totals
    assert (
        kernel.counts.totals.rotations == 2 * prepared.rotations == 2 * kernel.gradient_qubits - 2
    )
    assert kernel.wires == (COIN,)
    assert dict(kernel.circuit().count_ops()) == kernel.counts.gates


def test_operations_share_gradients_of_different_sizes():
    kernel = Kernel((turn(noise(1), 0.2), Shift(1, COIN), turn(noise(1, seed=1), 0.03)), repeats=2)
    assert disagreement(kernel) is None


@pytest.mark.parametrize("seed", range(2))
def test_the_measured_form_does_the_same_whatever_is_measured(seed):
    kernel = Kernel((turn(noise(4, 0, 2), 0.8), Shift(4, COIN, None, 1, CORRECTED)))
    assert kernel.counts.gates["fixup"] > 0
    start = np.exp(2j * np.pi * np.random.default_rng(seed).random(32)) / np.sqrt(32)
    measured = measured_form(kernel.circuit())
    assert measured.count_ops()["measure"] == kernel.counts.gates["unand"]
    assert measured.count_ops()["rccx"] == kernel.counts.totals.toffoli
    circuit = measured.copy_empty_like()
    circuit.set_statevector(np.pad(start, (0, (1 << circuit.num_qubits) - 32)))
    circuit.compose(measured.decompose("rccx"), inplace=True)
    circuit.save_statevector()
    result = AerSimulator().run(circuit, shots=1, seed_simulator=seed).result()
    overlap = np.vdot(acted(kernel, start), np.asarray(result.get_statevector())[:32])
    assert abs(overlap) == pytest.approx(1, abs=1e-12)


def test_an_export_holds_the_measured_form():
    case = Case(kernel="advection", grid_qubits=5, price="error-corrected", target=None)
    text = qasm3.dumps(build_circuit(case))
    assert text.count("measure") == text.count("if (") == 3


@pytest.mark.parametrize(
    "steps",
    [
        # Each would be the identity if its gates were plain Toffolis.
        [("x", (2,)), ("and", (0, 1, 2)), ("ccx", (0, 1, 2)), ("x", (2,))],
        [("unand", (0, 1, 2)), ("ccx", (0, 1, 2))],
        [("and", (0, 1, 2)), ("fixup", (0, 1, 2))],
    ],
)
def test_the_check_holds_each_gate_to_its_promise(steps):
    assert check(with_gates(Shift(2, distance=4), synthesis_of(steps, 3))).fault is not None
    plain = [("ccx" if len(on) == 3 else name, on) for name, on in steps]
    assert check(with_gates(Shift(2, distance=4), synthesis_of(plain, 3))).fault is None


@pytest.mark.parametrize("make", [turn, prepare])
def test_the_check_finds_any_gate_dropped_from_a_look_up(make):
    sound = make(noise(3), 1e-2).synthesis
    circuit = sound.build()
    first = sound.counts.qubits - sound.gradient
    steps = [(s.name, [circuit.find_bit(q).index for q in s.qubits]) for s in circuit.data]
    steps = [(name, tuple(q if q < first else ~(q - first) for q in on)) for name, on in steps]
    dropped = [k for k, (name, _) in enumerate(steps) if name in ("and", "unand", "sdg")]
    for k in dropped[::3]:
        gates = synthesis_of(steps[:k] + steps[k + 1 :], first)
        broken = replace(sound, counts=gates.counts, build=gates.build)
        assert check(with_gates(make(noise(3), 1e-2), broken)).fault is not None, steps[k]


def test_the_check_runs_the_gradients_preparation(monkeypatch):
    monkeypatch.setattr(
        "qnr_kernels.checking.gradient.gradient_state", lambda n: gradient_state(n).inverse()
    )
    assert "phase gradient" in str(check(Kernel((turn(noise(2), 1e-3),))).fault)


@pytest.mark.parametrize(
    "operation",
    [
        Gate("u", (COIN,), (0.1, 0.2, 0.3)),
        Gate("iswap", (COIN, FLAG)),
        Shift(3, COIN, None, 0.3),
        Reflection(2, (COIN,)),
        turn(noise(3), 0, None),
        turn(noise(3), 1e-2),
        turn(Profile(lambda site: np.sin(site / 5), 3), 1e-2, "qsp"),
        turn(Profile(lambda site: np.sin(site / 5), 3), 1e-2, "arithmetic"),
        prepare(noise(3), 0, "tree"),
        prepare(noise(3), 1e-2, "mps"),
        prepare(noise(3), 1e-4),
    ],
)
def test_an_inverse_undoes_the_very_gates_on_every_state(operation):
    kernel = Kernel((operation, Gate("sx", (COIN,))), repeats=2)
    there_and_back = Kernel((kernel, kernel.inverse()))
    size = 1 << kernel.grid_qubits + len(kernel.wires)
    state = np.exp(2j * np.pi * np.random.default_rng(0).random(size))
    assert np.abs(acted(there_and_back, state) - state).max() < 1e-12
    assert check(kernel.inverse()).level is not None


def test_a_statevector_too_wide_for_memory_is_refused():
    with pytest.raises(InputError, match="past the limit"):
        disagreement(Kernel((turn(noise(3), 1e-4),)))


def test_a_measurement_has_no_inverse():
    with pytest.raises(InputError, match="no inverse"):
        Kernel((PostSelect((FLAG,)),)).inverse()


@pytest.mark.parametrize(("grid", "on"), [((), (COIN,)), (1, (COIN,)), (3, (COIN, FLAG))])
def test_a_reflection_keeps_only_the_sign_of_all_zeros(grid, on):
    reflection = Reflection(grid, on)
    signs = np.diag(matrix(reflection))
    assert list(signs) == [1] + [-1] * (len(signs) - 1)
    assert reflection.synthesis.counts.totals.toffoli == max(np.log2(len(signs)) - 2, 0)
    assert disagreement(Kernel((reflection,), grid=[Axis("other", 1)])) is None


@pytest.mark.parametrize("name", ["rx", "ry", "rz", "p"])
def test_a_multiple_of_an_eighth_of_a_turn_is_no_rotation(name):
    for eighths in range(-9, 10):
        gate, plain = Gate(name, (COIN,), (eighths * np.pi / 4,)), QuantumCircuit(1)
        getattr(plain, name)(eighths * np.pi / 4, 0)
        assert gate.synthesis.counts.totals[2:] == (eighths % 2, 0)
        assert Operator(gate.synthesis.build()) == Operator(plain)
    assert Gate(name, (COIN,), (1e-20,)).synthesis.counts.totals.rotations == 1


@pytest.mark.parametrize(
    "options",
    [
        {"scheme": "stretched", "readout": "overlap", "grid_qubits": 5},
        {"model": "webb", "scheme": "block", "grid_qubits": 4, "kernel": "step"},
    ],
)
def test_the_error_corrected_price_takes_fewer_t_gates(options):
    case = Case(**options, tolerance=1e-4, target=None)
    corrected = case.replace(price="error-corrected")
    plain, cheap = (ErrorCorrected().of(resolve(c).kernel.synthesis) for c in (case, corrected))
    assert cheap < plain / 2
    record = measure(corrected)
    assert (record.status, record.gates_checked) == ("ok", "parts")
    assert "lookup" in record.component_methods.values()
    assert 0 < record.angle_error <= 1e-4
