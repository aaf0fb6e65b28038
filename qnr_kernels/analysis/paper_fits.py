"""The two curves that Altomonte and Fairbairn fit to the time series of one radial bin.

Frequencies are those of exp(−iωt), per unit of the times given, with a real part of 0 or more.
"""

import numpy as np
from scipy.optimize import least_squares

from qnr_kernels.arrays import Complexes, Numbers, Reals

_START_FREQUENCY, _START_DAMPING = 0.4, 0.05
"""The paper starts mode n at n times these, in its units, where 2M = 1."""

_REGULARISATION = 1e-4
"""The weight of an amplitude against the root-mean-square residual. The paper says only "small"."""

_MOST_EVALUATIONS = 200
_MOST_E_FOLDS = 100.0
_FOURIER_PADDING = 16


def oscillates(frequency: Reals | float, times: Reals) -> Numbers:
    """Whether the samples resolve a real frequency. Under a quarter of a turn, it is a drift."""
    slowest, fastest = np.pi / 2 / (times[-1] - times[0]), np.pi / np.diff(times).max()
    return np.asarray((slowest <= np.abs(frequency)) & (np.abs(frequency) < fastest))


def fit_damped_sine(times: Reals, values: Reals) -> complex:
    """a + ib of A e^{bt} sin[a (t − t₀)] (Eq. 55), through finite real values, not all zero.

    A and t₀ enter linearly and are solved for exactly; a starts at the peak of the spectrum.
    """
    span = times[-1] - times[0]
    phase, samples = (times - times[0]) / span, values / np.abs(values).max()

    def curve(rates: Reals) -> Reals:
        growth = np.clip(rates[1], -_MOST_E_FOLDS, _MOST_E_FOLDS)
        wave = np.exp((growth + 1j * rates[0]) * phase)
        basis = np.stack([wave.real, wave.imag], axis=1)
        return np.asarray(basis @ np.linalg.lstsq(basis, samples)[0])

    start = [_spectral_peak(samples), 0.0]
    best = least_squares(lambda rates: curve(rates) - samples, start, max_nfev=_MOST_EVALUATIONS).x
    return complex(abs(best[0]) / span, best[1] / span)


def _spectral_peak(samples: Reals) -> float:
    """In radians across the window, and at least half a turn, since the fit cannot leave 0."""
    length = _FOURIER_PADDING * len(samples)
    peak = int(np.abs(np.fft.rfft(samples - samples.mean(), length)).argmax())
    return max(2 * np.pi * peak * (len(samples) - 1) / length, np.pi)


def fit_integrated_sinusoids(times: Reals, values: Complexes, modes: int) -> complex:
    """A sum of time integrals of A e^{−ω_I t} cos(ω_R t + φ), so that noise is not differentiated.

    The real and the imaginary part share the frequencies, and each has its own A and φ. The values
    must be finite and not all zero, and the times in units of 2M, for the starting values to apply.
    The result is the oscillating mode that is largest in mid-window, if any oscillates.
    """
    model = _IntegratedSinusoids(times - times[0], values / np.abs(values).max())
    order = np.arange(1.0, modes + 1)
    amplitudes, phases = np.full((2, modes), 1 / modes), np.zeros((2, modes))
    start = np.vstack([_START_FREQUENCY * order, _START_DAMPING * order, amplitudes, phases])
    with np.errstate(over="ignore", invalid="ignore"):
        best = least_squares(
            model.residuals, start.ravel(), model.jacobian, max_nfev=_MOST_EVALUATIONS
        ).x
    rates, amplitudes, waves = model.terms(best)
    sizes = np.linalg.norm((amplitudes * waves)[:, len(times) // 2], axis=0)
    # The model has no constant of integration, so a mode that does not oscillate often stands in.
    dominant = rates[(sizes * oscillates(rates.imag, times)).argmax()]
    return complex(abs(dominant.imag), dominant.real)


class _IntegratedSinusoids:
    """The least-squares problem. Parameters are rows of ω_R, ω_I, two of A and two of φ, by mode.

    With z = −ω_I + iω_R, the paper's Eq. 94 is the real part of A exp(zt + iφ)/z.
    """

    def __init__(self, times: Reals, values: Complexes) -> None:
        self.times = times[:, None]
        self.parts = np.stack([values.real, values.imag])
        self.penalty = _REGULARISATION * np.sqrt(self.parts.size)

    def terms(self, parameters: Reals) -> tuple[Complexes, Reals, Complexes]:
        """z for each mode; then A and exp(zt + iφ)/z, indexed by (part, time, mode)."""
        rows = parameters.reshape(6, -1)
        rates = -rows[1] + 1j * rows[0]
        waves = np.exp(rates * self.times) / rates * np.exp(1j * rows[4:, None])
        return rates, rows[2:4, None], waves

    def residuals(self, parameters: Reals) -> Reals:
        _, amplitudes, waves = self.terms(parameters)
        misfit = (amplitudes * waves.real).sum(axis=2) - self.parts
        return np.concatenate([misfit.ravel(), self.penalty * amplitudes.ravel()])

    def jacobian(self, parameters: Reals) -> Reals:
        rates, amplitudes, waves = self.terms(parameters)
        by_rate = amplitudes * waves * (self.times - 1 / rates)
        slopes = np.zeros((*self.parts.shape, 6, len(rates)))
        slopes[:, :, 0], slopes[:, :, 1] = -by_rate.imag, -by_rate.real
        for part in range(2):
            slopes[part, :, 2 + part] = waves[part].real
            slopes[part, :, 4 + part] = -amplitudes[part] * waves[part].imag
        penalties = self.penalty * np.eye(amplitudes.size, parameters.size, amplitudes.size)
        return np.vstack([slopes.reshape(self.parts.size, -1), penalties])
