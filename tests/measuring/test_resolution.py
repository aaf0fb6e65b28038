import numpy as np
import pytest

from qnr_kernels import Case, measure
from qnr_kernels.analysis.modes import fit_modes
from qnr_kernels.measuring import neighbours
from qnr_kernels.measuring.resolution import frequency_warnings
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.physics.signal import Signal
from qnr_kernels.problems.observation import Observation


def judged(**options):
    """The error against the exact frequency, which the warnings never see, and the warnings."""
    setup = resolve(Case(**{"kernel": "evolution", "engine": "structured", **options}))
    observation = setup.observe(setup.samples())
    fit, exact = setup.experiment.fit(observation), setup.problem.exact_frequency()
    return abs(fit.fundamental.omega / exact - 1), " ".join(
        frequency_warnings(setup, observation, fit)
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"ell": 12, "grid_qubits": 7}, "--grid-qubits"),
        ({"ell": 12, "grid_qubits": 5, "engine": "classical"}, "too coarse"),
        ({"model": "poschl-teller", "barrier_height": 10.0, "grid_qubits": 7}, "--grid-qubits"),
        ({"fit_start": 0.0, "fit_stop": 10.0, "grid_qubits": 8}, "before the ringing"),
        ({"ell": 8, "fit_start": 16.3, "fit_stop": 19.3, "grid_qubits": 9}, "--fit-stop"),
    ],
)
def test_a_wrong_frequency_is_warned_of_with_its_remedy(options, words):
    error, warnings = judged(**options)
    assert error > 0.02
    assert words in warnings


def test_the_damping_is_judged_apart_and_the_remedy_works():
    error, warnings = judged(ell=12, grid_qubits=8)
    assert error < 0.01
    assert "of the damping); use --grid-qubits 9 or more" in warnings
    assert judged(ell=12, grid_qubits=9)[1] == ""


def test_approximate_loading_is_told_from_the_grid():
    error, warnings = judged(grid_qubits=8, tolerance=0.05)
    assert error > 0.01
    assert "by approximate loading; use a smaller --tolerance" in warnings
    assert "not resolved" not in warnings


@pytest.mark.parametrize("seed", range(5))
def test_any_multipole_is_right_or_warned_of(seed):
    rng = np.random.default_rng(seed)
    options = {"spin": int(rng.integers(3)), "ell": int(rng.integers(2, 21))}
    error, warnings = judged(**options, grid_qubits=6 + seed)
    assert error > 0.002 if warnings else error < 0.02


def test_a_costly_run_is_compared_with_a_coarser_grid_alone(monkeypatch):
    grids, frequency = [], neighbours._frequency
    monkeypatch.setattr(neighbours, "_MOST_WORK_TO_REFINE", 0)
    monkeypatch.setattr(neighbours, "_frequency", lambda s, m: grids.append(m) or frequency(s, m))
    assert judged(grid_qubits=8)[1] == ""
    assert "not resolved" in judged(grid_qubits=6)[1]
    assert grids == [7, 5]


def test_a_frequency_that_changes_within_the_window_is_warned_of():
    times = np.arange(25, 80, 0.5)
    signal = Signal(times, np.exp(-0.03 * times) * np.cos(0.3 * times + 0.05 * np.abs(times - 52)))
    setup = resolve(Case(kernel="evolution", engine="structured", grid_qubits=8))
    assert "drifts" in " ".join(frequency_warnings(setup, Observation(signal), fit_modes(signal)))


def test_a_record_without_a_mode_has_a_warning_as_well_as_a_reason():
    record = measure(Case(kernel="evolution", engine="structured", grid_qubits=3, target=None))
    assert record.reason.startswith("no mode found")
    assert record.doubtful
    assert any("--grid-qubits" in warning for warning in record.warnings)


def test_webb_is_not_told_to_resolve_a_mode_that_it_does_not_have():
    setup = resolve(Case(kernel="evolution", model="webb", engine="classical", grid_qubits=6))
    observation = setup.observe(setup.samples())
    assert frequency_warnings(setup, observation, setup.experiment.fit(observation)) == []
