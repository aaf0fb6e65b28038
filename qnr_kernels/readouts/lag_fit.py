"""The fit of an autocorrelation, which weighs each lag by its noise."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from qnr_kernels.analysis.modes import ModeFit, NoModeFoundError, fit_modes
from qnr_kernels.analysis.shares import shot_shares
from qnr_kernels.analysis.weighted import FEWEST_SAMPLES, fit_exact, fit_weighted
from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.physics.lags import Ringing
from qnr_kernels.problems.observation import Observation
from qnr_kernels.readouts.fit import ProblemFit

_LONGEST_WINDOW = 14.0
"""Damping times, after which little but the tail is left."""
_NYQUIST = 0.9 * np.pi
_MOST_SAMPLES = 400
_ENOUGH_EXACT_SAMPLES = 80
_WAITS = (2.0, 4.0)
"""Pulse widths from the window's start to that of the general fit, and of the one that tests it."""


class LagFit(ProblemFit):
    """Its uncertainty follows from each lag's known noise, so the shots need no resampling."""

    def __call__(self, observation: Observation, *, noisy: bool = False) -> ModeFit:
        ringing = observation.ringing or self.problem.ringing
        if noisy:
            return _weighted(ringing, observation, noisy=True)
        return _exact(ringing, observation)

    def shot_shares(self, times: Reals, shots: int) -> Reals:
        """A lag that comes before the window gets none."""
        ringing = self.problem.ringing
        inside = _window(ringing, times)[:_MOST_SAMPLES]
        if inside.size < FEWEST_SAMPLES:
            return np.full(times.size, 1 / times.size)
        # Lags after the window are run only to be seen.
        shares = np.where(times < times[inside[0]], 0.0, np.finfo(float).tiny)
        shares[inside] = shot_shares(
            times[inside] - ringing.onset,
            ringing.rough_frequency,
            np.full(inside.size, shots**-0.5),
            ringing.contamination(times[inside]),
        )
        return shares


# Every case of a sweep is judged by the same reference.
@lru_cache(maxsize=16)
def _exact(ringing: Ringing, observation: Observation) -> ModeFit:
    """The weighted fit knows where one barrier's overtones lie, and two holes do not keep to that.

    They get the general fit, on the lags before the horizon's echo. It too can be surer than it
    should, so its uncertainty takes in how far the weighted fit and a later start move it.
    """
    if ringing.spherical:
        return _weighted(ringing, observation, noisy=False)
    start, later = (ringing.fit_start + wait * ringing.pulse_width for wait in _WAITS)
    stop = min(ringing.fit_stop, ringing.echo_lag)
    fit = fit_modes(observation.signal, start, stop, noiseless=True)
    others = []
    with suppress(NoModeFoundError):
        others.append(_weighted(ringing, observation, noisy=False))
    with suppress(NoModeFoundError):
        others.append(fit_modes(observation.signal, later, stop, noiseless=True))
    if not others:
        raise NoModeFoundError("no mode found: no other fit confirms the one that was")
    mode = fit.fundamental
    moves = (abs(other.fundamental.omega - mode.omega) for other in others)
    mode = replace(mode, uncertainty=math.hypot(mode.uncertainty, *moves))
    return replace(fit, fundamental=mode, modes=(mode, *fit.modes[1:]), overtones=())


def _weighted(ringing: Ringing, observation: Observation, *, noisy: bool) -> ModeFit:
    signal, inside = observation.signal, _window(ringing, observation.signal.times)
    turn = ringing.rough_frequency.real * np.diff(signal.times[inside]).max(initial=1e-300)
    if turn > _NYQUIST:
        raise NoModeFoundError(
            "no mode found: the lags are too far apart for this barrier's ringing, which would be "
            "mistaken for a slower one; use more grid qubits or a shorter domain"
        )
    if not noisy or observation.deviations is None:
        inside = inside[:: max(min(inside.size // _ENOUGH_EXACT_SAMPLES, int(1 / turn)), 1)]
        lags, values = signal.times[inside[:_MOST_SAMPLES]], signal.values[inside[:_MOST_SAMPLES]]
        return fit_exact(lags, values, ringing.contamination(lags), onset=ringing.onset)
    inside = inside[:_MOST_SAMPLES]
    lags, values = signal.times[inside], signal.values[inside]
    deviations = np.hypot(observation.deviations[inside], ringing.contamination(lags))
    offset = 0.0 if observation.offsets is None else observation.offsets[inside]
    return fit_weighted(lags, values, deviations, onset=ringing.onset, offset=offset)


def _window(ringing: Ringing, lags: Reals) -> Integers:
    start = max(ringing.fit_start, ringing.onset)
    stop = min(ringing.fit_stop, start - _LONGEST_WINDOW / ringing.rough_frequency.imag)
    return np.flatnonzero((lags > 0) & (lags >= ringing.fit_start) & (lags <= stop * (1 + 1e-9)))
