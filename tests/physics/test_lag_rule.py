"""The overlap readout's default pulse, domain and lags."""

import re

import numpy as np
import pytest

from qnr_kernels.errors import InputError
from qnr_kernels.physics.discretisation import Discretisation, Noise
from qnr_kernels.physics.overlap import lag_problem
from qnr_kernels.physics.potentials import PoschlTeller

STRETCHED = Discretisation(32, 0.5, 4, 1)
SETTINGS = [
    *("pulse_centre", "pulse_width", "domain_start", "domain_stop"),
    *("fit_start", "fit_stop", "final_time"),
]


def problem(lattice=STRETCHED, noise=Noise(), potential=PoschlTeller(), **given):  # noqa: B008
    return lag_problem(potential, lattice, noise, **given)


@pytest.mark.parametrize("noise", [Noise(), Noise(1000), Noise(10**9), Noise(10**5, True)])
@pytest.mark.parametrize(
    "lattice",
    [
        Discretisation(2, 1, 2, 2),
        Discretisation(8, 1, 2, 2),
        STRETCHED,
        Discretisation(2**30, 1, 2, 2),
    ],
)
def test_a_record_s_settings_give_its_problem_again(lattice, noise):
    first = problem(lattice, noise)
    assert problem(lattice, noise, **{name: getattr(first, name) for name in SETTINGS}) == first


def test_the_rule_has_no_unit_of_its_own():
    plain, scaled = problem(), problem(potential=PoschlTeller(0.15e-6, 5e3))
    for name in SETTINGS:
        assert getattr(scaled, name) == pytest.approx(1e3 * getattr(plain, name), abs=1e-6)


@pytest.mark.parametrize(
    "given",
    [
        {"pulse_width": 7.3},
        {"pulse_centre": 9.1},
        {"final_time": 61.234},
        {"fit_start": 40.0},
        {"fit_stop": 21.0},
        {"domain_start": -11.0},
        {"domain_start": -15.0, "domain_stop": 90.0},
    ],
    ids=str,
)
def test_what_is_given_stays_and_the_rest_adapts(given):
    found = problem(**given)
    assert {name: getattr(found, name) for name in given} == given
    assert found.fit_stop - found.fit_start > 3 * found.sample_interval


def test_one_edge_moves_the_sites_and_keeps_their_spacing():
    plain = problem()
    moved = problem(domain_start=plain.domain_start + 0.5)
    assert moved.domain_stop == pytest.approx(plain.domain_stop + 0.5, abs=0.011)


def test_a_lag_that_feels_the_seam_is_refused_with_a_remedy_that_works():
    with pytest.raises(InputError, match="wraps round") as refusal:
        problem(domain_start=-20.0, domain_stop=20.0, final_time=39.0, pulse_width=2.0)
    start, stop = map(float, re.findall(r"--domain-\w+ (\S+?),? ", str(refusal.value)))
    assert problem(domain_start=start, domain_stop=stop, final_time=39.0, pulse_width=2.0)


def test_the_window_ends_before_the_echo_of_a_second_bump_and_says_so():
    found = problem(potential=lambda x: np.exp(-(x**2)) + 0.5 * np.exp(-((x - 6) ** 2)))
    assert found.fit_stop < 2 * (6 - 2)
    assert "second bump" in found.warnings[0]
    assert not problem().warnings


def test_fast_ringing_shortens_the_domain():
    found = problem(potential=PoschlTeller(16.0, 5.0))
    assert 4 * found.sample_interval < 0.75 * np.pi
