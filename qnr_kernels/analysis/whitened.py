"""Least squares for real damped modes under a whitening, on times scaled to [0, 1]."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import leastsq
from scipy.special import chdtrc

from qnr_kernels.analysis.leftovers import LIKELY_SHARE, leftovers, whitening
from qnr_kernels.arrays import Complexes, Reals

IMPLAUSIBLE = 1e-3
"""A χ² that noise exceeds less often than this calls for a larger model."""
_TRIAL_DECAYS = np.array([0, 0.5, 1, 2, 3, 4.5, 7, 10, 15])
"""E-folds over the window."""


@dataclass(frozen=True)
class NoisySamples:
    times: Reals
    """From the first sample, in units of the window's length, as are all times and rates here."""
    values: Reals
    deviations: Reals
    onset: float
    offset: Reals | float

    def whitening(self, omega: complex, amplitude: complex) -> Reals:
        size = abs(amplitude) * math.exp(min(self.onset * min(omega.imag, 0), 50))
        rest = leftovers(self.times - self.onset, omega, size)
        constant = np.broadcast_to(self.offset, self.times.shape)[:, np.newaxis]
        return whitening(self.deviations, np.hstack([rest, constant]))


@dataclass(frozen=True)
class ModeSum:
    """Modes fitted with one whitening. The fundamental comes first."""

    omegas: Complexes
    amplitudes: Complexes
    weights: Reals
    residuals: Reals
    slopes: Reals
    """Of the whitened sum, by the real and imaginary part of each amplitude and then each ω."""

    @property
    def chi_squared(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def freedom(self) -> int:
        return self.residuals.size - 4 * self.omegas.size

    @property
    def plausible(self) -> bool:
        return bool(chdtrc(self.freedom, self.chi_squared) > IMPLAUSIBLE)

    def radii(self, deviations: Reals) -> Reals:
        """Of the disc round each ω that holds the truth 68% of the time."""
        scales = np.maximum(np.linalg.norm(self.slopes, axis=0), 1e-300)
        left, lengths, axes = np.linalg.svd(self.slopes / scales, full_matrices=False)
        whole = axes.T / np.maximum(lengths, 1e-16) / scales[:, np.newaxis]
        noise = whole @ left.T @ self.weights * deviations
        # All of the noise, and the likely share of what the whole has besides.
        spread = np.hstack([LIKELY_SHARE * whole, math.sqrt(1 - LIKELY_SHARE**2) * noise])
        pairs = spread[2 * self.omegas.size :].reshape(self.omegas.size, 2, -1)
        widening = 1.0 if self.plausible else math.sqrt(self.chi_squared / self.freedom)
        return np.asarray(widening * np.array([disc_radius(pair) for pair in pairs]))


def disc_radius(spread: Reals) -> float:
    """The radius that holds 68% of the points `spread` @ z in the plane, for standard normal z."""
    largest = np.abs(spread).max()
    if not 0 < largest < math.inf:
        return float(largest)
    major, minor = np.linalg.svd(spread / largest, compute_uv=False) ** 2
    roundness = 4 * major * minor / (major + minor) ** 2
    return float(largest * math.sqrt((major + minor) * (1 + 0.148 * roundness**2)))


def likeliest(times: Reals, whitened: Reals, weights: Reals) -> complex:
    """The frequency, on a coarse grid up to Nyquist's, whose mode explains the most."""
    pitches = np.arange(0.25, min(np.pi / np.diff(times).min(), 4 * times.size), 0.5)
    omegas = (pitches[:, np.newaxis] - 1j * _TRIAL_DECAYS).ravel()
    waves = waves_of(times, omegas)
    cosines, sines = weights @ waves.real, weights @ waves.imag
    cosines /= np.linalg.norm(cosines, axis=0)
    sines -= cosines * np.sum(cosines * sines, axis=0)
    sines /= np.maximum(np.linalg.norm(sines, axis=0), 1e-300)
    return complex(omegas[np.argmax((whitened @ cosines) ** 2 + (whitened @ sines) ** 2)])


def polished(samples: NoisySamples, omegas: Complexes, weights: Reals) -> ModeSum:
    """The nearby frequencies with the least χ², with the largest mode in mid-window first."""
    times, target, count = samples.times, weights @ samples.values, omegas.size

    def at(point: Reals) -> ModeSum:
        omegas = point.copy().view(complex)
        waves = waves_of(times, omegas)
        design = weights @ waves.conj().view(float)
        amplitudes = np.linalg.lstsq(design, target)[0].view(complex)
        turning = weights @ (-1j * times[:, np.newaxis] * waves * amplitudes).conj().view(float)
        residuals = target - design @ amplitudes.view(float)
        return ModeSum(omegas, amplitudes, weights, residuals, np.hstack([design, turning]))

    def jacobian(point: Reals) -> Reals:
        design, turning = np.hsplit(at(point).slopes, [2 * count])
        return np.asarray(design @ np.linalg.lstsq(design, turning)[0] - turning)

    with np.errstate(all="ignore"):
        found = leastsq(
            lambda point: at(point).residuals,
            omegas.view(float).copy(),
            Dfun=jacobian,
            diag=np.ones(2 * count),
            ftol=1e-6,
            xtol=1e-13,
            factor=0.3,
            maxfev=40,
            full_output=True,
        )[0].view(complex)
    # Samples on a lattice of times cannot tell a pitch from its aliases.
    period = 2 * np.pi / np.diff(times).min()
    if np.allclose(np.exp(1j * period * times), 1):
        found -= period * np.round(found.real / period)
    fit = at((np.abs(found.real) + 1j * found.imag).view(float))
    sizes = np.abs(fit.amplitudes * waves_of(np.array([0.5]), fit.omegas)[0])
    order = np.lexsort((-sizes, fit.omegas.real < np.abs(fit.omegas.imag) / 4))
    return at(fit.omegas[order].view(float)) if count > 1 else fit


def waves_of(times: Reals, omegas: Complexes) -> Complexes:
    phases = -1j * np.outer(times, omegas)
    return np.asarray(np.exp(np.minimum(phases.real, 100) + 1j * phases.imag))
