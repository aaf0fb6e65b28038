"""The walk in 3+1 against leapfrog, and the fast engine against the circuit."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from qnr_kernels import Case, Kernel
from qnr_kernels.checking.gates import check
from qnr_kernels.circuits.axes import Axis
from qnr_kernels.circuits.state import State, Wire
from qnr_kernels.engines.space.engine import medium_of
from qnr_kernels.engines.space.stepper import Stepper
from qnr_kernels.engines.structured import StructuredSimulator
from qnr_kernels.kernels.registry import SCHEMES
from qnr_kernels.kernels.space.scheme import SzegedyScheme, walk_of
from qnr_kernels.kernels.space.walls import Clearance
from qnr_kernels.measuring.idle import idle_warnings
from qnr_kernels.measuring.sampled.run import simulated
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.physics.space.loading import Factor

SIZE = 4


def setup_of(**options):
    return resolve(Case(**{"model": "schwarzschild-3d", "grid_qubits": 2, **options}))


def first(samples, count=4):
    return [(s.time, s.value, s.deviation, s.log_probability) for s in islice(samples, count)]


def by_cell(table):
    return lambda x, y, z: table[..., x, y, z]


@pytest.mark.parametrize("wall_signs", [(1, 1, 1), (-1, 1, -1)])
def test_the_walk_is_leapfrog_on_a_random_medium(wall_signs):
    generator, step = np.random.default_rng(1), 0.5
    inertia, field = generator.uniform(1, 3, (2, SIZE, SIZE, SIZE))
    faces = [generator.uniform(0.1, 1, SIZE + np.eye(3, dtype=int)[axis]) for axis in range(3)]

    def acceleration(values):
        total = 0
        for axis, sign in enumerate(wall_signs):
            low, high = (sign * values.take([end], axis) for end in (0, -1))
            flux = faces[axis] * np.diff(values, axis=axis, prepend=low, append=high)
            total = total + np.diff(flux, axis=axis)
        return total / inertia

    stiffness = [faces[d // 2].take(np.arange(SIZE) + d % 2, d // 2) for d in range(6)]
    sines = step * np.sqrt(3 * np.array([*stiffness, *stiffness[:2]]) / inertia)
    lapse = Factor(by_cell(2 * np.arcsin(sines)), on_faces=True)
    none = by_cell(np.zeros_like(field))
    walk = walk_of(setup_of().experiment.request)
    walk = replace(walk, wall_signs=wall_signs, factors=(lapse,), leak_angles=(none, none))

    kernel = walk.step()
    state = State.embed(kernel.wires, (np.sqrt(inertia) * field).T.reshape(1, -1), kernel.axes)
    before = field + step**2 / 2 * acceleration(field)
    for _ in range(10):
        state = kernel.apply(state)
        field, before = 2 * field - before + step**2 * acceleration(field), field
        assert np.abs(state.rows()[0] - (np.sqrt(inertia) * field).T.ravel()).max() < 1e-12


def test_a_variation_of_the_walk_is_not_given_the_walks_own_samples(monkeypatch):
    class Idle(SzegedyScheme):
        def evolution(self, request):
            walk = super().evolution(request)
            still = Kernel((), coin_qubits=walk.coin_qubits)
            return replace(walk, step=still, reversal=replace(walk.reversal, endings=(still,)))

    monkeypatch.setitem(SCHEMES, "idle", Idle(summary="it stands still"))
    assert [row[1] for row in first(setup_of(scheme="idle").samples())] == pytest.approx([1] * 4)


def test_a_part_is_not_told_to_use_the_engine_that_it_has():
    (warning,) = idle_warnings(setup_of(kernel="reflection", spacetime=True))
    assert "nothing is evolved" in warning


def test_the_fast_engine_agrees_with_aer():
    fast, gates = (setup_of(engine=engine).samples() for engine in ("structured", "aer"))
    np.testing.assert_allclose(first(fast, 3), first(gates, 3), rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    "options",
    [
        {"ell": 3, "mesh": "uniform", "domain_stop": 4, "pulse_width": 0.8},
        {"model": "binary-3d", "ell": 1},
        {"tolerance": 0.05, "rotation_method": "lookup", "preparation_method": "lookup"},
    ],
    ids=str,
)
def test_the_fast_engine_agrees_with_the_array_actions(options):
    setup = setup_of(**options)
    plain = first(StructuredSimulator().samples(setup.experiment))
    np.testing.assert_allclose(first(setup.samples()), plain, rtol=0, atol=1e-10)
    assert plain[-1][-1] < 0, "nothing was absorbed"
    if "tolerance" in options:
        assert abs(plain[-1][1] - first(setup_of().samples())[-1][1]) > 1e-5


def test_the_fast_engine_follows_leakage_anywhere():
    generator = np.random.default_rng(2)
    angles = generator.random((2, SIZE, SIZE, SIZE)) * (generator.random((SIZE,) * 3) < 0.06)
    walk = replace(walk_of(setup_of().experiment.request), leak_angles=tuple(map(by_cell, angles)))
    stepper, simulator = Stepper(medium_of(walk)), StructuredSimulator()
    amplitudes = np.zeros((16, SIZE**3))
    amplitudes[0] = walk.pulse.loaded_at(np.arange(SIZE**3))
    for _ in range(8):
        weights = (np.abs(simulator.advance(walk.last_step(), amplitudes)) ** 2).sum(axis=1)
        expected = (2 * weights[0] - weights.sum(), weights.sum())
        assert stepper.step() == pytest.approx(expected, abs=1e-12)
        amplitudes = simulator.advance(walk.step(), amplitudes)
    assert expected[1] < 0.999


def test_shots_score_the_reflection_and_an_absorbed_one_scores_nothing():
    options = {"grid_qubits": 1, "final_time": 8, "pulse_centre": -1}
    setup = setup_of(**options, engine="sampler", shots=10**6, target=None)
    shots, exact = simulated(setup).signal, list(setup_of(**options).samples())
    expected = {round(sample.time, 9): sample.value for sample in exact}
    assert exact[-1].log_probability < -0.03
    np.testing.assert_allclose(
        shots.values, [expected[round(t, 9)] for t in shots.times], atol=0.01
    )


def test_a_wrong_wall_is_caught_on_a_long_axis():
    class Unsigned(Clearance):
        @property
        def synthesis(self):
            return Clearance(self.axis, self.sign, self.controls, self.flag).synthesis

    wires = (Axis("x", 15), Wire("coin"), ((Wire("coin", 1), 1), (Wire("coin", 2), 0)), Wire("f"))
    assert check(Kernel((Clearance(*wires, -1),))).level == "parts"
    assert check(Kernel((Unsigned(*wires, -1),))).fault is not None
