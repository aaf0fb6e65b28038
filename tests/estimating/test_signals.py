"""WEBB's price. bench/test_estimate_noise.py holds its noise to the sampler's shots."""

import math

import numpy as np
import pytest

from qnr_kernels import Case
from qnr_kernels.estimating import search, signal_response
from qnr_kernels.estimating.allocation import Allocation
from qnr_kernels.estimating.sampling import Shots
from qnr_kernels.estimating.signal_response import SignalResponse, StepwiseSimulation
from qnr_kernels.estimating.trial import Trial
from qnr_kernels.measuring.setup import resolve

WEBB = Case(model="webb", grid_qubits=4, final_time=8, fit_start=1, amplitude=0.1, target=None)
SHORT = "--model webb --final-time 5 --amplitude 0.1"


def run_of(scheme, **options):
    return Trial.of(resolve(WEBB.replace(scheme=scheme, **options)))


@pytest.mark.parametrize("scheme", ["tortoise", "interference", "paper"])
def test_reading_out_at_each_step_without_noise_gives_the_signal(scheme):
    run = run_of(scheme)
    chain = StepwiseSimulation(run.setup).signal(math.inf, np.random.default_rng(0))
    assert chain == pytest.approx(run.signal.values, rel=1e-6, abs=1e-9 * np.abs(chain).max())


def test_coherent_shots_pay_for_post_selection():
    def shots_and_steps(run):
        response = SignalResponse(run, 0.0, np.arange(1, len(run.samples)))
        planned = Allocation.even(0.1, response, Shots()).balanced(np.array(response.depths, float))
        return planned.efforts.sum() * response.scale**2, response.depths[-1]

    runs = run_of("interference"), run_of("interference", final_time=16)
    (few, short), (many, long) = map(shots_and_steps, runs)
    # Each step's gain is √2, so it doubles the shots.
    assert 1 / 2 < many / few / 2 ** (long - short) < 4


def test_a_scheme_that_does_not_converge_has_no_price(qnr, monkeypatch):
    monkeypatch.setattr(search, "_JUDGED_FROM", 6)
    line = qnr("estimate --accuracy 0.1 --scheme paper").refusal()
    assert "does not fall as the grid is refined" in line


def test_a_signal_is_priced_under_each_protocol_with_the_released_keys(
    qnr, quickly, released, monkeypatch
):
    monkeypatch.setattr(signal_response, "_MOST_RUNS", 19)
    found = qnr(f"estimate {SHORT} --scheme balanced --accuracy 0.9 --json").json()
    stored = released("webb")
    assert found.keys() == stored.keys()
    assert found["alternatives"][0].keys() == stored["alternatives"][0].keys()
    assert {each["protocol"] for each in found["alternatives"]} == {"coherent", "stepwise"}
    assert found["total_t_count"] == min(each["total_t_count"] for each in found["alternatives"])
    record = qnr(f"{found['command'].removeprefix('qnr ')} --json").json()
    assert record["signal_error"] == pytest.approx(found["simulated_error"])
