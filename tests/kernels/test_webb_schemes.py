"""Whole WEBB evolutions, through the command line."""

from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from qiskit import qpy
from qiskit.quantum_info import Statevector

from qnr_kernels.analysis.convergence import signal_error
from qnr_kernels.circuits.statevector import run_unitary
from qnr_kernels.kernels.webb.schemes import WEBB_SCHEMES
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case
from qnr_kernels.physics.signal import Signal
from qnr_kernels.problems.observation import Observation
from qnr_kernels.problems.problem import Problem

DATA = Path(__file__).parents[1] / "data"


def read(path, scale=1.0):
    times, real, imag = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    return Signal(times, scale * (real + 1j * imag))


LINEAR, NONLINEAR = read(DATA / "webb_linear.csv", 1e-6), read(DATA / "webb_nonlinear.csv")


@pytest.fixture
def evolve(qnr):
    return lambda options: qnr(
        f"evolve --model webb --json --target none --signal s.csv {options}"
    ).json()


def run(**options):
    return list(resolve(Case(model="webb", **options)).samples())


def signal(**options):
    """Ψ₄ alone, without the time that the fits, the constraints and the reference take."""
    setup = resolve(Case(model="webb", **options))
    return Problem.observe(setup.problem, setup.samples()).signal


@pytest.mark.parametrize(
    ("scheme", "limit", "order"),
    [("interference", 0.02, 1), ("block", 0.009, 1), ("tortoise", 2e-4, 2)],
)
def test_the_coherent_schemes_converge(evolve, scheme, limit, order):
    record = evolve(f"--scheme {scheme} --grid-qubits 10")
    errors = [
        signal_error(s, LINEAR) for s in (signal(scheme=scheme, grid_qubits=9), read("s.csv"))
    ]
    assert errors[1] < limit
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.15)
    assert record["signal_error"] == pytest.approx(errors[1], rel=0.05)
    assert record["coherent"]
    assert record["error_vs_classical"] < limit
    assert record["error_vs_leaver"] is None


@pytest.mark.parametrize(
    ("scheme", "linear_limit"),
    [
        ("relinearised", {"scheme": "interference"}),
        ("carleman", {"scheme": "carleman", "carleman_order": 1}),
    ],
    ids=str,
)
def test_the_nonlinear_schemes_follow_the_nonlinear_signal(scheme, linear_limit):
    """What the amplitude changes is compared. A linear scheme would miss all of it."""
    expected = Signal(LINEAR.times, NONLINEAR.values - 1e4 * LINEAR.values)

    def error(qubits):
        loud = signal(scheme=scheme, grid_qubits=qubits, amplitude=0.01)
        faint = signal(**linear_limit, grid_qubits=qubits, amplitude=1e-6)
        return signal_error(Signal(loud.times, loud.values - 1e4 * faint.values), expected)

    coarse, fine = error(7), error(8)
    # Grids this coarse are short of the first order that finer ones reach.
    assert fine < min(1 / 3, 0.75 * coarse)


def test_the_printed_scheme_does_not_converge(evolve):
    record = evolve("--scheme paper --amplitude 0.01 --grid-qubits 6")
    assert record["signal_error"] > 1
    assert (record["coherent"], record["postselection_probability"]) == (False, 1)
    assert signal_error(signal(scheme="paper", amplitude=0.01, grid_qubits=8), NONLINEAR) > 1


def test_the_printed_scheme_is_its_circuit_with_the_ancillas_traced_out():
    case = resolve(Case(model="webb", scheme="paper", grid_qubits=3, amplitude=0.1))
    evolution = case.evolution
    before, after = (evolution.encode(snapshot.fields) for snapshot in list(case.samples())[:2])
    circuit = evolution.kernel().circuit().remove_final_measurements(inplace=False)
    chances = np.abs(run_unitary(circuit, np.eye(1, 2**circuit.num_qubits)[0])) ** 2
    expected = np.sqrt(chances.reshape(-1, 4, 8).sum(axis=0)) * np.linalg.norm(before)
    expected[:, -1] = expected[:, -2]
    assert np.abs(after) == pytest.approx(expected)


def test_the_late_time_mode_grows(evolve):
    growing = pytest.approx(0.209854 + 0.071684j, rel=1e-4)
    record = evolve("--late-time --grid-qubits 10 --engine classical")
    assert complex(record["omega_real"], record["omega_imag"]) == growing
    assert 0 < record["signal_error"] < 2e-3
    # The walk is judged by the same fit and reference, with no record to wait for.
    judge = resolve(Case(model="webb", late_time=True, grid_qubits=10, engine="classical")).problem
    walked = signal(late_time=True, grid_qubits=11)
    assert judge.fit(Observation(walked)).fundamental.omega == growing
    assert 0 < signal_error(walked, judge.reference().signal) < 2e-3


@pytest.mark.parametrize(
    "options",
    [
        {"shift": 0.3},
        {"shift": -0.3, "scheme": "block"},
        {"tilt": 0.3},
        {"tilt": -0.2, "shift": 0.2, "scheme": "tortoise"},
        {"lapse_scale": 2, "final_time": 10},
        {"collision_control": "before", "field_order": 2},
        {"collision_control": "whole"},
        {"collision_control": "ancilla"},
        {"boundary": "sponge", "final_time": 14},
    ],
    ids=str,
)
def test_each_form_converges_to_the_classical_solver(options):
    reference = signal(engine="classical", grid_qubits=8, **options)
    coarse, fine = (signal_error(signal(grid_qubits=m, **options), reference) for m in (8, 10))
    assert fine < min(0.05, coarse / 3)


def test_the_dynamical_gauge_converges_to_the_classical_solver():
    options = {"dynamical_gauge": True, "amplitude": 0.01, "final_time": 8}
    reference = signal(engine="classical", grid_qubits=8, **options)
    coarse, fine = (signal_error(signal(grid_qubits=m, **options), reference) for m in (6, 8))
    assert fine < min(0.05, coarse / 3)


@pytest.mark.parametrize(("shift", "tilt"), [(0.4, 0), (-0.4, 0), (0, 0.3), (1.5, -0.3)])
def test_a_pulse_moves_at_the_characteristic_speed(shift, tilt):
    far = {"domain_start": 970, "domain_stop": 1020, "pulse_centre": 1000, "observer": 1000}
    last = run(shift=shift, tilt=tilt, final_time=8, collision="none", **far)[-1]
    pulse = last.fields[2] + last.fields[3]
    speed = (1000 - last.grid.positions() @ pulse / pulse.sum()) / last.time
    assert speed == pytest.approx(1 / (1 - tilt) + shift, abs=2e-3)


@pytest.mark.parametrize("scheme", WEBB_SCHEMES)
def test_aer_agrees_with_the_structured_engine(scheme):
    loud = {"amplitude": 0.01} if WEBB_SCHEMES[scheme].read_out else {}
    case = Case(model="webb", scheme=scheme, grid_qubits=4, **loud)
    runs = (islice(resolve(case.replace(engine=e)).samples(), 3) for e in ("aer", "structured"))
    for gates, arrays in zip(*runs, strict=True):
        assert np.abs(gates.fields - arrays.fields).max() < 1e-9 * np.abs(arrays.fields).max()
        assert gates.log_probability == pytest.approx(arrays.log_probability, abs=1e-9)


@pytest.mark.parametrize("scheme", ["interference", "block", "tortoise"])
def test_the_post_selection_probability_is_the_exported_circuits(qnr, evolve, scheme):
    options = f"--scheme {scheme} --grid-qubits 3 --pulse-width 3 --final-time 8"
    chance = evolve(options)["postselection_probability"]
    assert qnr(f"export evolution --model webb {options} --out e.qpy").code == 0
    with Path("e.qpy").open("rb") as file:
        circuit = qpy.load(file)[0]
    state = Statevector.from_int(0, 2**circuit.num_qubits)
    for step in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in step.qubits]
        if step.name != "measure":
            state = state.evolve(step.operation, qubits)
        elif circuit.find_bit(step.clbits[0]).registers[0][0].name == "postselect":
            state = state.evolve(np.diag([1, 0]), qubits)
    assert chance == pytest.approx(np.linalg.norm(state.data) ** 2, rel=1e-9)
    assert chance < 0.5


def test_the_trotter_error_reaches_the_record(evolve):
    # Checking the dense gate takes many seconds, so it gives its signal and no record.
    dense = resolve(Case(model="webb", grid_qubits=5, collision_method="hamiltonian"))
    exact = signal_error(dense.observe(dense.samples()).signal, dense.experiment.reference().signal)
    options = "--grid-qubits 5 --collision-method pauli --trotter-slices"
    few, many = (evolve(f"{options} {slices}")["signal_error"] for slices in (4, 16))
    assert (few - exact) / (many - exact) == pytest.approx(4, rel=0.2)


def test_a_tolerance_reaches_every_rotation_and_the_signal(evolve):
    exact, loose = (evolve(f"--grid-qubits 8 --tolerance {t}") for t in (0, 0.003))
    assert 0 < loose["angle_error"] <= 0.003
    for part in ("lapse", "collision"):
        assert loose["component_two_qubit_gates"][part] < exact["component_two_qubit_gates"][part]
    assert loose["signal_error"] != exact["signal_error"]


def test_the_tuned_step_on_fez(qnr):
    line = "cost step --model webb --grid-qubits 6 --target fez --json --method"
    tuned, paper = (
        qnr(f"{line} {recipe}").json()["two_qubit_gates"] for recipe in ("tuned", "paper")
    )
    # Seeds give 706 to 740 gates.
    assert tuned <= min(760, paper / 2.5)


def test_the_walks_constraints_approach_the_classical_solvers(evolve):
    walk, classical = (
        evolve(f"--scheme tortoise --grid-qubits 9 --engine {engine}")
        for engine in ("structured", "classical")
    )
    assert walk["constraint_times"] == classical["constraint_times"]
    for name in ("momentum_constraint", "energy_constraint"):
        assert walk[name][:20] == pytest.approx(classical[name][:20], rel=0.01)


def test_smoothing_between_steps_takes_the_coherence_and_spreads_the_pulse():
    options = {"field_order": 3, "grid_qubits": 6, "final_time": 3}
    plain, smoothed = run(**options)[-1], run(step_smoothing="gaussian", **options)[-1]
    assert smoothed.fields.sum() == pytest.approx(plain.fields.sum(), rel=0.02)
    assert np.abs(smoothed.fields).max() < 0.8 * np.abs(plain.fields).max()


def test_a_linear_scheme_outlives_the_nonlinear_reference_and_says_so(evolve):
    record = evolve("--scheme tortoise --amplitude 5 --grid-qubits 8")
    assert "linear limit" in record["reason"]
    assert record["signal_error"] < 0.002


def test_an_overflow_says_so_and_has_no_frequency(qnr):
    finished = qnr("evolve --model webb --grid-qubits 5 --engine classical --amplitude 5")
    assert finished.code == 1
    assert "overflowed" in finished.out + finished.err


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("cost collision --method hamiltonian --grid-qubits 30", "at most 8 grid qubits"),
        ("cost dynamical-lapse --grid-qubits 11", "at most 10 grid qubits"),
        ("cost collision --field-order 3", "all four fields"),
        ("cost collision --scheme block --method hamiltonian", "block encoding"),
        ("cost step --collision-method paul", "did you mean 'pauli'"),
        ("cost advection --lapse decode", "choose from none, control"),
        ("evolve --lapse undecoded", "needs --scheme paper"),
        ("evolve --scheme block --trotter-slices 2", "nothing to slice"),
        ("evolve --scheme block --dynamical-gauge", "needs the readout"),
        ("evolve --scheme carleman --grid-qubits 20", "limited to 14"),
        ("evolve --late-time --scheme block", "tortoise"),
        ("evolve --tilt 0.2 --lapse none", "needs the lapse"),
        ("evolve --scheme relinearised --grid-qubits 4 --amplitude 5", "overflowed"),
        ("evolve --spin 1", "does not apply"),
    ],
)
def test_what_makes_no_sense_is_refused_with_the_reason(qnr, line, reason):
    assert reason in qnr(f"{line} --model webb").refusal()
