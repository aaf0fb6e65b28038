"""The noise that an estimate assumes, against shots of the real circuits."""

import math

import numpy as np
import pytest

from qnr_kernels import Case
from qnr_kernels.engines.sampler.simulation.backend import SimulatedBackend
from qnr_kernels.estimating.allocation import Allocation
from qnr_kernels.estimating.sampling import Shots
from qnr_kernels.estimating.signal_response import SignalResponse, StepwiseSimulation
from qnr_kernels.estimating.trial import Trial
from qnr_kernels.measuring.sampled.cost import compiler_for
from qnr_kernels.measuring.setup import resolve

SHOTS = 10**12
WEBB = Case(model="webb", scheme="balanced", grid_qubits=4, final_time=8, fit_start=1, target=None)


def readings(setup, seed):
    backend = SimulatedBackend(seed, noisy=False)
    return list(setup.sampler.run(backend, compiler_for(setup, None)))


def signal(setup, readings):
    return setup.observe(setup.sampler.samples(readings)).signal.values


def resampled(setup, runs):
    first, rng = readings(setup, 0), np.random.default_rng(0)
    return np.array([signal(setup, [r.resampled(rng) for r in first]) for _ in range(runs)])


def test_the_field_readouts_spread():
    ours = Trial.of(resolve(Case(scheme="sublattice", grid_qubits=4, target=None)))
    again = resampled(ours.setup.varied(engine="sampler", shots=SHOTS), 60)[:, 1:]
    deviations = ours.spreads[1:] / math.sqrt(SHOTS)
    assert np.abs((again.mean(axis=0) - ours.observation.signal.values[1:]) / deviations).max() < 4
    assert np.mean(np.var(again, axis=0) / deviations**2) == pytest.approx(1, abs=0.15)


def test_coherent_shots_give_the_error_that_they_are_planned_for():
    run = Trial.of(resolve(WEBB))
    response = SignalResponse(run, 0.0, np.arange(1, len(run.samples)))
    planned = Allocation.even(1e-3, response, Shots()).balanced(np.array(response.depths, float))
    sampled = run.setup.varied(engine="sampler", shots=SHOTS)
    first, rng, errors = readings(sampled, 0), np.random.default_rng(0), []
    sampler, exact = sampled.sampler, [sampled.readout.values(r) for r in first]
    centre = signal(sampled, first)
    for _ in range(60):
        # The sampler gives each circuit the same shots, so each one's noise is rescaled.
        drawn = (sampled.readout.values(reading.resampled(rng)) for reading in first)
        scaled = zip(exact, drawn, np.sqrt(SHOTS / planned.efforts), strict=True)
        values = [mean + (draw - mean) * factor for mean, draw, factor in scaled]
        noisy = sampled.observe(sampler.samples(first, values)).signal.values
        errors.append(np.linalg.norm(noisy - centre))
    assert 0.7 < np.quantile(errors, 0.95) / response.scale / planned.radius < 1.1


def test_stepwise_noise_is_that_of_preparing_again():
    run = Trial.of(resolve(WEBB))
    sampled = run.setup.varied(engine="sampler", shots=SHOTS, protocol="stepwise")
    real = [signal(sampled, readings(sampled, seed)) for seed in range(20)]
    chain, rng = StepwiseSimulation(run.setup), np.random.default_rng(0)
    assumed = [chain.signal(SHOTS, rng) for _ in range(100)]
    real, assumed = (np.mean(np.abs(np.array(x) - run.signal.values) ** 2) for x in (real, assumed))
    assert math.sqrt(real / assumed) == pytest.approx(1, abs=0.25)
