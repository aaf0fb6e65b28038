"""The primitives against dense matrices written from their definitions."""

from functools import reduce
from itertools import product

import numpy as np
import pytest
from on_aer import disagreement
from qiskit import QuantumCircuit
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, Pauli, Statevector
from scipy.linalg import block_diag, expm

from qnr_kernels.circuits.counts import Counts, to_logical_gates
from qnr_kernels.circuits.gate import Gate
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.methods import ROTATION_METHODS, SHIFT_METHODS
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.preparation import Preparation
from qnr_kernels.circuits.pricing import Decomposition
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.shift import Shift
from qnr_kernels.circuits.state import State, Wire, coin_wires
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.coin import u2_coin

COIN, LAPSE = Wire("coin"), Wire("lapse")
EXACT_ROTATIONS = [name for name, method in ROTATION_METHODS.methods.items() if method.exact]


def matrix_of(kernel):
    size = 1 << (len(kernel.wires) + kernel.grid_qubits)
    states = (
        State.embed(kernel.wires, r.reshape(-1, 1 << kernel.grid_qubits)) for r in np.eye(size)
    )
    return np.array([kernel.apply(state).amplitudes.ravel() for state in states]).T


@pytest.mark.parametrize("method", sorted(SHIFT_METHODS.methods.keys() - {"ladder", "line"}))
def test_every_form_of_shift(method):
    """test_heavy_hex.py takes the two ladders to larger sizes."""
    forms = product((1, 2, 4), (COIN, None), (LAPSE, None), (1, -1))
    checked = 0
    for size, direction, enable, distance in forms:
        kernel = Kernel((Shift(size, direction, enable, distance, Decomposition(method)),))
        try:
            assert disagreement(kernel) is None, (size, direction, enable, distance)
        except NotApplicableError:
            continue
        checked += 1
    assert checked >= 4


def test_a_shift_is_the_permutation_that_it_names():
    up = np.roll(np.eye(8), 1, axis=0)
    kernel = Kernel((Shift(3, COIN, LAPSE),))
    assert np.array_equal(matrix_of(kernel), block_diag(np.eye(16), up.T, up))


def test_a_fractional_shift_translates_a_smooth_wave():
    sites = np.arange(16)
    state = State.embed((), np.sin(2 * np.pi * 3 * sites / 16)[None])
    moved = Shift(4, distance=0.3).apply(state).amplitudes
    assert np.allclose(moved, np.sin(2 * np.pi * 3 * (sites - 0.3) / 16), atol=1e-13)
    assert disagreement(Kernel((Shift(4, COIN, LAPSE, 0.3),))) is None


@pytest.mark.parametrize("size", [4, 5, 8, 16, 30])
def test_the_default_shift_is_linear_in_the_grid_qubits(size):
    assert Shift(size, COIN).synthesis.counts.totals.two_qubit <= 9 * size - 15


@pytest.mark.parametrize("method", EXACT_ROTATIONS)
@pytest.mark.parametrize("axes", ["X", "Y", "Z", "YX", "ZY", "XZY"])
def test_a_multiplexer_is_the_exponential_of_its_pauli_string(method, axes):
    angles = np.random.default_rng(len(axes)).uniform(-4, 4, (2, 4))
    targets = coin_wires(len(axes))
    rotation = Multiplexer(
        axes, targets, Profile.from_table(angles), (LAPSE,), Decomposition(method)
    )
    pauli = Pauli(axes[::-1]).to_matrix()
    expected = block_diag(*(expm(-0.5j * np.kron(pauli, np.diag(row))) for row in angles))
    assert np.allclose(matrix_of(Kernel((rotation,))), expected, atol=1e-12)
    assert disagreement(Kernel((rotation,))) is None


def test_a_rotation_at_one_site_costs_gates_linear_in_the_grid_qubits():
    def edge(size):
        angles = Profile(lambda sites: np.pi * (sites == 0), size, support=(0,))
        return Kernel((Multiplexer("Y", (COIN,), angles),))

    assert disagreement(edge(5)) is None
    assert edge(30).counts.totals.two_qubit < 16 * 31


def test_the_general_coin_is_the_papers_matrix():
    theta, alpha, beta, xi = np.random.default_rng(1).uniform(-3, 3, (4, 4))
    kernel = u2_coin(*map(Profile.from_table, (theta, alpha, beta, xi)), Decomposition())
    entries = np.exp(-1j * xi) * np.array(
        [
            [np.exp(1j * alpha) * np.cos(theta), np.exp(1j * beta) * np.sin(theta)],
            [-np.exp(-1j * beta) * np.sin(theta), np.exp(-1j * alpha) * np.cos(theta)],
        ]
    )
    expected = np.block([[np.diag(entry) for entry in row] for row in entries])
    assert np.allclose(Operator(kernel.circuit()).data[:8, :8], expected, atol=1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_the_tree_prepares_signed_gaussians(seed):
    generator = np.random.default_rng(seed)
    size = int(generator.integers(5, 9))
    x = np.linspace(0, 1, 1 << size)
    pulse = np.exp(-(((x - generator.uniform()) / generator.uniform(0.02, 0.3)) ** 2))
    rows = np.outer([1, -generator.uniform()], pulse * np.cos(generator.uniform(0, 30) * x))
    kernel = Kernel((Preparation(Profile.from_table(rows), (COIN,), Decomposition("tree")),))
    made = Statevector(kernel.circuit()).data
    assert np.allclose(made, rows.ravel() / np.linalg.norm(rows), atol=1e-12, rtol=0)


@pytest.mark.parametrize("size", range(6, 9))
def test_qiskits_preparation_is_right_or_refused(size):
    pulse = np.exp(-(((np.linspace(-48, 64, 1 << size, endpoint=False) - 4) / 2.5) ** 2))
    kernel = Kernel((Preparation(Profile.from_table(pulse), (), Decomposition("qiskit")),))
    try:
        made = Statevector(kernel.circuit()).data
    except NotApplicableError as refusal:
        message = str(refusal)
    else:
        message = None
        assert np.allclose(made, pulse / np.linalg.norm(pulse), atol=1e-6, rtol=0)
    assert message is None or "tree" in message


@pytest.mark.parametrize("seed", range(5))
def test_counts_compose_as_circuits_do(seed):
    parts = [to_logical_gates(random_circuit(5, 4, 3, seed=10 * seed + k)) for k in range(3)]
    whole = reduce(QuantumCircuit.compose, parts * 7)
    counts = reduce(Counts.then, map(Counts.of_circuit, parts)).repeated(7)
    assert (counts.gates, counts.depth) == (dict(whole.count_ops()), whole.depth())


def test_counting_never_evaluates_an_exact_profile():
    def never(_sites):
        raise AssertionError

    kernel = Kernel((Multiplexer("Y", (COIN,), Profile(never, 30)),), repeats=10**6)
    assert kernel.counts.totals.two_qubit == 2**30 * 10**6
    with pytest.raises(NotApplicableError, match="past the limit"):
        kernel.circuit()


def test_the_check_notices_a_circuit_that_is_not_its_action():
    class Mislabelled(Gate):
        def apply(self, state):
            return state

    assert "differs" in disagreement(Kernel((Shift(2, COIN), Mislabelled("s", (COIN,)))))
