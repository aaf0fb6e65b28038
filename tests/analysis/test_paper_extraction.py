import numpy as np
import pytest

from qnr_kernels.analysis.modes import NoModeFoundError
from qnr_kernels.analysis.paper_bins import BinSeries, radial_bins, record_bins, ringdown_windows
from qnr_kernels.analysis.paper_extraction import FITS, bootstrap_mean, extract_frequency
from qnr_kernels.analysis.paper_fits import fit_damped_sine, fit_integrated_sinusoids
from qnr_kernels.analysis.smoothing import SMOOTHINGS, gaussian, moving_average, savitzky_golay
from qnr_kernels.classical.webb import solve_webb
from qnr_kernels.errors import InputError
from qnr_kernels.physics.webb.problem import LATE_TIME_PROBLEM, WebbProblem

OMEGA = 0.37 - 0.04j
PROBLEM = WebbProblem(final_time=40, fit_start=10, fit_stop=35)
TIMES, POSITIONS = np.arange(0, 40, 0.15), np.linspace(8, 12, 7)


def ringdown(mass=0.5):
    wave = 1e-6 * np.exp(-1j * OMEGA / mass * (TIMES[:, None] - POSITIONS - 2))
    return np.stack([0 * wave.real, 0 * wave.real, 0.7 * wave.imag, wave.real], axis=1)


def noise(seed):
    return 1e-7 * np.random.default_rng(seed).normal(size=(len(TIMES), 4, len(POSITIONS)))


def extract(fields, *arguments, problem=PROBLEM, **options):
    series = BinSeries(TIMES, POSITIONS[: fields.shape[-1]], fields)
    return extract_frequency(series, problem, *arguments, **options)


@pytest.mark.parametrize("seed", range(10))
def test_the_damped_sine_recovers_its_own_curve(seed):
    a, b, t0, power = np.random.default_rng(seed).uniform([0.2, -0.2, 0, -99], [3, 0.2, 9, 99])
    values = 10**power * np.exp(b * TIMES) * np.sin(a * (TIMES - t0))
    assert fit_damped_sine(TIMES, values) == pytest.approx(a + 1j * b, abs=1e-6)


def test_the_integrated_fit_finds_the_larger_of_two_modes():
    def integrated(amplitude, real, imag, phase):
        angle = real * TIMES + phase
        envelope = amplitude * np.exp(-imag * TIMES) / (real**2 + imag**2)
        return envelope * (-imag * np.cos(angle) + real * np.sin(angle))

    values = integrated(0.1, 0.45, 0.09, 0.3) + integrated(1, 0.75, 0.06, 1.0)
    values = values + 1j * (integrated(0.2, 0.45, 0.09, -1.0) + integrated(0.5, 0.75, 0.06, 2.0))
    assert fit_integrated_sinusoids(TIMES, values, 2) == pytest.approx(0.75 - 0.06j, abs=1e-5)


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("fit", FITS)
def test_smoothing_leaves_a_clean_frequency_alone(fit, smoothing):
    found = extract(ringdown()[..., :3], fit, smoothing, modes=1)
    assert found.omega == pytest.approx(OMEGA, abs=1e-5)


def test_the_frequency_is_in_units_of_the_mass():
    problem = WebbProblem(mass=1, final_time=40, fit_start=10, fit_stop=35)
    assert extract(ringdown(mass=1), problem=problem).omega == pytest.approx(OMEGA, abs=1e-5)


def test_the_uncertainty_matches_the_error_in_noise():
    results = [extract(ringdown() + noise(seed), "integrated", modes=1) for seed in range(8)]
    error = np.sqrt(np.mean([abs(result.omega - OMEGA) ** 2 for result in results]))
    assert 0.5 < error / np.mean([result.uncertainty for result in results]) < 2
    assert error < 0.003


@pytest.mark.parametrize("smoothing", ["none", "average-both", "savitzky-golay"])
@pytest.mark.parametrize("fit", FITS)
def test_noise_on_an_offset_holds_no_mode(fit, smoothing):
    with pytest.raises(NoModeFoundError, match="oscillation"):
        extract(noise(0)[..., :2] + 3e-7, fit, smoothing)


@pytest.mark.parametrize(("value", "words"), [(0.0, "zero"), (np.inf, "overflowed")])
def test_empty_or_overflowed_fields_hold_no_mode(value, words):
    with pytest.raises(NoModeFoundError, match=words):
        extract(np.full_like(ringdown(), value))


def test_the_windows_cut_out_what_comes_before_the_ringdown():
    burst = 2e-5 * np.exp(-((TIMES - 2) ** 2))[:, None, None] * np.sin(3 * TIMES)[:, None, None]
    assert extract(ringdown() + burst).omega == pytest.approx(OMEGA, abs=1e-5)
    assert abs(extract(ringdown() + burst, whole_signal=True).omega - OMEGA) > 0.01


def test_the_windows_follow_outgoing_light_and_wait_for_the_pulse():
    problem = WebbProblem(tortoise=True, domain_start=-6, domain_stop=26)
    observer, pulse = problem.position_of(10), problem.position_of(6)
    starts, stops = ringdown_windows(problem, np.array([observer, observer + 3, pulse - 5]))
    assert starts == pytest.approx([8, 11, 7])
    assert stops[:2] == pytest.approx([20, 23])


@pytest.mark.parametrize("qubits", [1, 4, 8, 30])
def test_the_bins_are_few_distinct_sites(qubits):
    grid = PROBLEM.grid(qubits)
    sites = (radial_bins(PROBLEM, grid) - grid.start) / grid.spacing - 0.5
    assert sites == pytest.approx(np.unique(sites.round()), abs=1e-3)
    assert 2 <= len(sites) <= 24


def test_both_fits_find_the_late_time_mode():
    problem = LATE_TIME_PROBLEM
    series = record_bins(
        solve_webb(problem, 9), problem, radial_bins(problem, problem.grid(9))[::6]
    )
    for fit in FITS:
        omega = extract_frequency(series, problem, fit).omega
        assert omega == pytest.approx(0.209854 + 0.071684j, abs=1e-5)


def test_the_damped_sine_is_well_conditioned_on_the_default_problem():
    problem = WebbProblem()
    coarse = record_bins(solve_webb(problem, 8), problem)
    fine = record_bins(solve_webb(problem, 9), problem, coarse.positions)
    first, second = (extract_frequency(series, problem).omega for series in (coarse, fine))
    assert first == pytest.approx(second, rel=2e-3)


def test_the_filters_against_their_textbook_weights():
    spike = np.eye(31)[15]
    assert moving_average(spike, 0)[12:19] == pytest.approx([0, 0.2, 0.2, 0.2, 0.2, 0.2, 0])
    assert 429 * savitzky_golay(spike)[15:21] == pytest.approx([89, 84, 69, 44, 9, -36])
    assert gaussian(spike)[16] == pytest.approx(np.exp(-0.5) / np.sqrt(2 * np.pi), rel=1e-4)


@pytest.mark.parametrize("name", SMOOTHINGS)
@pytest.mark.parametrize("length", [1, 2, 4, 6])
def test_short_series_can_be_smoothed(name, length):
    assert SMOOTHINGS[name](np.ones((length, 4, length))) == pytest.approx(1)


def test_the_bootstrap_is_seeded_and_gives_the_standard_error():
    values = np.random.default_rng(0).normal(size=(40, 2)) @ [1, 3j]
    result = bootstrap_mean(values, 1)
    assert result.omega == bootstrap_mean(values, 1).omega != bootstrap_mean(values, 2).omega
    assert result.omega == pytest.approx(values.mean(), abs=0.05)
    assert result.uncertainty == pytest.approx(values.std() / 40**0.5, rel=0.1)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fit": "damped-sin"}, "damped-sine"),
        ({"smoothing": "gauss"}, "gaussian"),
        ({"fit": "integrated", "modes": 0}, "modes"),
        ({"seed": -1}, "--seed"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        extract(ringdown(), **options)


def test_misshapen_fields_are_refused():
    with pytest.raises(InputError, match="shaped"):
        extract(ringdown()[:, :2])
