"""The fit that knows its noise, and the sharing of shots, on signals made from known modes."""

import numpy as np
import pytest

from qnr_kernels.analysis.leftovers import LIKELY_SHARE, leftovers
from qnr_kernels.analysis.modes import NoModeFoundError
from qnr_kernels.analysis.shares import frequency_influence, shot_shares, whole_copies
from qnr_kernels.analysis.weighted import disc_radius, fit_exact, fit_weighted
from qnr_kernels.physics.potentials import PoschlTeller

LAGS = np.arange(6.0, 42, 1.7)
OMEGA, *OVERTONES = (PoschlTeller().frequency(n) for n in range(3))


def ringing(*terms, lags=LAGS):
    return sum((size * np.exp(-1j * omega * lags)).real for size, omega in terms)


BARRIER = ringing((1.0, OMEGA), (0.2j, OVERTONES[0]), (-0.8, OVERTONES[1]))


def expected_error(lags, omega, deviations):
    """By the linear response, with the leftovers' bias, and averaged over the phase."""
    influences = np.array([frequency_influence(lags, omega, a, deviations) for a in (1, 1j)])
    bias = LIKELY_SHARE * influences @ leftovers(lags, omega, 1.0)
    return np.hypot(np.linalg.norm(influences * deviations), np.linalg.norm(bias)) / np.sqrt(2)


def test_the_uncertainty_covers_noise_and_overtones_that_are_not_fitted():
    rng, deviations = np.random.default_rng(0), 2e-3 * np.linspace(2, 0.5, LAGS.size)
    fits = [fit_weighted(LAGS, rng.normal(BARRIER, deviations), deviations) for _ in range(40)]
    inside = [abs(fit.fundamental.omega - OMEGA) < fit.fundamental.uncertainty for fit in fits]
    assert 0.55 < np.mean(inside) < 0.88
    assert {len(fit.modes) for fit in fits} == {1}
    expected = expected_error(LAGS, OMEGA, deviations)
    assert fits[0].fundamental.uncertainty == pytest.approx(expected, rel=0.3)


def test_a_sample_that_is_known_to_be_poor_does_no_harm():
    values, deviations = BARRIER.copy(), np.full(LAGS.size, 1e-5)
    values[12], deviations[12] = 0.5, 1.0
    assert abs(fit_weighted(LAGS, values, deviations).fundamental.omega - OMEGA) < 2e-4


def test_chi_squared_calls_for_a_second_mode():
    deviations, other = np.full(LAGS.size, 1e-4), 0.9 - 0.08j
    values = np.random.default_rng(1).normal(BARRIER + ringing((0.1, other)), deviations)
    found = fit_weighted(LAGS, values, deviations).modes
    assert [mode.omega for mode in found] == pytest.approx([OMEGA, other], abs=3e-3)


def test_a_shared_offset_is_allowed_for():
    deviations = np.full(LAGS.size, 1e-4)
    found = fit_weighted(LAGS, BARRIER + 0.004, deviations, offset=0.004).fundamental
    assert abs(found.omega - OMEGA) < 2 * found.uncertainty < 5e-3


@pytest.mark.parametrize("count", [5, 21])
@pytest.mark.parametrize("fading", [0.0, 0.5, 0j, 0.3 + 0.4j])
def test_noise_and_plain_fading_hold_no_mode(count, fading):
    rng, lags, deviations = np.random.default_rng(2), LAGS[:count], np.full(count, 0.01)
    for _ in range(5):
        noise = rng.normal(size=(count, 2)) @ [0.01, 0.01j * isinstance(fading, complex)]
        with pytest.raises(NoModeFoundError):
            fit_weighted(lags, fading * np.exp(-0.1 * lags) + noise, deviations)


@pytest.mark.parametrize("unit", [1.0, 1e-4, 300.0])
def test_a_dozen_exact_samples_give_the_fundamental_in_any_unit(unit):
    found = fit_exact(unit * LAGS[:12], BARRIER[:12], np.zeros(12)).fundamental
    assert abs(found.omega * unit - OMEGA) < 2e-4


@pytest.mark.parametrize("sign", [1, -1])
def test_complex_samples_give_a_signed_frequency_and_an_uncertainty_that_covers(sign):
    rng, deviations = np.random.default_rng(0), 2e-3 * np.linspace(2, 0.5, LAGS.size)
    clean = np.exp(-1j * np.outer(LAGS, [OMEGA, *OVERTONES])) @ [1, 0.2j, -0.8]
    clean, omega = (clean, OMEGA) if sign > 0 else (clean.conj(), -OMEGA.conjugate())
    noises = rng.normal(size=(40, LAGS.size, 2)) @ [1, 1j] * deviations
    fits = [fit_weighted(LAGS, clean + noise, deviations) for noise in noises]
    pulls = [abs(fit.fundamental.omega - omega) / fit.fundamental.uncertainty for fit in fits]
    assert 0.55 < np.mean(np.less(pulls, 1)) < 0.9
    assert max(pulls) < 3
    assert {len(fit.modes) for fit in fits} == {1}
    assert np.abs(fits[0](LAGS) - clean)[LAGS > 20].max() < 5e-3
    # Both parts tell more than one, and a phase changes nothing.
    real = fit_weighted(LAGS, (clean + noises[0]).real, deviations).fundamental
    turned = fit_weighted(LAGS, np.exp(1j) * (clean + noises[0]), deviations).fundamental
    assert turned.uncertainty < 0.85 * real.uncertainty
    assert turned.omega == pytest.approx(fits[0].fundamental.omega, abs=1e-6)
    assert fit_exact(LAGS, clean, 0 * deviations).fundamental.omega == pytest.approx(omega, 1e-4)


@pytest.mark.parametrize("size", [0.3, 1.0])
def test_a_counter_rotating_mode_is_told_from_the_fundamental(size):
    omegas, deviations = [OMEGA, -0.3 - 0.11j if size < 1 else -OMEGA.conjugate()], 0 * LAGS + 1e-4
    noise = np.random.default_rng(1).normal(size=(LAGS.size, 2)) @ [1e-4, 1e-4j]
    found = fit_weighted(LAGS, np.exp(-1j * np.outer(LAGS, omegas)) @ [1, size] + noise, deviations)
    assert [mode.omega for mode in found.modes] == pytest.approx(omegas, abs=2e-3)


def test_shares_beat_even_shots():
    even = np.full(LAGS.size, 3e-3)
    shares = shot_shares(LAGS, 0.39 - 0.083j, even)
    assert shares.sum() == pytest.approx(1)
    shared = even / np.sqrt(shares * LAGS.size)
    assert expected_error(LAGS, OMEGA, shared) < expected_error(LAGS, OMEGA, even)
    assert shares[0] < 0.2 / LAGS.size  # The overtones drown the first lag.


def test_every_circuit_gets_a_copy_and_the_total_is_kept():
    assert whole_copies(np.array([0.6, 1e-9, 0.1, 0.3]), 21).tolist() == [12, 1, 2, 6]


@pytest.mark.parametrize("minor", [0, 0.5, 1])
def test_the_disc_holds_its_share_of_an_ellipse(minor):
    spread = np.diag([1.0, minor])
    points = spread @ np.random.default_rng(3).normal(size=(2, 20_000))
    assert np.mean(np.hypot(*points) < disc_radius(spread)) == pytest.approx(0.683, abs=0.015)
