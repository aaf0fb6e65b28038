from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from qnr_kernels.analysis.paper_bins import record_bins
from qnr_kernels.errors import InputError
from qnr_kernels.physics.signal import Snapshot
from qnr_kernels.physics.webb import collisions
from qnr_kernels.physics.webb.background import background_at_distance, background_at_tortoise
from qnr_kernels.physics.webb.constraints import constrained_slopes, constraint_violation
from qnr_kernels.physics.webb.equations import (
    background_slope,
    generator,
    jacobian,
    quadratic_tensor,
    source,
    speeds,
)
from qnr_kernels.physics.webb.fields import A_R, K_R, K_T, N_R, PARTNER
from qnr_kernels.physics.webb.gauge import dynamical_gauge, integral_from_edge, prefix_sum
from qnr_kernels.physics.webb.problem import WebbProblem
from qnr_kernels.physics.webb.waveform import psi4

DISTANCES = np.array([0.3, 1.0, 4.0, 15.0])
PLAIN = WebbProblem()
TORTOISE = WebbProblem(tortoise=True, domain_start=-6, domain_stop=26)


def random_fields(seed):
    return np.random.default_rng(seed).normal(size=(4, len(DISTANCES)))


def printed(matrices):
    """The first site's matrix in the paper's order (K_R, a_r, K_T, n_r)."""
    return matrices[0][np.ix_([K_R, A_R, K_T, N_R], [K_R, A_R, K_T, N_R])]


@pytest.mark.parametrize("mass", [0.5, 3.0])
def test_distance_is_the_integral_of_the_line_element(mass):
    background = background_at_distance(DISTANCES, mass)
    for distance, radius in zip(DISTANCES, background.radius, strict=True):
        assert quad(np.sqrt, 2 * mass, radius, weight="alg", wvar=(-0.5, 0))[0] == pytest.approx(
            distance
        )
    radius = background.radius
    assert background.lapse == pytest.approx(np.sqrt(1 - 2 * mass / radius))
    assert background.tortoise == pytest.approx(radius + 2 * mass * np.log(radius / mass / 2 - 1))


def test_the_two_coordinates_invert_each_other_from_the_horizon_to_far_away():
    distances = np.geomspace(1e-60, 1e9, 400)
    there = background_at_distance(distances, 0.5)
    back = background_at_tortoise(there.tortoise, 0.5)
    np.testing.assert_allclose(there.distance, distances, rtol=1e-13)
    np.testing.assert_allclose(back.distance, distances, rtol=1e-12)
    np.testing.assert_allclose(back.fields, there.fields, rtol=1e-12)


@pytest.mark.parametrize("problem", [PLAIN, TORTOISE])
def test_the_background_is_stationary_and_constrained(problem):
    step, here = 1e-5, problem.background(DISTANCES)
    ahead, behind = (problem.background(DISTANCES + s).fields for s in (step, -step))
    slope = (ahead - behind) / (2 * step)
    np.testing.assert_allclose(background_slope(here), slope, rtol=1e-7)
    slope /= here.stretch
    np.testing.assert_allclose(-source(here.fields, here.radius), slope[PARTNER], rtol=1e-7)
    demanded = constrained_slopes(here.fields, here.radius)
    np.testing.assert_allclose(demanded, slope[[K_T, N_R]], rtol=1e-7)


def test_painleve_gullstrand_slices_obey_the_constraints():
    radius = DISTANCES
    k_t = radius**-1.5
    fields = np.stack([0 * k_t, -k_t / 2, 0 * k_t, k_t])
    expected = [-1.5 * radius**-2.5, 0 * k_t]
    np.testing.assert_allclose(constrained_slopes(fields, radius), expected, atol=1e-12)


def test_the_tilt_terms_of_the_constraints_follow_from_the_evolution_equations():
    fields = random_fields(5)
    plain, sources = constrained_slopes(fields, DISTANCES), source(fields, DISTANCES)
    # ∂r = D_r − A D_0, and D_0 K_T = D_r n_r + S_KT; likewise for n_r.
    expected = plain - 0.3 * (plain[::-1] + sources[[K_T, N_R]])
    np.testing.assert_allclose(constrained_slopes(fields, DISTANCES, 0.3), expected, atol=1e-12)


@pytest.mark.parametrize("tilt", [0.0, -0.4])
def test_the_jacobian_is_the_derivative_of_the_source(tilt):
    fields = random_fields(0)
    matrices = jacobian(fields, DISTANCES, tilt)
    for column, nudge in enumerate(np.eye(4)[:, :, None]):
        change = source(fields + nudge, DISTANCES, tilt) - source(fields - nudge, DISTANCES, tilt)
        np.testing.assert_allclose(matrices[:, :, column].T, change / 2, atol=1e-12)


@pytest.mark.parametrize("tilt", [0.0, 0.3])
def test_the_generator_and_the_quadratic_tensor_give_the_whole_change_of_the_source(tilt):
    background, change = background_at_distance(DISTANCES, 0.5), random_fields(1)
    q0, radius = background.fields, background.radius
    expected = background.lapse * (source(q0 + change, radius, tilt) - source(q0, radius, tilt))
    midpoint = np.einsum("sij,js->is", generator(background, change, tilt), change)
    linear = np.einsum("sij,js->is", generator(background, tilt=tilt), change)
    quadratic = np.einsum("ijk,js,ks->is", quadratic_tensor(tilt), change, change)
    np.testing.assert_allclose(midpoint, expected, atol=1e-12)
    np.testing.assert_allclose(linear + background.lapse * quadratic, expected, atol=1e-12)


def test_the_speeds_are_the_eigenvalues_of_the_transport_matrix():
    background, tilt, shift = background_at_distance(np.array([2.0]), 0.5), 0.3, -0.2
    matrix = background.lapse * np.array([[tilt, 1], [1, tilt]]) / (1 - tilt**2) + shift * np.eye(2)
    (inward,), (outward,) = speeds(background, shift, tilt)
    assert np.linalg.eigvalsh(matrix) == pytest.approx([-outward, inward])


def test_the_collision_matrices_in_the_papers_order():
    background = replace(background_at_distance(np.array([1.0]), 0.5), radius=np.array([2.0]))
    heuristic = [[0, 0, -1, 1], [1, 0, 0.5, -1], [-0.5, -0.5, 0, 0], [-0.5, -0.5, -2, 0]]
    constant = np.array([[-2, 2, 2, -2], [0, 0, 0, 0], [1, -1, -1, -3], [1, -1, -3, -1]]).T
    geometric = np.array([[0, 0, 0, 2], [2, 0, -2, 0], [0, 1, 0, 1], [-1, 0, 1, 0]]) / 2
    simplified = np.array([[-2, 2, 2, 0], [0, 0, 0, 0], [1, -1, -1, -1], [1, -1, -3, -1]]).T
    for collision, expected in [
        (collisions.heuristic, heuristic),
        (collisions.effective_constant, constant),
        (collisions.effective_geometric, geometric),
        (collisions.effective, constant + geometric),
        (collisions.effective_simplified, simplified),
    ]:
        np.testing.assert_array_equal(printed(collision(background)), expected)


@pytest.mark.parametrize("problem", [PLAIN, TORTOISE])
def test_the_monitors_measure_the_pulses_violation(problem):
    grid = problem.grid(10)
    background, fields = (
        problem.background(grid.positions()),
        problem.perturbation(grid.positions()),
    )
    pulse, n, radius = fields[K_T], background.fields[N_R], background.radius
    slope = -2 * (background.distance - 6) * pulse
    violation = constraint_violation(Snapshot(0.0, grid, fields), problem)
    np.testing.assert_allclose(violation.momentum, slope + pulse * (1 / radius - n), atol=1e-11)
    np.testing.assert_allclose(violation.energy, slope + pulse * (2 / radius - 3 * n), atol=1e-11)
    assert constraint_violation(Snapshot(0.0, grid, 0 * fields), problem).norms() == (0, 0)


def test_the_prefix_sum_is_the_strictly_lower_triangle():
    values = np.random.default_rng(2).normal(size=8)
    assert prefix_sum(values) == pytest.approx(np.tri(8, k=-1) @ values)


def test_the_integral_is_of_fourth_order():
    def error(cells):
        centres = (np.arange(cells) + 0.5) / cells
        return np.abs(integral_from_edge(np.exp(centres), 1 / cells) - np.expm1(centres)).max()

    assert np.log2(error(32) / error(64)) == pytest.approx(4, abs=0.2)


@pytest.mark.parametrize("problem", [PLAIN, TORTOISE])
def test_the_gauge_integrals_against_closed_forms(problem):
    grid = problem.grid(10)
    background = problem.background(grid.positions())
    depth = background.distance - problem.background(grid.start).distance
    lapse = background.lapse * np.exp(0.01 * depth)
    fields = np.zeros((4, grid.sites))
    fields[A_R], fields[K_R] = 0.01, np.cos(depth) / lapse
    gauge = dynamical_gauge(background, fields, grid.spacing)
    np.testing.assert_allclose(gauge.lapse, lapse, rtol=1e-7)
    np.testing.assert_allclose(gauge.shift * background.stretch, -np.sin(depth), atol=1e-6)


@pytest.mark.parametrize(("interval", "tolerance"), [(0.05, 1e-8), (1.25, 0.02)])
def test_psi4_of_a_travelling_wave(interval, tolerance):
    grid, times = TORTOISE.grid(9), np.arange(0, 20.01, interval)
    phase = 0.4 * (times[:, None] - grid.positions())
    fields = np.stack([0 * phase, 0 * phase, 2 * np.cos(phase), np.sin(phase)], axis=1)
    expected = 0.4 * np.cos(phase) + 0.8j * np.sin(phase)
    np.testing.assert_allclose(psi4(times, fields), expected, atol=tolerance)
    snapshots = (Snapshot(t, grid, f) for t, f in zip(times, fields, strict=True))
    phase = 0.4 * (times - background_at_distance(10.0, 0.5).tortoise)
    expected = 0.4 * np.cos(phase) + 0.8j * np.sin(phase)
    series = record_bins(snapshots, TORTOISE, np.array([TORTOISE.position_of(10.0)]))
    np.testing.assert_allclose(psi4(times, series.fields[..., 0]), expected, atol=tolerance)


@pytest.mark.parametrize("samples", [2, 3, 4, 5, 6])
def test_psi4_of_few_uneven_samples(samples):
    times = np.arange(samples) ** 1.5
    assert psi4(times, np.outer(times, [1, 2, 3, 4])) == pytest.approx([4 - 3j] * samples)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mass": 0}, "--mass"),
        ({"amplitude": float("nan")}, "--amplitude"),
        ({"pulse_width": -1}, "--pulse-width"),
        ({"tilt": -1}, "--tilt"),
        ({"domain_start": -6}, "horizon"),
        ({"domain_stop": 0.1}, "empty"),
        ({"tortoise": True, "domain_start": -1e4}, "overflows"),
        ({"observer": 21}, "--observer"),
        ({"tortoise": True, "observer": 20}, "--observer"),
        ({"pulse_centre": 0.1}, "--pulse-centre"),
        ({"fit_start": 20}, "empty"),
        ({"final_time": 10}, "--fit-stop"),
    ],
)
def test_bad_problems_are_refused_in_one_line(changes, words):
    with pytest.raises(InputError, match=words) as error:
        WebbProblem(**changes)
    assert "\n" not in str(error.value)


def test_problems_can_be_cached():
    assert len({WebbProblem(), WebbProblem(), WebbProblem(shift=-0.1)}) == 2
