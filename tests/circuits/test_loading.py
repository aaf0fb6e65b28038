"""The approximate rotations and preparation, against their circuits and the profiles they load."""

import re
import tracemalloc
from collections import defaultdict

import numpy as np
import pytest
from qiskit.quantum_info import Statevector

from qnr_kernels.circuits import profile as profiles
from qnr_kernels.circuits.methods import PREPARATION_METHODS, ROTATION_METHODS
from qnr_kernels.circuits.methods.approximate.blocks import DyadicBlock
from qnr_kernels.circuits.methods.corrected.computed import kickback
from qnr_kernels.circuits.methods.corrected.horner import horner
from qnr_kernels.circuits.methods.corrected.polynomials import fixed_point
from qnr_kernels.circuits.pricing import Decomposition
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.steps import Workspace
from qnr_kernels.errors import NotApplicableError

METHODS = ["pieces", "walsh", "arithmetic", "qsp"]
SHAPES = {
    "root": lambda x: 2 * np.sqrt(x + 0.02),
    "wave": lambda x: 0.3 * np.sin(2 * np.pi * x),
    "zero": np.zeros_like,
    "constant": lambda x: np.full_like(x, -7.0),
    "step": lambda x: np.where(x < 0.37, 1.0, -0.5),
    "spike": lambda x: np.where(x == 0.625, 2.0, 0.1 * x),
    "noise": lambda x: np.sin(1e5 * x**2),
    "rows": lambda x: np.array([np.exp(x), 0 * x, -3 * x**2, np.cos(4 * x)]),
}


def profile_of(shape, grid_qubits):
    return Profile(
        lambda sites: SHAPES[shape](sites / 2**grid_qubits), grid_qubits, 2 * (shape == "rows")
    )


def pulse(grid_qubits, rows=(1,)):
    def values(sites):
        x = sites / 2**grid_qubits
        return [k * np.exp(-(((x - 0.46 * abs(k)) / 0.022) ** 2)) * np.cos(30 * x) for k in rows]

    return Profile(values, grid_qubits, len(rows).bit_length() - 1)


def rotation(method, angles, tolerance):
    return ROTATION_METHODS.synthesise(angles, Decomposition(method, tolerance))


def preparation(amplitudes, tolerance):
    return PREPARATION_METHODS.synthesise(amplitudes, Decomposition("mps", tolerance))


def as_matrices(loaded):
    if loaded.ndim > 1:
        return loaded
    return np.exp(0.5j * np.outer(loaded, [-1, 1]))[:, :, None] * np.eye(2)


def angle_between(first, second):
    """The largest angle of the rotations that take each matrix to the other."""
    return 4 * np.arcsin(np.linalg.norm(first - second, 2, axis=(1, 2)).max() / 2)


def built(synthesis):
    """The circuit, once its counts are known to be right."""
    circuit, counts = synthesis.build(), synthesis.counts
    assert dict(circuit.count_ops()) == dict(counts.gates)
    assert (circuit.depth(), circuit.num_qubits) == (counts.depth, counts.qubits)
    return circuit


def matrices_of(circuit, target, indices):
    """What a circuit of any width does to the target, if it only permutes the other qubits."""
    bits = np.zeros((circuit.num_qubits, len(indices), 2), dtype=bool)
    bits[:target] = (indices >> np.arange(target)[:, None] & 1)[..., None]
    bits[target, :, 1] = True
    start, phase = bits.copy(), np.ones((len(indices), 2), dtype=complex)
    known, places = defaultdict(lambda: None), {q: k for k, q in enumerate(circuit.qubits)}
    for step in circuit.data:
        key = (step.name, *step.params)
        matrix = known[key] = step.matrix if known[key] is None else known[key]
        on = [places[qubit] for qubit in step.qubits]
        before = sum(bits[qubit] * (1 << k) for k, qubit in enumerate(on))
        after = np.abs(matrix).argmax(axis=0)[before]
        phase *= matrix[after, before]
        for k, qubit in enumerate(on):
            bits[qubit] = after >> k & 1
    assert np.array_equal(bits, start), "a qubit did not come back"
    return phase[:, :, None] * np.eye(2)


def circuit_matrices(synthesis, angles):
    circuit, indices = built(synthesis), np.arange(1 << angles.qubits)
    if synthesis.method != "qsp":
        return matrices_of(circuit, angles.qubits, indices)
    inputs = np.kron(np.eye(2), np.ones(len(indices)))
    outputs = [Statevector(vector).evolve(circuit).data.reshape(2, -1) for vector in inputs]
    return np.transpose(outputs)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("method", METHODS)
def test_the_circuit_is_within_the_tolerance_at_every_site(method, shape):
    for grid_qubits, tolerance in (
        (1, 1e-3),
        (3, 0.3),
        (4, 1e-2) if method == "qsp" else (6, 1e-3),
    ):
        angles = profile_of(shape, grid_qubits)
        synthesis = rotation(method, angles, tolerance)
        made = circuit_matrices(synthesis, angles)
        assert made == pytest.approx(as_matrices(synthesis.realised()), abs=1e-10)
        error = angle_between(made, as_matrices(angles.table))
        assert error == pytest.approx(synthesis.error, abs=1e-10)
        assert synthesis.error <= tolerance


@pytest.mark.parametrize("degree", [1, 2, 4])
def test_horners_rule_is_computed_bit_for_bit(degree):
    angles = profile_of("root", 13)
    polynomials = fixed_point(DyadicBlock.whole(angles), degree, lambda _: 1e-2, 64)
    assert polynomials.argument_bits < max(piece.bits for piece in polynomials.pieces)
    sites = np.random.default_rng(degree).integers(1 << 13, size=100)
    space = Workspace(14)
    computed = horner(polynomials, space, range(13), ands=False)
    made = matrices_of(built(kickback(space, *computed, polynomials, 13)), 13, sites)
    assert made == pytest.approx(as_matrices(polynomials(sites)), abs=1e-10)
    assert np.abs(polynomials(np.arange(1 << 13)) - angles.table).max() <= 1e-2


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", ["root", "rows"])
def test_the_error_found_from_samples_is_that_of_every_site(method, shape, monkeypatch):
    table = profile_of(shape, 14).table
    angles = profile_of(shape, 14)
    monkeypatch.setattr(profiles, "MAX_TABLE_QUBITS", 10)
    synthesis = rotation(method, angles, 1e-3)
    loaded, wanted = as_matrices(synthesis.realised()), as_matrices(table)
    error = 4 * np.arcsin(np.linalg.norm(loaded[:, :, 0] - wanted[:, :, 0], axis=1).max() / 2)
    assert error <= 1e-3
    assert synthesis.error == pytest.approx(error, rel=0.2)


@pytest.mark.parametrize("method", ["walsh", "pieces", "arithmetic"])
def test_thirty_qubits_need_no_table(method):
    angles = profile_of("root", 30)
    tracemalloc.start()
    synthesis = rotation(method, angles, 1e-2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1 << 27
    sites = np.append(np.random.default_rng(0).integers(1 << 30, size=200), [0, (1 << 30) - 1])
    made = matrices_of(built(synthesis), 30, sites)
    assert angle_between(made, as_matrices(angles.at(sites)[0])) <= 1e-2


@pytest.mark.parametrize("shape", SHAPES)
def test_a_tolerance_never_costs_more_than_none(shape):
    angles = profile_of(shape, 7)
    gates = [rotation(None, angles, t).counts.totals.two_qubit for t in (0, 1e-300, 1e-5, 1e-2)]
    assert gates == sorted(gates, reverse=True)


def test_the_default_is_the_cheapest():
    angles = profile_of("root", 12)
    named = [rotation(method, angles, 1e-3).counts.totals.two_qubit for method in METHODS]
    assert rotation(None, angles, 1e-3).counts.totals.two_qubit == min(named) < 1 << 10


def test_a_narrow_bump_on_a_huge_grid_is_not_missed():
    angles = Profile(lambda sites: np.exp(-(((sites / 2**28 - 0.3141) / 3e-5) ** 2)), 28)
    sites = np.rint(2**28 * (0.3141 + np.linspace(-1e-4, 1e-4, 101))).astype(int)
    made = matrices_of(built(rotation(None, angles, 1e-2)), 28, sites)
    assert angle_between(made, as_matrices(angles.at(sites)[0])) <= 1e-2


def test_isolated_sites_of_a_huge_grid_are_not_missed():
    angles = Profile(lambda sites: 1.0 * (sites == 12345), 26, support=(12345,))
    assert rotation(None, angles, 1e-3).method == "multi-controlled"


@pytest.mark.parametrize(("method", "grid_qubits"), [("qsp", 6), ("arithmetic", 3), ("walsh", 6)])
def test_a_refusal_names_a_tolerance_that_works(method, grid_qubits):
    angles = profile_of("root", grid_qubits)
    with pytest.raises(NotApplicableError, match="cannot reach 1e-20") as refusal:
        rotation(method, angles, 1e-20)
    best = float(re.search(r"about (\S+),", str(refusal.value))[1])
    assert rotation(method, angles, best).error <= best < 1e-5


@pytest.mark.parametrize("tolerance", [1e-3, 1e-20])
@pytest.mark.parametrize(
    "amplitudes",
    [pulse(1), pulse(9), pulse(7, (1, 0, -1.5, 0.4))]
    + [profile_of(shape, 7) for shape in ("constant", "step", "spike", "noise")],
)
def test_the_prepared_state_has_the_recorded_infidelity(amplitudes, tolerance):
    synthesis = preparation(amplitudes, tolerance)
    made = Statevector(built(synthesis)).data
    assert made == pytest.approx(synthesis.realised(), abs=1e-12)
    wanted = amplitudes.table / np.linalg.norm(amplitudes.table)
    assert np.vdot(wanted, made).real > 0
    infidelity = np.linalg.norm(made - np.vdot(wanted, made) * wanted) ** 2
    assert infidelity == pytest.approx(synthesis.error, rel=1e-6, abs=1e-25)
    assert infidelity <= tolerance


def test_a_state_fitted_to_samples_has_the_infidelity_of_the_table(monkeypatch):
    wanted = pulse(18, (1, -0.5)).table
    wanted /= np.linalg.norm(wanted)
    monkeypatch.setattr(profiles, "MAX_TABLE_QUBITS", 10)
    synthesis = preparation(pulse(18, (1, -0.5)), 1e-8)
    assert 1 - (wanted @ synthesis.realised()) ** 2 == pytest.approx(synthesis.error, rel=1e-2)


def test_preparation_stops_growing_with_the_grid():
    gates = [preparation(pulse(m), 1e-6).counts.totals.two_qubit for m in (18, 30)]
    assert gates[1] <= gates[0] + 24 < 1000


def test_a_state_of_high_rank_is_refused():
    noise = Profile.from_table(np.random.default_rng(0).normal(size=1 << 13))
    with pytest.raises(NotApplicableError, match="its best is about"):
        preparation(noise, 1e-6)
