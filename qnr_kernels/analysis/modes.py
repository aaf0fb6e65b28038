"""The modes exp(−iωt) in a signal. The fit never sees a reference value.

A matrix pencil proposes frequencies, least squares polishes them, and terms are added for as long
as they stand out from the noise.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qnr_kernels.analysis.exponentials import ExponentialSum
from qnr_kernels.analysis.order import best_sum, chance_in_noise
from qnr_kernels.analysis.overtones import overtone_ladder
from qnr_kernels.analysis.thinning import Thinned, thinned
from qnr_kernels.arrays import Complexes, Reals
from qnr_kernels.physics.signal import Signal

MIN_SAMPLES = 6

_SEARCH_SAMPLES, _POLISH_SAMPLES = 1_500, 20_000
"""A longer signal is thinned to these: to choose the terms, and then to refine them."""
_FALSE_ALARM = 2e-4
"""How often pure noise may pass for a mode."""
_RESOLVED = 0.5
"""The largest uncertainty, as a share of |ω|, of a term that may be the fundamental."""
_APART = 3.0
"""Uncertainties that part any other mode from its neighbours, and from half its own frequency."""
# The least shares of the signal's norm that a mode has, if it oscillates and if it does not.
_FAINTEST_RINGING = 1e-6
_FAINTEST_DECAY = 1e-2
_FAINT = 1e-3
"""The share of the signal's peak below which the ringdown is over and tails take its place."""


class NoModeFoundError(Exception):
    """The signal holds no mode that can be told from noise. The message begins "no mode found"."""


@dataclass(frozen=True)
class Mode:
    """amplitude · exp(−iω(t − t₀)), where t₀ is the fit's `start`; of a real signal, its real part.

    `uncertainty` is the radius of the disc round `omega`, in the complex plane and in ω's own
    units, that holds the frequency of the noiseless samples about 68% of the time. It comes from
    the residuals, so it covers noise and, roughly, what the sum of exponentials leaves out.
    It does not cover errors that leave the samples a clean sum of exponentials: those of the grid
    and the time step, Trotter error, or damping by a device's decoherence.
    """

    omega: complex
    amplitude: complex
    uncertainty: float

    @property
    def relative_uncertainty(self) -> float:
        return self.uncertainty / abs(self.omega)

    def __str__(self) -> str:
        """The frequency, rounded to the second digit of its uncertainty."""
        decimals = 1 - math.floor(math.log10(max(self.uncertainty, 1e-11 * abs(self.omega))))
        real, imag = (round(part, decimals) for part in (self.omega.real, self.omega.imag))
        digits = f"z.{max(decimals, 0)}f" if abs(self.omega) > 1e-4 else "z.12g"
        sign = "−" if imag < 0 else "+"
        return f"{real:{digits}} {sign} {abs(imag):{digits}}i ± {self.uncertainty:.2g}"


@dataclass(frozen=True)
class ModeFit:
    """The modes of one window of a signal."""

    fundamental: Mode
    """The decaying mode that is largest in mid-window, or midway to where the signal dies out."""
    modes: tuple[Mode, ...]
    """The fundamental, then from the largest every term that stands out from noise and the rest."""
    overtones: tuple[Mode, ...]
    """Those of the modes that lie where a barrier's overtones 1, 2, … do, with none skipped."""
    residual: float
    """The L2 norm of what the fit misses, over that of the signal."""
    start: float = 0.0
    stop: float = 0.0
    """The times of the first and last samples used."""
    background: tuple[Mode, ...] = ()
    """Terms that absorb an offset, a tail or the prompt response, or are too uncertain to list."""

    def __call__(self, times: Reals) -> Complexes:
        """The sum of all terms. Take the real part for a real signal."""
        total = np.zeros(times.shape, dtype=complex)
        for term in (*self.modes, *self.background):
            if term.amplitude:
                total += np.exp(np.log(term.amplitude) - 1j * term.omega * (times - self.start))
        return total


def fit_modes(
    signal: Signal,
    start: float | None = None,
    stop: float | None = None,
    *,
    growing: bool = False,
    noiseless: bool = False,
    cutoff: float = math.inf,
) -> ModeFit:
    """The modes of the samples from `start` to `stop`, which need not be evenly spaced.

    A real signal gives each conjugate pair once, with Re ω ≥ 0. With `growing`, a mode that grows
    may be the fundamental. Raises `NoModeFoundError` if nothing stands out from the noise.
    A handful of samples cannot show that they are not noise: a caller who knows so says
    `noiseless`, and gets the best frequency with its wide uncertainty. `cutoff` is the highest
    frequency of the grid that made the signal, near which it ripples.
    """
    window = fittable(between(signal, start, stop), MIN_SAMPLES)
    first, span = window.times[0], window.times[-1] - window.times[0]
    scale = np.abs(window.values).max()
    fit, biases, samples = _fit(Signal((window.times - first) / span, window.values / scale))
    if not noiseless and chance_in_noise(fit) > _FALSE_ALARM:
        raise NoModeFoundError(
            f"no mode found: nothing in these {window.times.size} samples stands out from noise"
        )

    amplitudes = fit.terms_at(0) / samples.gain(fit.omegas) * scale
    errors = np.hypot(fit.uncertainties(), biases)
    significant = _significant(fit)
    modes, background = list[Mode](), list[Mode]()
    for index in _ranking(fit):
        omega, amplitude = complex(fit.omegas[index] / span), complex(amplitudes[index])
        if np.isrealobj(window.values) and math.copysign(1, omega.real) < 0:
            omega, amplitude = -omega.conjugate(), amplitude.conjugate()
        term = Mode(omega, amplitude, float(errors[index] / span))
        (modes if significant[index] and _is_resolved(term, span) else background).append(term)
    nyquist = min(np.pi * (window.times.size - 1) / span, cutoff)
    ripples_last = sorted(modes, key=lambda mode: _is_ripple(mode, modes, nyquist))
    fundamental = _fundamental(ripples_last, growing, scale)
    rest = [mode for mode in modes if mode is not fundamental]
    others = [mode for mode in rest if _is_distinct(mode, modes)]
    background += [mode for mode in rest if mode not in others]
    return ModeFit(
        fundamental=fundamental,
        modes=(fundamental, *others),
        overtones=_overtones(others, fundamental),
        residual=math.sqrt(fit.misfit) / float(np.linalg.norm(fit.samples)),
        start=float(first),
        stop=float(window.times[samples.used - 1]),
        background=tuple(background),
    )


def fittable(signal: Signal, fewest_samples: int) -> Signal:
    """The signal in floats, and real if it has no imaginary part; or else why it has no mode."""
    times, values = signal.times.astype(float), signal.values
    if times.size < fewest_samples:
        raise NoModeFoundError(
            f"no mode found: the window holds {times.size} samples, and a fit needs "
            f"{fewest_samples}"
        )
    if not (np.isfinite(values).all() and np.isfinite(times).all()):
        raise NoModeFoundError("no mode found: the signal is not finite")
    if not (np.diff(times) > 0).all():
        raise NoModeFoundError("no mode found: the times do not ascend")
    if np.abs(values).max() < np.finfo(float).tiny:
        raise NoModeFoundError("no mode found: the signal is zero")
    return Signal(times, values.astype(complex) if values.imag.any() else values.real.astype(float))


def between(signal: Signal, start: float | None, stop: float | None) -> Signal:
    """The samples from `start` to `stop`, both included. None leaves that end open."""
    low, high = -math.inf if start is None else start, math.inf if stop is None else stop
    # A time that is NaN stays, for `fittable` to name. An end that is NaN keeps nothing.
    inside = ((signal.times >= low) & (signal.times <= high)) | np.isnan(signal.times)
    return Signal(signal.times[inside], signal.values[inside])


def _fit(signal: Signal) -> tuple[ExponentialSum, Reals, Thinned]:
    """The best sum, its biases, and the samples that it was fitted to."""
    few = thinned(signal, _SEARCH_SAMPLES)
    fit, biases = best_sum(few.times, few.values)
    if few.times.size == signal.times.size:
        return fit, biases, few
    many = thinned(signal, _POLISH_SAMPLES)
    return ExponentialSum(many.times, many.values, fit.omegas).polished(), biases, many


def _significant(fit: ExponentialSum) -> NDArray[np.bool_]:
    """Which terms are too strong for noise, rounding or a tail. The strongest always is."""
    energies = fit.energies()
    noise = 2 * math.log(fit.times.size / _FALSE_ALARM) * fit.misfit / fit.freedom
    share = np.where(rings(fit.omegas), _FAINTEST_RINGING, _FAINTEST_DECAY)
    threshold = np.maximum(noise, (share * np.linalg.norm(fit.samples)) ** 2)
    return np.asarray(energies >= np.minimum(threshold, energies.max()))


def rings(omega: Complexes | complex) -> NDArray[np.bool_]:
    """Whether a term oscillates noticeably before it has decayed."""
    omegas = np.asarray(omega, dtype=np.complex128)
    return np.abs(omegas.real) > np.abs(omegas.imag) / 4


def _ranking(fit: ExponentialSum) -> list[int]:
    """The terms by their size in the middle of the time for which the signal is alive."""
    fitted = np.abs(fit(fit.times))
    noise = math.sqrt(fit.misfit / fit.times.size)
    alive = fit.times[fitted >= min(max(_FAINT, noise), fitted.max())]
    sizes = np.abs(fit.terms_at((alive[0] + alive[-1]) / 2))
    # A real signal times a phase has twins at ±Re ω of equal size: put the positive one first.
    return list(np.argsort(-sizes * np.where(fit.omegas.real < 0, 0.99, 1)))


def _is_resolved(term: Mode, span: float) -> bool:
    """A term that hardly changes over the window may be a drifting offset, so must be precise."""
    change = abs(term.omega) * span
    return change > 0.01 and term.relative_uncertainty < (_RESOLVED if change > 1 else 1e-3)


def _is_ripple(mode: Mode, modes: list[Mode], nyquist: float) -> bool:
    """A wave at the sampling's own scale hardly decays, so it outlasts a ringing as loud as it."""
    frequency = abs(mode.omega.real)
    return frequency > 0.7 * nyquist and any(
        rings(other.omega)
        and abs(other.omega.real) < 0.7 * frequency
        and other.omega.imag < 1.3 * min(mode.omega.imag, 0)
        and abs(other.amplitude) > abs(mode.amplitude) / 4
        for other in modes
    )


def _fundamental(ranked: list[Mode], growing: bool, peak: float) -> Mode:
    allowed = [mode for mode in ranked if growing or mode.omega.imag < 3 * mode.uncertainty]
    strong = [m for m in allowed if m.omega.imag > 0 or abs(m.amplitude) > _FAINT * peak]
    if not strong:
        kind = "term" if growing else "decaying term"
        raise NoModeFoundError(f"no mode found: no {kind} has a well-determined frequency")
    # A power-law tail is fitted by terms that hardly oscillate, and can outlast the ringing.
    ringing = [mode for mode in strong if rings(mode.omega)]
    return (ringing or strong)[0]


def _is_distinct(mode: Mode, terms: list[Mode]) -> bool:
    """Terms whose discs come near each other share one feature of the signal between them."""
    gaps = [abs(mode.omega - term.omega) for term in terms if term is not mode]
    return _APART * mode.uncertainty < min([abs(mode.omega) / 2, *gaps])


def _overtones(others: list[Mode], fundamental: Mode) -> tuple[Mode, ...]:
    omegas, uncertainties = [m.omega for m in others], [m.uncertainty for m in others]
    return tuple(others[i] for i in overtone_ladder(fundamental.omega, omegas, uncertainties))
