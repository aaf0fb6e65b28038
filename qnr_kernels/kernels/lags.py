"""A ringdown in an autocorrelation: its fit, and the worth of each lag."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from qnr_kernels.analysis.modes import ModeFit, NoModeFoundError
from qnr_kernels.analysis.shares import shot_shares
from qnr_kernels.analysis.weighted import FEWEST_SAMPLES, fit_exact, fit_weighted
from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.kernels.family import Observation
from qnr_kernels.physics.lags import LagProblem

_LONGEST_WINDOW = 14.0
"""Damping times, after which little but the tail is left."""
_NYQUIST = 0.9 * np.pi
_MOST_SAMPLES = 400
_ENOUGH_EXACT_SAMPLES = 80


class Ringing(Protocol):
    """What a problem must tell of its lags, as a `LagProblem` does."""

    @property
    def fit_start(self) -> float: ...

    @property
    def fit_stop(self) -> float: ...

    @property
    def onset(self) -> float: ...

    @property
    def rough_frequency(self) -> complex: ...

    def contamination(self, lags: Reals) -> Reals: ...


def fit_lags(problem: Ringing, observation: Observation, *, noisy: bool) -> ModeFit:
    signal, inside = observation.signal, _window(problem, observation.signal.times)
    turn = problem.rough_frequency.real * np.diff(signal.times[inside]).max(initial=1e-300)
    if turn > _NYQUIST:
        raise NoModeFoundError(
            "no mode found: the lags are too far apart for this barrier's ringing, which would be "
            "mistaken for a slower one; use more grid qubits or a shorter domain"
        )
    if not noisy or observation.deviations is None:
        inside = inside[:: max(min(inside.size // _ENOUGH_EXACT_SAMPLES, int(1 / turn)), 1)]
        lags = signal.times[inside[:_MOST_SAMPLES]]
        values = signal.values.real[inside[:_MOST_SAMPLES]]
        return fit_exact(lags, values, problem.contamination(lags), onset=problem.onset)
    inside = inside[:_MOST_SAMPLES]
    lags = signal.times[inside]
    deviations = np.hypot(observation.deviations[inside], problem.contamination(lags))
    offset = 0.0 if observation.offsets is None else observation.offsets[inside]
    values = signal.values.real[inside]
    return fit_weighted(lags, values, deviations, onset=problem.onset, offset=offset)


def worth_of_lags(problem: Ringing, lags: Reals, shots: int) -> Reals:
    """The share of the shots for each lag. One that comes before the window gets none."""
    inside = _window(problem, lags)[:_MOST_SAMPLES]
    if inside.size < FEWEST_SAMPLES:
        return np.full(lags.size, 1 / lags.size)
    # Lags after the window are run only to be seen.
    shares = np.where(lags < lags[inside[0]], 0.0, np.finfo(float).tiny)
    shares[inside] = shot_shares(
        lags[inside] - problem.onset,
        problem.rough_frequency,
        np.full(inside.size, shots**-0.5),
        problem.contamination(lags[inside]),
    )
    return shares


def finely_sampled(problem: LagProblem) -> LagProblem:
    """For the classical solver, whose samples cost nothing and are interpolated."""
    smooth = min(problem.pulse_width / 2, 0.5 / problem.rough_frequency.real)
    return replace(problem, sample_interval=smooth)


def _window(problem: Ringing, lags: Reals) -> Integers:
    start = max(problem.fit_start, problem.onset)
    stop = min(problem.fit_stop, start - _LONGEST_WINDOW / problem.rough_frequency.imag)
    return np.flatnonzero((lags > 0) & (lags >= problem.fit_start) & (lags <= stop * (1 + 1e-9)))
