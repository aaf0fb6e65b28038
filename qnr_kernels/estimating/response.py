"""How errors in the samples move the fitted frequency, to first order."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from qnr_kernels.analysis.exponentials import ExponentialSum
from qnr_kernels.analysis.leftovers import leftovers, whitening
from qnr_kernels.analysis.modes import ModeFit, NoModeFoundError, fit_modes
from qnr_kernels.arrays import Complexes, Reals
from qnr_kernels.estimating.plan import CONFIDENCE
from qnr_kernels.estimating.trial import Samples
from qnr_kernels.options.case import Case
from qnr_kernels.physics.lags import LagProblem
from qnr_kernels.physics.signal import Signal
from qnr_kernels.physics.space.problem import SpaceProblem

_NOISE_LEVELS = 0.1 * 0.25 ** np.arange(20)


class Response(ABC):
    @abstractmethod
    def influence(self, signal: Signal, deviations: Reals) -> Complexes:
        """∂ω/∂(each sample), when the fit takes the samples to be this noisy."""

    def bias(self, signal: Signal, influence: Complexes, omega: complex) -> complex:
        """How far from `omega` such a fit lands if there is in fact no noise, where known."""
        return 0j


@dataclass(frozen=True)
class WeightedResponse(Response):
    """The fit of one mode that weighs each sample by its noise and by the overtones left in it."""

    fit: ModeFit
    onset: float
    doubts: Reals | float

    @classmethod
    def of(cls, samples: Samples, accuracy: float) -> Self | None:
        """Linearised at about the noise that the accuracy allows."""
        times, values = samples.signal.times, samples.signal.values
        fit = samples.fit(
            values, np.full(times.size, 0.01 * accuracy * np.abs(values).max(initial=0))
        )
        if fit is None:
            return None
        problem = getattr(samples.setup.family, "problem", None)
        if isinstance(problem, LagProblem | SpaceProblem):
            return cls(fit, problem.onset, problem.contamination(times))
        return cls(fit, 0.0, 0.0)

    def influence(self, signal: Signal, deviations: Reals) -> Complexes:
        inside, mode = signal.times <= self.fit.stop, self.fit.fundamental
        times, errors = signal.times[inside], np.hypot(deviations, self.doubts)[inside]
        size = abs(mode.amplitude) * math.exp(
            min((self.onset - self.fit.start) * mode.omega.imag, 50)
        )
        weights = whitening(errors, leftovers(times - self.onset, mode.omega, size))
        since = times - self.fit.start
        wave = mode.amplitude * np.exp(-1j * mode.omega * since)
        slopes = np.stack([wave, -1j * since * wave], axis=1).conj().view(float)
        real, imag = np.linalg.pinv(weights @ slopes)[2:] @ weights
        influence = np.zeros(signal.times.size, dtype=complex)
        influence[inside] = real + 1j * imag
        return influence

    def bias(self, signal: Signal, influence: Complexes, omega: complex) -> complex:
        # The mode itself has no influence, whatever its amplitude.
        return complex(self.fit.fundamental.omega + influence @ signal.values - omega)


@dataclass(frozen=True)
class TermsResponse(Response):
    """The unweighted fit, linearised round the terms that it resolves at some level of noise.

    Less noise reveals more overtones, and each one that is fitted blurs the fundamental.
    """

    omegas: Complexes
    """The fundamental first."""
    start: float
    stop: float

    @classmethod
    def at(cls, radius: float, case: Case, signal: Signal) -> Self:
        """For the most noise that leaves a clean signal's ω within `radius`, bias included."""
        assert case.fit_start is not None
        assert case.fit_stop is not None
        window = case.fit_start, case.fit_stop
        clean = fit_modes(signal, *window, noiseless=True)
        noise = np.random.default_rng(case.seed).normal(size=signal.times.size)
        for level in _NOISE_LEVELS * abs(clean.fundamental.amplitude):
            try:
                fit = fit_modes(Signal(signal.times, signal.values + level * noise), *window)
            except NoModeFoundError:
                continue
            response = cls(_frequencies(fit), *window)
            blur = level * np.linalg.norm(response.influence(signal, noise))
            bias = abs(response._settled(signal) - clean.fundamental.omega)
            if ndtri((1 + CONFIDENCE) / 2) * blur + 2 * bias <= radius:
                return response
        return cls(_frequencies(clean), *window)

    def _inside(self, signal: Signal) -> NDArray[np.bool_]:
        return (signal.times >= self.start) & (signal.times <= self.stop)

    def _sum(self, signal: Signal) -> ExponentialSum:
        inside, span = self._inside(signal), self.stop - self.start
        times = (signal.times[inside] - self.start) / span
        # A real oscillation has four unknowns, and a coarse grid has few samples.
        omegas = span * self.omegas[: max(times.size // 4 - 1, 1)]
        return ExponentialSum(times, signal.values[inside], omegas)

    def _settled(self, signal: Signal) -> complex:
        """The fundamental that these terms alone find."""
        return complex(self._sum(signal).polished().omegas[0] / (self.stop - self.start))

    def influence(self, signal: Signal, deviations: Reals) -> Complexes:
        """The fundamental's rows in the pseudo-inverse of the sensitivity."""
        sensitivity = self._sum(signal).sensitivity
        sizes = np.linalg.norm(sensitivity.reshape(len(sensitivity), -1, 2), axis=(0, 2))
        scale = np.repeat(np.maximum(sizes, np.finfo(float).tiny), 2)
        real, imag = np.linalg.pinv(sensitivity / scale, rcond=1e-11)[:2] / scale[0]
        influence = np.zeros(signal.times.size, dtype=complex)
        influence[self._inside(signal)] = (real + 1j * imag) / (self.stop - self.start)
        return influence


def _frequencies(fit: ModeFit) -> Complexes:
    return np.array([term.omega for term in (*fit.modes, *fit.background)])
