"""Least squares for a sum of damped exponentials, on times scaled to [0, 1].

The amplitudes are linear, so they are projected out and only the frequencies are searched:
L. Kaufman, BIT 15, 49 (1975). Real samples are the real part of the sum.
"""

from functools import cached_property

import numpy as np
from scipy.optimize import leastsq
from scipy.special import fdtri

from qnr_kernels.arrays import Complexes, Numbers, Reals

_RANK_TOLERANCE = 1e-13
_REAL = 1e-10
_EVEN = 1e-3
_MAX_EVALUATIONS = 30
_LEAST_FREEDOM = 40
_WILD = 1e3
"""A search that reaches this many radians a sample has lost its way."""
COVERAGE = 0.6827
_ROUNDING = 1e-15


class ExponentialSum:
    """The best amplitudes for given frequencies, and what is left of the samples."""

    def __init__(self, times: Reals, samples: Numbers, omegas: Complexes) -> None:
        self.times, self.samples, self.omegas = times, samples, omegas
        waves = self._waves(times)
        # A term that is real at every sample has no phase, and its Re ω is not free to move.
        self._oscillates = np.iscomplexobj(samples) | (np.abs(waves.imag).max(axis=0) > _REAL)
        design = self._columns(waves)
        design[:, 1::2] *= self._oscillates
        self._span, inverse = _span_and_inverse(design)
        target = self._rows(samples)
        heights = (inverse @ target).view(complex)
        self._heights = np.where(self._oscillates, heights, heights.real)
        self.residuals: Reals = target - self._span @ (self._span.T @ target)

    @property
    def parameters(self) -> int:
        """Real unknowns. A term of a real signal that does not oscillate has two, not four."""
        return 2 * int(self._span.shape[1])

    def terms(self, times: Reals) -> Complexes:
        """Each exponential at the given times, shaped (time, term)."""
        return np.asarray(self._waves(times) * self._heights)

    def __call__(self, times: Reals) -> Numbers:
        total = self.terms(times).sum(axis=1)
        return np.asarray(total.real if np.isrealobj(self.samples) else total)

    def energies(self) -> Reals:
        """The sum of squares of each term over the samples."""
        return np.asarray(np.sum(self._rows(self.terms(self.times)) ** 2, axis=0))

    def polished(self) -> "ExponentialSum":
        """The nearby sum with the least squared residual."""
        latest = self

        def at(point: Reals) -> ExponentialSum:
            nonlocal latest
            if not np.abs(point).max() < _WILD * self.times.size:
                return self
            if not np.array_equal(point, latest.omegas.view(float)):
                latest = ExponentialSum(self.times, self.samples, point.copy().view(complex))
            return latest

        start = self.omegas.view(float)
        # SciPy also works out a covariance, unused here, which overflows for a spare term.
        with np.errstate(all="ignore"):
            point, *_ = leastsq(
                lambda point: at(point).residuals,
                start.copy(),
                Dfun=lambda point: -at(point).sensitivity,
                diag=np.ones(start.size),
                ftol=1e-5,
                xtol=1e-14,
                factor=0.3,
                maxfev=_MAX_EVALUATIONS,
                full_output=True,
            )
        return at(point)._without_aliases()

    def _without_aliases(self) -> "ExponentialSum":
        """Even samples cannot tell ω from ω + 2π/Δt, and a search may stray between them."""
        steps = np.diff(self.times)
        period = 2 * np.pi / steps.mean()
        aliases = period * np.round(self.omegas.real / period)
        if not aliases.any() or np.ptp(steps) > _EVEN * steps.mean():
            return self
        return ExponentialSum(self.times, self.samples, self.omegas - aliases)

    @cached_property
    def sensitivity(self) -> Reals:
        """How the sum changes with each Re ω and Im ω, less what the amplitudes can absorb."""
        slopes = self._columns(-1j * self.times[:, np.newaxis] * self.terms(self.times))
        slopes[:, 0::2] *= self._oscillates
        return np.asarray(slopes - self._span @ (self._span.T @ slopes))

    @property
    def misfit(self) -> float:
        """The sum of squared residuals."""
        return float(self.residuals @ self.residuals)

    @property
    def freedom(self) -> float:
        """Independent residuals. Smooth ones count for less, as in a first-order autoregression."""
        count = self.residuals.size - self.parameters
        correlation = lag_correlation(self.residuals)
        independent = count * (1 - correlation) / (1 + correlation)
        return float(max(independent, min(count, _LEAST_FREEDOM)))

    def uncertainties(self) -> Reals:
        """For each frequency, the radius of the disc that holds the true one 68% of the time.

        Noise may differ from sample to sample, so this is the sandwich estimate HC2:
        J. G. MacKinnon and H. White, J. Econom. 29, 305 (1985).
        """
        span, influence = _span_and_inverse(self.sensitivity, rescale=True)
        leverage = np.sum(span**2, axis=1) + np.sum(self._span**2, axis=1)
        noise = self.residuals**2 / np.maximum(1 - leverage, 1e-6)
        weights = np.sum(influence.reshape(-1, 2, noise.size) ** 2, axis=1)
        variances = weights @ noise * (noise.size - self.parameters) / self.freedom
        # A few early samples often decide a frequency, and then its variance is itself uncertain.
        deciding = np.sum(weights, axis=1) ** 2 / np.maximum(np.sum(weights**2, axis=1), 1e-300)
        widening = fdtri(2, np.clip(deciding, 1, self.freedom), COVERAGE)
        return np.asarray(np.sqrt(variances * widening) + _ROUNDING * np.abs(self.omegas))

    def _waves(self, times: Reals) -> Complexes:
        """Each exponential scaled to a peak of 1 on [0, 1], so that none overflows."""
        growth = np.maximum(self.omegas.imag, 0)
        return np.asarray(np.exp(-1j * np.outer(times, self.omegas) - growth))

    def _rows(self, values: Numbers) -> Reals:
        if np.isrealobj(self.samples):
            return values.real
        return np.concatenate([values.real, values.imag])

    def _columns(self, waves: Complexes) -> Reals:
        """The real matrix that takes complex coefficients, viewed as reals, to rows."""
        return self._rows(np.stack([waves, 1j * waves], axis=2).reshape(len(waves), -1))


def lag_correlation(values: Numbers) -> float:
    """How much of each value the next one repeats, from 0 to 1."""
    repeated = float(np.vdot(values[:-1], values[1:]).real)
    return repeated / float(np.vdot(values, values).real) if repeated > 0 else 0.0


def _span_and_inverse(matrix: Reals, *, rescale: bool = False) -> tuple[Reals, Reals]:
    """An orthonormal basis of the columns, and the pseudo-inverse."""
    scale = np.ones(matrix.shape[1])
    if rescale:
        sizes = np.linalg.norm(matrix.reshape(len(matrix), -1, 2), axis=(0, 2))
        scale = np.repeat(np.maximum(sizes, 1e-100), 2)
    left, singular, right = np.linalg.svd(matrix / scale, full_matrices=False)
    kept = singular > _RANK_TOLERANCE * len(matrix) ** 0.5 * singular[0]
    span = left[:, kept]
    return span, (right[kept].T / singular[kept] / scale[:, np.newaxis]) @ span.T
