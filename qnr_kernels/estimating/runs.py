"""Whole experiments simulated shot by shot, through the fit that a real one would use."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from qnr_kernels.estimating.frequency_response import FrequencyResponse
from qnr_kernels.estimating.plan import Plan
from qnr_kernels.estimating.response import CONFIDENCE
from qnr_kernels.estimating.sampling import reads_one_sign

_MOST_ROUNDS = 16
_MOST_FITS = 4
"""Times the runs of one round."""
_LEAST_INCREASE, _MOST_INCREASE = 1.08, 2.8
"""The factors by which one round may divide the noise."""
_STEP = 1.05
_GENTLE_ROUNDS = 3
_ROOM_TO_LOWER = 0.6
"""Of the radius. Runs that keep within this are tried again with less effort."""


def frequencies(plan: Plan, seed: int, runs: int) -> Iterator[complex | None]:
    """The fitted ω of each run. The fit sees the outcomes and the schedule, and nothing else."""
    allocation, limits, rng = plan.allocation, plan.limits, np.random.default_rng([seed, runs])
    response = cast(FrequencyResponse, allocation.response)
    means = allocation.rounded.signal.values[response.read]
    if reads_one_sign(allocation.rounded.setup):
        # Synthesis is given its worst: every error turns the state the same way, in each iterate.
        turns = 2 * limits.rotation_precision * np.array(plan.circuits.rotations)
        angles = np.arccos(np.clip(means, -1, 1)) + turns * np.sign(allocation.influence[0].real)
        drawn = [
            allocation.method.draw(mean, schedule, limits.failure_probability, rng, runs)
            for mean, schedule in zip(np.cos(angles), plan.schedules, strict=True)
        ]
        values, deviations = np.transpose(drawn, (1, 2, 0))
    else:
        # Each sample is a mean over very many shots.
        errors = allocation.spreads / np.sqrt([float(each.runs) for each in plan.schedules])
        values, deviations = rng.normal(means.real, errors, (runs, means.size)), [errors] * runs
        if np.iscomplexobj(means):
            values = values + 1j * rng.normal(means.imag, errors, values.shape)
    for run in zip(values, deviations, strict=True):
        fit = response.fit(*run)
        yield None if fit is None else fit.fundamental.omega


def confirmed(plan: Plan, seed: int) -> Plan | None:
    """With the effort at which simulated runs keep ω within the radius, if one is found.

    The linear response cannot foresee a wrong fringe, or how many terms a run's fit will take.
    """
    found = _with_enough_effort(plan, seed)
    if found is None or (share := found.sampling_error / found.allocation.radius) >= _ROOM_TO_LOWER:
        return found
    fewer = _with_enough_effort(found.with_less_noise(_in_steps(max(1.3 * share, 0.3))), seed)
    return fewer if fewer is not None and fewer.cycles < found.cycles else found


def _with_enough_effort(plan: Plan, seed: int) -> Plan | None:
    """Simulate runs, and lower the noise after each round in which too many miss the radius."""
    response = cast(FrequencyResponse, plan.allocation.response)
    allowed, fits = round((1 - CONFIDENCE) * (response.runs + 1)) - 1, 0
    for turn in range(_MOST_ROUNDS):
        allocation = plan.allocation
        if not allocation.feasible or fits > _MOST_FITS * response.runs:
            break
        # The sampling error is measured from where the grid and the loading put ω.
        shift = response.shift(allocation.rounded, allocation.influence)
        centre, misses, distances = response.omega / response.scale + shift, 0, list[float]()
        for omega in frequencies(plan, seed, response.runs):
            distances.append(math.inf if omega is None else abs(omega / response.scale - centre))
            if (misses := misses + (distances[-1] > allocation.radius)) > allowed:
                break
        else:
            return replace(plan, sampling_error=sorted(distances)[-1 - allowed])
        fits += len(distances)
        reached = sorted(distances)[math.ceil(CONFIDENCE * len(distances)) - 1]
        # An error that hardly falls is a bias, which goes only when the fit resolves another term.
        least = _LEAST_INCREASE ** (1 if turn < _GENTLE_ROUNDS else 3 * turn)
        plan = plan.with_less_noise(
            _in_steps(min(max(reached / allocation.radius, least), _MOST_INCREASE))
        )
    return None


def _in_steps(factor: float) -> float:
    """Rounded up to a power of `_STEP`, so that the last bits of a fit seldom change a count."""
    return float(_STEP ** math.ceil(math.log(factor, _STEP)))
