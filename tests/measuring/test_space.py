"""The models in 3+1, from a case to its frequency."""

import numpy as np
import pytest

from qnr_kernels import Case, InputError, measure
from qnr_kernels.analysis.convergence import signal_error
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.physics.signal import Signal
from qnr_kernels.physics.space.loading import Loading
from qnr_kernels.physics.space.radial import Radial

EXTREMAL = 0.6265728 - 0.0887483j
"""ℓ = 2 on f = (1 − 1/r)², which --metric also gives."""


def observed(**options):
    setup = resolve(Case(target=None, **options))
    return setup, setup.observe(setup.samples())


def mode(**options):
    setup, observation = observed(**options)
    return setup.experiment.fit(observation).fundamental


def half_over_r(x, y, z):
    return 0.5 / np.sqrt(x * x + y * y + z * z)


def alpha(*point):
    return (1 - half_over_r(*point)) / (1 + half_over_r(*point))


def psi(*point):
    return 1 + half_over_r(*point)


def test_schwarzschild_rings_at_leavers_frequency_and_is_drawn():
    record = measure(Case(model="schwarzschild-3d", grid_qubits=6, target=None, spacetime=True))
    assert (record.leaver_real, record.leaver_imag) == pytest.approx((0.483644, -0.096759), 1e-5)
    assert record.error_vs_leaver < 5e-3
    assert (record.warnings, record.gates_checked, record.readout) == ([], "smaller", "overlap")
    assert record.preparation_probability == 1
    pictures = np.array(record.slice_values)
    assert pictures.shape == (len(record.slice_times), len(record.slice_y), len(record.slice_x))
    # The pulse starts on the light ring, r = 1 + √3/2, and leaves it.
    across = np.abs(pictures[0]).max(axis=0).argmax()
    assert abs(record.slice_x[across]) == pytest.approx(1.87, abs=0.25)
    assert np.abs(pictures[-1]).max() < 0.6


def test_two_holes_at_no_separation_ring_as_one_extremal_hole():
    assert mode(model="binary-3d", separation=0, grid_qubits=5).omega == pytest.approx(
        EXTREMAL, 5e-3
    )


def test_the_rule_serves_a_charged_hole_given_as_formulas():
    conformal = "((1 + 0.5/r)^2 - 0.16/r^2)"
    own = mode(alpha=f"(1 - 0.09/r^2)/{conformal}", psi=f"sqrt{conformal}", ell=3, grid_qubits=5)
    line = mode(metric="1 - 2/r + 0.64/r^2", ell=3, readout="overlap", grid_qubits=9)
    assert abs(own.omega - line.omega) < min(2 * own.uncertainty, 0.015 * abs(line.omega))


def test_own_functions_and_another_mass_give_the_same_signal():
    built_in = observed(model="schwarzschild-3d", grid_qubits=3)[1].signal
    own = observed(alpha=alpha, psi=psi, grid_qubits=3)[1].signal
    heavy = observed(model="schwarzschild-3d", mass=100, grid_qubits=3)[1].signal
    np.testing.assert_allclose(own.values, built_in.values, atol=1e-6)
    np.testing.assert_allclose(heavy.values, built_in.values, atol=1e-6)
    np.testing.assert_allclose(heavy.times, 100 * built_in.times, rtol=1e-6)


def test_an_axis_with_no_mirror_holds_both_halves():
    def tilted(x, y, z):
        return psi(x, y, z) * (1 + 1e-8 * np.tanh(x + y + z))

    setup, whole = observed(alpha=alpha, psi=tilted, grid_qubits=4, ell=3)
    assert [line.parity for line in setup.problem.settings.lines] == [0, 0, 0]
    assert (
        signal_error(whole.signal, observed(alpha=alpha, psi=psi, grid_qubits=3, ell=3)[1].signal)
        < 1e-4
    )


def test_two_holes_converge_on_the_classical_solver_at_second_order():
    def early(**options):
        signal = observed(model="binary-3d", final_time=5, **options)[1].signal
        return Signal(signal.times, signal.values)

    reference = early(engine="classical", grid_qubits=5)
    coarse, fine = (signal_error(early(grid_qubits=size), reference) for size in (4, 5))
    assert np.log2(coarse / fine) == pytest.approx(2, abs=0.2)
    assert signal_error(early(engine="classical", grid_qubits=4), reference) < coarse / 5


def test_the_uncertainty_of_two_holes_covers_their_error():
    """The frequency is that of bench/axisymmetric.py."""
    found = mode(model="binary-3d", grid_qubits=5)
    assert found.uncertainty > abs(found.omega - (0.7587 - 0.1020j)) / 2


@pytest.mark.parametrize("model", ["schwarzschild-3d", "binary-3d"])
def test_squared_distances_give_the_same_medium_as_the_metric(model):
    loading = Loading(resolve(Case(model=model, mesh="uniform", grid_qubits=9)).problem.settings)
    cells = np.random.default_rng(0).geometric(0.03, (3, 500)).clip(max=511) - 1
    functions = [*(f.angles for f in loading.lapse), loading.pulse, loading.leakage(0.1)]
    assert all(isinstance(function, Radial) for function in functions)

    class Tabulated(Loading):
        time_step = loading.time_step

        def _radial(self, of, kinks=1):
            return None

    plain = Tabulated(loading.problem)
    sines = np.ones((6, 1))
    for factor in loading.lapse:
        sines = sines * np.sin(np.atleast_2d(factor.angles(*cells))[:6] / 2)
    np.testing.assert_allclose(sines, np.sin(plain.lapse[0].angles(*cells)[:6] / 2), rtol=1e-7)
    np.testing.assert_allclose(functions[-1](*cells), plain.leakage(0.1)(*cells), atol=1e-9)
    pulses = [each.pulse(*cells) for each in (loading, plain)]
    np.testing.assert_allclose(*(pulse / np.linalg.norm(pulse) for pulse in pulses), atol=1e-9)


def test_a_pulse_with_no_table_is_post_selected_and_simulated():
    options = {"model": "schwarzschild-3d", "mesh": "uniform", "grid_qubits": 6}
    setup, rounded = observed(**options, tolerance=0.01, rotation_method="arithmetic")
    assert (
        0.99
        < setup.experiment.scheme.facts(setup.experiment.request)["preparation_probability"]
        < 1
    )
    evolution = setup.evolution
    assert evolution.kernel().counts.gates["measure"] == 1 + 2 * evolution.steps + 5
    assert 1e-5 < signal_error(rounded.signal, observed(**options)[1].signal) < 0.05


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--grid-qubits 14", "GB of memory"),
        ("--grid-qubits 14 --engine classical", "GB of memory"),
        ("--engine aer", "limit of 4"),
        ("--engine sampler", "limit of 4"),
        ("--readout field", "only --readout overlap"),
        ("--ell 5", "from 1 to 4"),
        ("--separation 1", "does not apply"),
        ("--domain-stop 8 --fit-stop 40", "use --domain-stop 20"),
    ],
)
def test_refusals(qnr, options, words):
    assert words in qnr(f"evolve --model schwarzschild-3d {options}").refusal()


@pytest.mark.parametrize(
    ("functions", "words"),
    [
        ({"alpha": alpha}, "needs both"),
        ({"alpha": "1", "psi": "1"}, "no light ring"),
        ({"alpha": lambda r: r, "psi": psi}, "three NumPy arrays"),
        ({"alpha": alpha, "psi": lambda x, y, z: -x}, "finite and positive"),
    ],
)
def test_bad_metrics_are_refused(functions, words):
    with pytest.raises(InputError, match=words):
        measure(Case(**functions, grid_qubits=3))
