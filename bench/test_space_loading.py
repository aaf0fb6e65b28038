"""The 3+1 walk's arithmetic at full size: its Toffolis, its errors and the check of its gates."""

import time
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from qnr_kernels.checking.gates import check
from qnr_kernels.circuits.amplified import amplified
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.pricing import Decomposition, ErrorCorrected
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case
from qnr_kernels.physics.space.loading import Loading

TOLERANCE = 1e-6
MOST_TOFFOLIS = 30_000
MODELS = ["schwarzschild-3d", "binary-3d"]


@cache
def setup_of(model, qubits, **options):
    how = {"mesh": "uniform", "price": "error-corrected", "tolerance": TOLERANCE, "target": None}
    return resolve(Case(model=model, grid_qubits=qubits, **how, **options))


def rotations(step):
    leaves = (leaf for _, _, leaf in step.leaves())
    return [leaf for leaf in leaves if isinstance(leaf, Multiplexer) and not leaf.backward]


@pytest.mark.parametrize("model", MODELS)
def test_a_step_grows_no_faster_than_the_square_of_the_qubits(model):
    counts = {m: setup_of(model, m).evolution.step.counts for m in (7, 12, 16, 20)}
    print(f"\n{model}:", {m: (c.totals.toffoli, c.qubits) for m, c in counts.items()})
    assert counts[16].totals.toffoli <= MOST_TOFFOLIS
    shares = [c.totals.toffoli / m**2 for m, c in counts.items()]
    assert shares == sorted(shares, reverse=True)


@pytest.mark.parametrize("qubits", [7, 16])
@pytest.mark.parametrize("model", MODELS)
def test_angles_hold_at_cells_that_the_fit_never_saw(model, qubits):
    """Every cell at 7 qubits an axis, and as many at 16, most of them near the holes."""
    sites, generator = np.arange(1 << 21), np.random.default_rng(7)
    if qubits > 7:
        cells = generator.integers(1 << qubits, size=(3, len(sites)))
        cells >>= generator.integers(7, size=len(sites))
        sites = cells[0] | cells[1] << qubits | cells[2] << 2 * qubits
    for rotation in rotations(setup_of(model, qubits).evolution.step):
        rows, worst = 1 << len(rotation.selects), 0.0
        for k, slab in enumerate(np.split(sites, 64)):
            made = rotation.synthesis.realised_at(slab | k % rows << 3 * qubits)
            worst = max(worst, np.abs(made - rotation.angles.at(slab)[k % rows]).max())
        print(f"\n{model}, {qubits}: error {worst:.2e}, stated {rotation.synthesis.error:.2e}")
        assert worst <= TOLERANCE


@pytest.mark.parametrize("model", MODELS)
def test_the_gates_are_checked_at_twenty_qubits_an_axis(model):
    step = setup_of(model, 20).evolution.step
    started = time.process_time()
    assert check(step).level == "parts"
    print(f"\n{model}: checked in {time.process_time() - started:.1f} s")


def test_the_check_finds_most_dropped_ands():
    """It runs a sample of the cells, and some of the adders' top carries are all but never 1."""
    face = rotations(setup_of(MODELS[0], 16).evolution.step)[1]
    whole, found = face.synthesis.build(), []
    ands = [k for k, step in enumerate(whole.data) if step.name == "and"]
    for dropped in np.random.default_rng(0).choice(ands, 20).tolist():
        circuit, broken = whole.copy(), replace(face)
        del circuit.data[dropped]
        counts = replace(face.synthesis.counts, gates=dict(circuit.count_ops()))
        vars(broken)["synthesis"] = replace(face.synthesis, counts=counts, build=circuit.copy)
        found.append(check(Kernel((broken,))).fault is not None)
    print(f"\nfound {sum(found)} of {len(found)}")
    assert np.mean(found) >= 0.75


@pytest.mark.parametrize(("model", "ell", "qubits"), [(MODELS[0], 2, 16), (MODELS[1], 2, 20)])
def test_the_pulse_needs_no_table(model, ell, qubits):
    setup = setup_of(model, qubits, ell=ell)
    pulse = Profile(Loading(setup.problem.settings).pulse, setup.evolution.step.axes)
    made = amplified(pulse, Decomposition(None, TOLERANCE**2, ErrorCorrected()))
    counts = made.kernel.counts
    print(f"\n{model}, ell {ell}: {counts.totals.toffoli} Toffolis, {counts.qubits} qubits")
    print(f"{made.unamplified:.2e} to {made.probability:.4f} in {made.rounds} rounds")
    assert made.probability > 0.99
    assert made.infidelity <= TOLERANCE**2
    assert check(made.kernel).level == "parts"
