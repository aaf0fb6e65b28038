"""Least squares for a sum of damped exponentials, on times scaled to [0, 1].

This is variable projection: the amplitudes are linear, so they are solved for exactly and only the
frequencies are searched (L. Kaufman, BIT 15, 49, 1975). Real samples are the real part of the sum.
Complex ones give two rows of residuals each: all the real parts, and then the imaginary ones.
"""

from functools import cached_property

import numpy as np
from scipy.optimize import leastsq
from scipy.special import fdtri

from qnr_kernels.arrays import Complexes, Numbers, Reals

COVERAGE = 0.6827
"""How often an uncertainty is meant to hold the truth, as one standard deviation does."""

_RANK_TOLERANCE = 1e-13
_NEGLIGIBLE_SINE = 1e-10
_TIME_JITTER = 1e-3
_LEAST_FREEDOM = 40
_DIVERGED = 1e3
"""A search that reaches this many radians a sample has lost its way."""
_ROUNDING = 1e-15


class ExponentialSum:
    """The best amplitudes for given frequencies, and what is left of the samples.

    A `whitening` matrix W turns the samples' noise into independent noise of size 1. The residuals
    are then W (samples − sum), and `misfit` is χ². It acts alike on each part of complex samples.
    """

    def __init__(
        self, times: Reals, samples: Numbers, omegas: Complexes, whitening: Reals | None = None
    ) -> None:
        self.times, self.samples, self.omegas, self.whitening = times, samples, omegas, whitening
        self._is_complex = samples.dtype.kind == "c"
        self._sampled_waves = waves = self._waves(times)
        # A term that is real at every sample has no phase, and its Re ω is not free to move.
        self._oscillates = self._is_complex | (np.abs(waves.imag).max(axis=0) > _NEGLIGIBLE_SINE)
        design = self.design(waves)
        design[:, 1::2] *= self._oscillates
        self._span, inverse = _span_and_inverse(design)
        target = self._rows(samples)
        heights = (inverse @ target).view(complex)
        self._heights = np.where(self._oscillates, heights, heights.real)
        self.residuals: Reals = target - self._span @ (self._span.T @ target)

    def at(self, omegas: Complexes) -> "ExponentialSum":
        """The sum of other frequencies through the same samples."""
        return ExponentialSum(self.times, self.samples, omegas, self.whitening)

    @property
    def parameters(self) -> int:
        """Real unknowns. A term of a real signal that does not oscillate has two, not four."""
        return 2 * int(self._span.shape[1])

    def terms(self, times: Reals) -> Complexes:
        """Each exponential at the given times, shaped (time, term)."""
        return np.asarray(self._waves(times) * self._heights)

    def terms_at(self, time: float) -> Complexes:
        return np.asarray(self.terms(np.array([time]))[0])

    def __call__(self, times: Reals) -> Numbers:
        total = self.terms(times).sum(axis=1)
        return np.asarray(total if self._is_complex else total.real)

    def energies(self) -> Reals:
        """The sum of squares of each term over the samples."""
        return np.asarray(np.sum(self._rows(self.terms(self.times)) ** 2, axis=0))

    def polished(self, tolerance: float = 1e-5, evaluations: int = 30) -> "ExponentialSum":
        """The nearby sum with the least misfit, to a relative `tolerance` in that misfit."""
        latest = self

        def sum_at(point: Reals) -> ExponentialSum:
            nonlocal latest
            if point.tobytes() != latest.omegas.tobytes():
                if not np.abs(point).max() < _DIVERGED * self.times.size:
                    return self
                latest = self.at(point.copy().view(complex))
            return latest

        start = self.omegas.view(float)
        # SciPy also works out a covariance, unused here, which overflows for a spare term.
        with np.errstate(all="ignore"):
            point, *_ = leastsq(
                lambda point: sum_at(point).residuals,
                start.copy(),
                Dfun=lambda point: -sum_at(point).sensitivity,
                diag=np.ones(start.size),
                ftol=tolerance,
                xtol=1e-14,
                factor=0.3,
                maxfev=evaluations,
                full_output=True,
            )
        return sum_at(point)._without_aliases()

    def _without_aliases(self) -> "ExponentialSum":
        """Samples at multiples of Δt cannot tell ω from ω + 2π/Δt, where a search may stray."""
        gaps = self.times[1:] - self.times[:-1]
        if np.abs(self.omegas.real).max() * gaps.max() <= np.pi:
            return self
        multiples = np.round(gaps / gaps.min())
        step = gaps.sum() / multiples.sum()
        if np.ptp(gaps - step * multiples) > _TIME_JITTER * step:
            return self
        period = 2 * np.pi / step
        return self.at(self.omegas - period * np.round(self.omegas.real / period))

    @cached_property
    def sensitivity(self) -> Reals:
        """How the sum changes with each Re ω and Im ω, less what the amplitudes can absorb."""
        terms = self._sampled_waves * self._heights
        slopes = self.design(-1j * self.times[:, np.newaxis] * terms)
        slopes[:, 0::2] *= self._oscillates
        return np.asarray(slopes - self._span @ (self._span.T @ slopes))

    @property
    def influence(self) -> Reals:
        """How each frequency moves with each residual, shaped (term, Re or Im, residual)."""
        inverse = _span_and_inverse(self.sensitivity, rescale=True)[1]
        return inverse.reshape(self.omegas.size, 2, -1)

    @property
    def misfit(self) -> float:
        """The sum of squared residuals."""
        return float(self.residuals @ self.residuals)

    @property
    def freedom(self) -> float:
        """Degrees of freedom. Smooth residuals count for less, as in an autoregression."""
        count = self.residuals.size - self.parameters
        correlation = lag_correlation(self.residuals)
        independent = count * (1 - correlation) / (1 + correlation)
        return float(max(independent, min(count, _LEAST_FREEDOM)))

    def uncertainties(self) -> Reals:
        """For each frequency, the radius of the disc that holds the true one 68% of the time.

        The noise is unknown and may differ from sample to sample, so this is the sandwich estimate
        HC2: J. G. MacKinnon and H. White, J. Econom. 29, 305 (1985).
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

    def design(self, waves: Complexes) -> Reals:
        """The real matrix from the waves' amplitudes, as pairs (Re, Im), to rows of residuals."""
        columns = waves.conj()
        if self.whitening is not None:
            columns = (self.whitening @ columns.view(float)).view(complex)
        if self._is_complex:
            columns = np.concatenate([columns, 1j * columns])
        return np.asarray(columns.view(float))

    def _waves(self, times: Reals) -> Complexes:
        """Each exponential scaled to a peak of 1 on [0, 1], so that none overflows."""
        growth = np.maximum(self.omegas.imag, 0)
        return np.asarray(np.exp(times[:, np.newaxis] * (-1j * self.omegas) - growth))

    def _rows(self, values: Numbers) -> Reals:
        if self.whitening is not None:
            values = self.whitening @ values
        return np.concatenate([values.real, values.imag]) if self._is_complex else values.real


def lag_correlation(values: Numbers) -> float:
    """How much of each value the next one repeats, from 0 to 1."""
    repeated = float(np.vdot(values[:-1], values[1:]).real)
    return repeated / float(np.vdot(values, values).real) if repeated > 0 else 0.0


def _span_and_inverse(matrix: Reals, *, rescale: bool = False) -> tuple[Reals, Reals]:
    """An orthonormal basis of the columns, and the pseudo-inverse.

    With `rescale`, a pair of columns is not lost to rounding for being small beside the others.
    """
    if rescale:
        sizes = np.linalg.norm(matrix.reshape(len(matrix), -1, 2), axis=(0, 2))
        scale = np.repeat(np.maximum(sizes, 1e-100), 2)
        span, inverse = _span_and_inverse(matrix / scale)
        return span, inverse / scale[:, np.newaxis]
    left, singular, right = np.linalg.svd(matrix, full_matrices=False)
    kept = singular > _RANK_TOLERANCE * len(matrix) ** 0.5 * singular[:1]
    span = left[:, kept]
    return span, (right[kept].T / singular[kept]) @ span.T
