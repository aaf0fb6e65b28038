import numpy as np
import pytest

from qnr_kernels.analysis.modes import Mode, NoModeFoundError, fit_modes
from qnr_kernels.analysis.ringdown import fit_ringdown
from qnr_kernels.physics.signal import Signal

SLOW, FAST = 0.3737 - 0.089j, 0.3467 - 0.2739j
TIMES = np.linspace(0, 60, 121)


def two_modes(times):
    return np.exp(-1j * SLOW * times) + 0.6j * np.exp(-1j * FAST * times)


def spaced(kind, count):
    if kind == "even":
        return np.linspace(0, 80, count)
    if kind == "gap":
        return np.append(np.linspace(0, 20, count // 2), np.linspace(35, 80, count // 2))
    return np.append(0, np.sort(np.random.default_rng(0).uniform(0, 80, count)))


@pytest.mark.parametrize("part", [np.real, np.asarray])
@pytest.mark.parametrize("count", [40, 25_000])
@pytest.mark.parametrize("kind", ["even", "random", "gap"])
def test_two_overlapping_modes_come_back(kind, count, part):
    times = spaced(kind, count)
    values = part(two_modes(times))
    fit = fit_modes(Signal(times, values))
    assert [mode.omega for mode in fit.modes] == pytest.approx([SLOW, FAST], abs=1e-9)
    assert [mode.amplitude for mode in fit.modes] == pytest.approx([1, 0.6j], abs=1e-6)
    assert fit.overtones == fit.modes[1:]
    np.testing.assert_allclose(part(fit(times)), values, atol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_any_three_separate_modes_come_back_in_any_units(seed):
    rng = np.random.default_rng(seed)
    omegas = rng.uniform(0, 0.5, 3) + np.array([-2, 0.2, 1]) - 1j * rng.uniform(0.02, 0.2, 3)
    unit, size = 10.0 ** rng.integers(-6, 6), 10.0 ** rng.integers(-200, 200)
    values = size * np.exp(-1j * np.outer(TIMES, omegas)).sum(axis=1)
    fit = fit_modes(Signal((TIMES + 1000) * unit, values))
    found = np.sort_complex([mode.omega * unit for mode in fit.modes])
    np.testing.assert_allclose(found, omegas, atol=1e-8)
    assert fit.fundamental.omega * unit == pytest.approx(omegas[np.argmax(omegas.imag)])


def test_only_the_window_is_fitted():
    values = np.where((TIMES < 10) | (TIMES > 50), np.nan, two_modes(TIMES).real)
    fit = fit_modes(Signal(TIMES, values), 10, 50)
    assert (fit.start, fit.stop) == (10, 50)
    assert fit.fundamental.amplitude == pytest.approx(np.exp(-10j * SLOW))


def test_a_growing_mode_is_the_fundamental_only_on_request():
    signal = Signal(TIMES, (np.exp(-1j * (0.21 + 0.03j) * TIMES) + np.exp(-1j * SLOW * TIMES)).real)
    assert fit_modes(signal).fundamental.omega == pytest.approx(SLOW)
    assert fit_modes(signal, growing=True).fundamental.omega == pytest.approx(0.21 + 0.03j)


def test_an_offset_and_a_tail_are_not_the_fundamental():
    values = np.exp(-1j * SLOW * TIMES).real + 0.5 + 3 / (TIMES + 10)
    assert fit_modes(Signal(TIMES, values)).fundamental.omega == pytest.approx(SLOW, abs=1e-6)


def test_a_ripple_at_the_sampling_scale_is_not_the_fundamental():
    values = np.exp(-1j * SLOW * TIMES).real + 0.2 * np.cos(6 * TIMES)
    assert fit_modes(Signal(TIMES, values)).fundamental.omega == pytest.approx(SLOW)


def test_a_decay_without_ringing_is_a_mode():
    fit = fit_modes(Signal(TIMES, np.exp(-0.1 * TIMES)))
    assert fit.fundamental.omega == pytest.approx(-0.1j)


@pytest.mark.parametrize("fading", [False, True])
def test_the_uncertainty_holds_the_truth_about_two_times_in_three(fading):
    rng, times = np.random.default_rng(0), TIMES[::3]
    clean = np.exp(-1j * SLOW * times).real
    pulls = []
    for _ in range(40):
        noise = 0.02 * rng.standard_normal(times.size) * (np.exp(-times / 40) if fading else 1)
        mode = fit_modes(Signal(times, clean + noise)).fundamental
        pulls.append(abs(mode.omega - SLOW) / mode.uncertainty)
    assert 0.55 < np.mean(np.array(pulls) < 1) < 0.9
    assert max(pulls) < 4


@pytest.mark.parametrize(("count", "draws"), [(8, 20), (16, 10), (32, 6), (110, 4)])
def test_pure_noise_has_no_mode(count, draws):
    rng = np.random.default_rng(count)
    for draw in range(draws):
        noise = rng.standard_normal(count) + 1j * (draw % 2) * rng.standard_normal(count)
        with pytest.raises(NoModeFoundError, match=r"^no mode found"):
            fit_modes(Signal(np.arange(count), noise))


def test_even_samples_never_give_an_alias():
    rng, times = np.random.default_rng(0), 3.5 * np.arange(16)
    clean = np.exp(-0.05 * times) * (np.cos(0.38 * times) + 0.5 * np.cos(0.51 * times))
    for _ in range(12):
        fit = fit_modes(Signal(times, clean + rng.normal(0, 0.03, times.size)), noiseless=True)
        assert all(term.omega.real < 1.001 * np.pi / 3.5 for term in fit.modes + fit.background)


def test_a_caller_may_vouch_for_samples_too_few_to_tell_from_noise():
    times = 7.0 * np.arange(8)
    signal = Signal(times, np.exp(-0.03 * times) * (np.cos(0.27 * times) + 0.3 * np.sin(times)))
    with pytest.raises(NoModeFoundError):
        fit_modes(signal)
    mode = fit_modes(signal, noiseless=True).fundamental
    assert abs(mode.omega - (0.27 - 0.03j)) < 2 * mode.uncertainty


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (0 * TIMES, "is zero"),
        (np.where(TIMES == 5, np.inf, 1), "not finite"),
        (np.cos(TIMES[:5]), "holds 5 samples"),
        (0 * TIMES + 2, "no decaying term"),
    ],
)
@pytest.mark.parametrize("fit", [fit_modes, fit_ringdown])
def test_signals_without_a_mode_say_why(fit, values, cause):
    with pytest.raises(NoModeFoundError, match=f"^no mode found: .*{cause}"):
        fit(Signal(TIMES[: values.size], values))


def test_the_ringdown_is_found_after_an_inspiral():
    times = np.arange(-300.0, 120)
    phase = np.where(times < 0, -20 * np.log1p(np.abs(times) / 54), SLOW.real * times)
    size = np.where(times < 0, (1 + np.abs(times) / 20) ** -0.5, np.exp(SLOW.imag * times))
    fit = fit_ringdown(Signal(times, size * np.exp(-1j * phase)))
    assert fit.start == 0
    assert fit.fundamental.omega == pytest.approx(SLOW)


def test_the_ringdown_is_found_before_a_long_stretch_of_offset_noise():
    times = 0.5 * np.arange(100_000)
    noise = 0.01 * np.random.default_rng(0).standard_normal(times.size)
    fit = fit_ringdown(Signal(times, np.exp(-1j * SLOW * times).real + 0.1 + noise))
    assert fit.stop < 200
    assert abs(fit.fundamental.omega - SLOW) < 3 * fit.fundamental.uncertainty < 0.01


def test_a_signal_that_grows_has_a_growing_mode():
    fit = fit_ringdown(Signal(TIMES, np.exp(-1j * (0.21 + 0.07j) * TIMES).real))
    assert fit.fundamental.omega == pytest.approx(0.21 + 0.07j)


def test_a_mode_prints_the_digits_that_its_uncertainty_supports():
    assert str(Mode(0.3736716 - 0.0889623j, 1, 0.0012)) == "0.3737 − 0.0890i ± 0.0012"
