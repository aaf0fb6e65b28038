"""Each error of the budget, provoked through the real fit and measured."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from qnr_kernels import Case
from qnr_kernels.analysis.exponentials import ExponentialSum
from qnr_kernels.analysis.modes import Mode
from qnr_kernels.estimating.allocation import Allocation
from qnr_kernels.estimating.configurations import EXACT_ANGLES, with_rounding
from qnr_kernels.estimating.frequency_response import Terms, real_and_imaginary
from qnr_kernels.estimating.goal import FrequencyGoal
from qnr_kernels.estimating.plan import Plan
from qnr_kernels.estimating.runs import confirmed, frequencies
from qnr_kernels.estimating.sampling import SAMPLINGS
from qnr_kernels.estimating.trial import Trial
from qnr_kernels.estimating.windows import Window, with_window
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.physics.signal import Signal

LEAVER = 0.3736716844 - 0.0889623157j
ACCURACY = 3e-3
CASE = Case(scheme="stretched", readout="overlap", grid_qubits=4, target=None, **EXACT_ANGLES)


@pytest.fixture(scope="module")
def response():
    trial = Trial.of(resolve(with_window(CASE, Window(10**6))))
    return FrequencyGoal(ACCURACY, Mode(LEAVER, 1, 0.0)).response(trial, "coherent")


@cache
def allocated(response, sampling, bits=18):
    rounded = Trial.of(resolve(with_rounding(response.exact.setup.asked, bits, None)))
    even = replace(Allocation.even(ACCURACY, response, SAMPLINGS[sampling]), rounded=rounded)
    return even.balanced(np.array(response.depths, float))


def values_of(allocation):
    return allocation.rounded.signal.values[allocation.response.read]


def shift(allocation, change):
    values, fit = values_of(allocation), allocation.response.fit
    before, after = (fit(v, allocation.deviations) for v in (values, values + change))
    return (after.fundamental.omega - before.fundamental.omega) / abs(LEAVER)


def met(plan, runs):
    errors = [abs((omega or 0) / LEAVER - 1) for omega in frequencies(plan, 99, runs)]
    return np.mean(np.array(errors) <= ACCURACY)


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_fresh_runs_meet_the_accuracy_and_would_not_with_three_times_the_noise(response, sampling):
    plan = Plan.of(allocated(response, sampling))
    assert met(plan, 30) >= 0.9
    assert met(plan.with_less_noise(1 / 3), 20) < 0.8


def test_too_little_effort_is_raised(response):
    plan = Plan.of(allocated(response, "shots"))
    assert plan.cycles / 2 < confirmed(plan.with_less_noise(1 / 3), 0).cycles < 4 * plan.cycles


def test_the_worst_failures_cause_about_the_fault_error(response):
    allocation = allocated(response, "shots")
    limits, values = Plan.of(allocation).limits, values_of(allocation)
    # Each failed shot reads whatever moves ω furthest in some direction.
    readings = (np.sign((allocation.influence[0] * turn).real) for turn in (1, 1j, 1 + 1j, 1 - 1j))
    changes = (limits.failure_probability * (reading - values) for reading in readings)
    worst = max(abs(shift(allocation, change)) for change in changes)
    assert limits.fault_error / 5 < worst <= limits.fault_error


def test_the_loading_error_is_what_rounding_does(response):
    allocation = allocated(response, "shots", bits=13)
    moved = abs(shift(allocation, response.signal.values - values_of(allocation)))
    assert 1e-6 < moved <= 1.1 * allocation.loading_error
    assert allocated(response, "shots", bits=2) is None


def test_a_loading_error_cannot_cancel_the_grids(response):
    allocation, lucky = allocated(response, "shots"), replace(response.exact)
    vars(lucky)["mode"] = Mode(LEAVER, 1, 0.0)
    cancelling = replace(allocation, rounded=lucky)
    assert cancelling.loading_error == pytest.approx(response.grid_error)
    assert cancelling.radius < allocation.radius


def test_the_weighted_influence_is_the_derivative_of_the_real_fit(response):
    allocation = allocated(response, "shots")
    change = 0.3 * allocation.deviations * np.random.default_rng(0).normal(size=response.read.size)
    assert allocation.influence[0] @ change == pytest.approx(shift(allocation, change), rel=0.05)


@pytest.mark.parametrize("kept", [np.real, np.asarray], ids=["real", "complex"])
def test_the_unweighted_influence_is_the_derivative_of_least_squares(kept):
    times, omegas = np.linspace(20, 80, 121), np.array([LEAVER, 0.35 - 0.27j])
    values = kept(np.exp(-1j * np.outer(times - 20, omegas)) @ [1, 0.5j])
    change = kept(1e-7 * np.random.default_rng(1).normal(size=(times.size, 2)) @ [1, 1j])
    refitted = ExponentialSum((times - 20) / 60, values + change, 60 * omegas).polished()
    moved = np.sum(
        Terms(omegas, 20, 80).influence(Signal(times, values)) * real_and_imaginary(change)
    )
    assert moved == pytest.approx(refitted.omegas[0] / 60 - LEAVER, rel=1e-2)
