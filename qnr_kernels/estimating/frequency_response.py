"""The response of a fitted frequency. Its influence has a row for each part of the samples."""

import cmath
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from scipy.special import ndtri

from qnr_kernels.analysis.exponentials import ExponentialSum
from qnr_kernels.analysis.modes import ModeFit, NoModeFoundError, fit_modes
from qnr_kernels.analysis.shares import frequency_influence
from qnr_kernels.arrays import Complexes, Numbers, Reals
from qnr_kernels.estimating.response import CONFIDENCE, Response
from qnr_kernels.estimating.trial import Trial
from qnr_kernels.physics.signal import Signal

_NOISE_LEVELS = 0.1 * 0.25 ** np.arange(20)
"""As shares of the mode's amplitude."""
_ENOUGH_LAGS = 24
_WIDEST_TURN = 1.2
"""Radians of the mode between the lags that are kept."""
_SIGMAS = float(ndtri((1 + CONFIDENCE) / 2))


def _normal_points(count: int) -> Reals:
    """Standard normal points in the plane, evenly spread along a spiral."""
    ranks = np.arange(count) + 0.5
    points = np.sqrt(-2 * np.log(ranks / count)) * np.exp(1j * np.pi * (3 - math.sqrt(5)) * ranks)
    return np.stack([points.real, points.imag])


_POINTS = _normal_points(1000)


def real_and_imaginary(values: Numbers) -> Reals:
    """The real parts and, if there are any, the imaginary ones. Each gets the whole deviation."""
    return np.array([values.real, values.imag] if np.iscomplexobj(values) else [values])


@dataclass(frozen=True, eq=False)
class FrequencyResponse(Response):
    runs: ClassVar[int]
    """How many are simulated. A further one exceeds the k-th worst of n with chance k/(n + 1)."""

    scale: float
    """|ω| of the reference, which makes errors relative."""

    @cached_property
    def signal(self) -> Signal:
        return Signal(self.exact.signal.times[self.read], self.exact.signal.values[self.read])

    @property
    def omega(self) -> complex:
        assert self.exact.mode is not None
        return self.exact.mode.omega

    def shift(self, rounded: Trial, influence: Numbers) -> complex:
        """How far rounded angles move ω, at the noise that the influence is for."""
        change = rounded.signal.values[self.read] - self.signal.values
        return complex(np.sum(influence * real_and_imaginary(change)))

    def loading_error(self, rounded: Trial, influence: Numbers) -> float:
        """Without noise or at the noise of the shots, whichever is larger."""
        if rounded.mode is None:
            return math.inf
        shifts = (rounded.mode.omega - self.omega) / self.scale, self.shift(rounded, influence)
        return max(map(abs, shifts))

    def fit(self, values: Numbers, deviations: Reals) -> ModeFit | None:
        """The readout's fit of noisy values of the samples that are read."""
        return _noisy_fit(self.exact, Signal(self.signal.times, values), deviations)


def _noisy_fit(trial: Trial, signal: Signal, deviations: Reals) -> ModeFit | None:
    seen = replace(trial.observation, signal=signal, deviations=deviations)
    return trial.setup.modes(seen, noisy=True)


@dataclass(frozen=True, eq=False)
class WeightedResponse(FrequencyResponse):
    """The fit of lags, which weighs each by its noise and by the overtones left in it."""

    sharing_rounds, scaling_rounds, runs = 8, 3, 199

    linearised: ModeFit
    """The fit round which the response is taken."""
    contamination: Reals
    """The error of each lag that no shots remove."""

    @classmethod
    def of(cls, trial: Trial, grid_error: float, omega: complex, accuracy: float) -> Self | None:
        """On enough of the window's lags, linearised at about the noise that is allowed."""
        ringing, times = trial.setup.problem.ringing, trial.signal.times
        inside = np.flatnonzero((times > 0) & (times >= ringing.fit_start))
        turn = omega.real * (times[-1] - times[-2])
        stride = max(min(math.ceil(inside.size / _ENOUGH_LAGS), int(_WIDEST_TURN / turn)), 1)
        read = inside[::-stride][::-1]
        signal = Signal(times[read], trial.signal.values[read])
        noise = 0.01 * accuracy * np.abs(signal.values).max(initial=0)
        if (fit := _noisy_fit(trial, signal, np.full(read.size, noise))) is None:
            return None
        return cls(trial, grid_error, read, abs(omega), fit, ringing.contamination(signal.times))

    def influence(self, deviations: Reals) -> Complexes:
        fit, onset = self.linearised, self.exact.setup.problem.ringing.onset
        inside, mode = self.signal.times <= fit.stop, fit.fundamental
        back = -1j * mode.omega * (onset - fit.start)
        at_onset = mode.amplitude * cmath.exp(complex(min(back.real, 50), back.imag))
        errors = np.hypot(deviations, self.contamination)[inside]
        influence = np.zeros((1, inside.size), dtype=complex)
        influence[0, inside] = frequency_influence(
            self.signal.times[inside] - onset, mode.omega, at_onset, errors
        )
        return np.asarray(influence / self.scale)

    def bias(self, influence: Numbers) -> complex:
        # The mode itself has no influence, whatever its amplitude.
        linearised_at = (self.linearised.fundamental.omega - self.omega) / self.scale
        return complex(linearised_at + influence[0] @ self.signal.values)

    def noise_excess(self, moves: Numbers, bias: complex, radius: float) -> float:
        """From the ellipse on which ω scatters round its bias."""
        axes, lengths, _ = np.linalg.svd(real_and_imaginary(moves[0]), full_matrices=False)
        # The symmetric root does not depend on the signs that a library gives the axes.
        points = np.array([1, 1j]) @ (axes * lengths) @ axes.T @ _POINTS
        along, room = (points * bias.conjugate()).real, radius**2 - abs(bias) ** 2
        # For each point, the factor that puts bias + point / factor on the circle.
        factors = (along + np.sqrt(along**2 + np.abs(points) ** 2 * room)) / room
        return float(np.quantile(factors, CONFIDENCE))


@dataclass(frozen=True)
class Terms:
    """Some damped exponentials, fitted to a window by plain least squares."""

    omegas: Complexes
    """The fundamental first."""
    start: float
    stop: float

    @classmethod
    def resolved(cls, signal: Signal, start: float, stop: float, radius: float, seed: int) -> Self:
        """The terms found at the most noise that leaves ω within `radius`, bias included.

        Less noise reveals more overtones, and each one that is fitted widens the fundamental.
        """
        clean = fit_modes(signal, start, stop, noiseless=True)
        drawn = np.random.default_rng(seed).normal(size=real_and_imaginary(signal.values).shape)
        noise = np.array([1, 1j][: len(drawn)]) @ drawn
        for level in _NOISE_LEVELS * abs(clean.fundamental.amplitude):
            try:
                fit = fit_modes(Signal(signal.times, signal.values + level * noise), start, stop)
            except NoModeFoundError:
                continue
            terms = cls(_frequencies(fit), start, stop)
            scatter = level * np.linalg.norm(terms.influence(signal))
            settled = terms._sum(signal).polished().omegas[0] / (stop - start)
            if _SIGMAS * scatter + 2 * abs(settled - clean.fundamental.omega) <= radius:
                return terms
        return cls(_frequencies(clean), start, stop)

    def influence(self, signal: Signal) -> Complexes:
        """∂ω/∂(each sample): the fundamental's rows in the pseudo-inverse of the sensitivity."""
        sensitivity = self._sum(signal).sensitivity
        sizes = np.linalg.norm(sensitivity.reshape(len(sensitivity), -1, 2), axis=(0, 2))
        scale = np.repeat(np.maximum(sizes, np.finfo(float).tiny), 2)
        real, imag = np.linalg.pinv(sensitivity / scale, rcond=1e-11)[:2] / scale[0]
        influence = np.zeros(real_and_imaginary(signal.values).shape, dtype=complex)
        influence[:, self._inside(signal)] = (real + 1j * imag).reshape(len(influence), -1)
        return np.asarray(influence / (self.stop - self.start))

    def _inside(self, signal: Signal) -> Numbers:
        return (signal.times >= self.start) & (signal.times <= self.stop)

    def _sum(self, signal: Signal) -> ExponentialSum:
        inside, span = self._inside(signal), self.stop - self.start
        times = (signal.times[inside] - self.start) / span
        # A real oscillation has four unknowns, and a coarse grid has few samples.
        omegas = span * self.omegas[: max(times.size // 4 - 1, 1)]
        return ExponentialSum(times, signal.values[inside], omegas)


def _frequencies(fit: ModeFit) -> Complexes:
    return np.array([term.omega for term in (*fit.modes, *fit.background)])


@dataclass(frozen=True, eq=False)
class UnweightedResponse(FrequencyResponse):
    """A fit that treats all samples alike, linearised round the terms that it resolves."""

    runs, usual_increase = 59, 8.0

    terms: Terms

    def influence(self, deviations: Reals) -> Complexes:
        return self.terms.influence(self.signal) / self.scale

    def noise_excess(self, moves: Numbers, bias: complex, radius: float) -> float:
        """A bound that holds whatever the shape of the error ellipse."""
        return _SIGMAS * float(np.linalg.norm(moves)) / radius
