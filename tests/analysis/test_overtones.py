import numpy as np
import pytest

from qnr_kernels.analysis.modes import fit_modes
from qnr_kernels.analysis.overtones import overtone_ladder
from qnr_kernels.classical.leaver import leaver_frequency
from qnr_kernels.physics.potentials import PoschlTeller
from qnr_kernels.physics.signal import Signal

TIMES = 0.5 * np.arange(160)
FUNDAMENTAL, OVERTONE = 0.55 - 0.085j, 0.53 - 0.26j


def fitted(amplitudes, noise=0.0):
    values = sum(size * np.exp(-1j * omega * TIMES) for omega, size in amplitudes.items())
    return fit_modes(Signal(TIMES, values + np.random.default_rng(0).normal(0, noise, TIMES.size)))


@pytest.mark.parametrize(("spin", "ell"), [(0, 0), (0, 1), (1, 1), (2, 2), (2, 3), (2, 8)])
def test_the_prior_holds_the_overtones_of_a_black_hole(spin, ell):
    fundamental, *overtones = (leaver_frequency(spin, ell, n) for n in range(4))
    assert overtone_ladder(fundamental, overtones[::-1], [0] * 3) == [2, 1, 0]


def test_the_prior_holds_the_overtones_of_poschl_teller_at_either_sign_of_frequency():
    fundamental, *overtones = (PoschlTeller().frequency(n) for n in range(4))
    assert overtone_ladder(fundamental, overtones, [0] * 3) == [0, 1, 2]
    mirrored = [-omega.conjugate() for omega in overtones]
    assert overtone_ladder(-fundamental.conjugate(), mirrored, [0] * 3) == [0, 1, 2]
    assert overtone_ladder(fundamental, mirrored, [0] * 3) == []


@pytest.mark.parametrize("other", [0.63 - 0.18j, 0.44 - 0.24j, 0.8 - 0.26j, 0.5 - 0.43j])
def test_another_mode_is_listed_but_is_not_the_overtone(other):
    fit = fitted({FUNDAMENTAL: 1, OVERTONE: 0.06, other: 0.01})
    assert len(fit.modes) == 3
    assert fit.overtones[0].omega == pytest.approx(OVERTONE)


@pytest.mark.parametrize("other", [0.63 - 0.18j, 0.8 - 0.26j, 0.5 - 0.43j])
def test_no_mode_stands_in_for_an_overtone_that_is_missing(other):
    assert fitted({FUNDAMENTAL: 1, other: 0.01}).overtones == ()


@pytest.mark.parametrize("noise", [1e-4, 1e-7, 1e-10])
def test_every_listed_mode_of_an_endless_series_is_near_a_true_one(noise):
    series = {PoschlTeller().frequency(n): 0.5**n for n in range(12)}
    fit = fitted(series, noise)
    assert fit.overtones
    for mode in fit.modes:
        assert min(abs(mode.omega - omega) for omega in series) < 0.1
