"""The ringdown in a few samples whose noise is known. The fit never sees a reference value.

Generalised least squares weighs each sample by its own noise and by the overtones and tail that
may be left in it. So early samples count for as much as they can be trusted, and the bias of what
is left out is part of the uncertainty. A further mode is fitted only when χ² demands one.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from qnr_kernels.analysis.exponentials import ExponentialSum
from qnr_kernels.analysis.leftovers import LIKELY_SHARE, leftovers, whitening
from qnr_kernels.analysis.modes import Mode, ModeFit, NoModeFoundError, fit_modes, fittable, rings
from qnr_kernels.analysis.monotonic import is_monotonic
from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.physics.signal import Signal

FEWEST_SAMPLES = 5
"""A mode has four real unknowns."""

_DETECTED = 36.0
"""The fall in χ² that makes a term real. Noise gives it about once in 10⁵ searches."""
_IMPLAUSIBLE = 1e-3
"""A χ² that noise exceeds less often than this calls for a larger model."""
_MOST_MODES, _SPARE_SAMPLES = 4, 3
_LATER_ONSETS = (0.5, 1.0, 1.5)
"""In damping times. A later onset stands for louder overtones."""
_TRIAL_DECAYS = np.array([0, 0.5, 1, 2, 3, 4.5, 7, 10, 15])
"""E-folds over the window, on the grid from which a search starts."""
_RESOLVED = 1 / 3
"""The largest uncertainty of a mode, as a share of Re ω."""
_REWEIGHTINGS = 3
_ROUNDING = 1e-11


@dataclass(frozen=True)
class _NoiseModel:
    """What is in the samples besides the modes, with times scaled to [0, 1]."""

    deviations: Reals
    since_onset: Reals
    offset: Reals | float

    def whitening(self, omega: complex, amplitude: complex) -> Reals:
        """For a fundamental that has this amplitude at the first sample."""
        size = abs(amplitude) * math.exp(min(-self.since_onset[0] * min(omega.imag, 0), 50))
        offset = np.zeros_like(self.deviations) + self.offset
        columns = np.column_stack([leftovers(self.since_onset, omega, size), offset])
        return whitening(self.deviations, columns)


def fit_weighted(
    times: Reals,
    values: Numbers,
    deviations: Reals,
    *,
    onset: float = 0.0,
    offset: Reals | float = 0.0,
) -> ModeFit:
    """The modes of samples with independent errors of the given standard deviations.

    `onset` is when the ringing was excited, and `offset` the likely size of an error that all
    samples share. For complex values, `deviations` and `offset` hold for each part, and Re ω has a
    sign. Raises `NoModeFoundError` if no decaying mode stands out from the noise.
    """
    values = fittable(Signal(times, values), FEWEST_SAMPLES).values
    if not np.isfinite(deviations).all():
        raise NoModeFoundError("no mode found: the signal is not finite")
    deviations = np.maximum(deviations, _ROUNDING * np.abs(values).max())
    span = float(times[-1] - times[0])
    noise = _NoiseModel(deviations, (times - onset) / span, offset)
    fit = _fewest_modes((times - times[0]) / span, values, noise)
    chi_squared_of_no_mode = np.linalg.norm(noise.whitening(0.1j, 0) @ values) ** 2
    if chi_squared_of_no_mode - fit.misfit < _DETECTED:
        raise NoModeFoundError(
            f"no mode found: nothing in these {times.size} samples stands out from their noise"
        )
    each = zip(fit.omegas / span, fit.terms_at(0), _radii(fit, deviations) / span, strict=True)
    modes = [Mode(complex(omega), complex(size), float(radius)) for omega, size, radius in each]
    resolved = [mode for mode in modes if mode.uncertainty < _RESOLVED * abs(mode.omega.real)]
    if modes[0] not in resolved or modes[0].omega.imag > 3 * modes[0].uncertainty:
        raise NoModeFoundError("no mode found: no decaying term has a well-determined frequency")
    if is_monotonic(values, deviations):
        raise NoModeFoundError("no mode found: the signal fades with no clear oscillation")
    return ModeFit(
        fundamental=modes[0],
        modes=tuple(resolved),
        overtones=(),
        residual=float(np.linalg.norm(values - fit(fit.times)) / np.linalg.norm(values)),
        start=float(times[0]),
        stop=float(times[-1]),
        background=tuple(mode for mode in modes if mode not in resolved),
    )


def fit_exact(
    times: Reals, values: Numbers, contamination: Reals, *, onset: float = 0.0
) -> ModeFit:
    """The modes of samples without noise. A part as large as `contamination` is no ringdown.

    Such samples can show their overtones, and need not ring like a single barrier. So the
    general fit runs too, and its fundamental is taken if it is clearly the more precise.
    """
    contamination = np.hypot(contamination, _ROUNDING * np.abs(values).max(initial=0))
    clean = contamination < 1e-4 * np.abs(values).max(initial=0)
    general = None
    with suppress(NoModeFoundError):
        general = fit_modes(Signal(times[clean], values[clean]), noiseless=True)
    try:
        weighted = fit_weighted(times, values, contamination, onset=onset)
    except NoModeFoundError:
        if general is None:
            raise
        return general
    if general is None:
        return weighted
    ours, theirs = weighted.fundamental, general.fundamental
    if abs(ours.omega - theirs.omega) > 5 * (ours.uncertainty + theirs.uncertainty):
        return weighted
    if 10 * theirs.uncertainty < ours.uncertainty and clean.sum() > 6 * FEWEST_SAMPLES:
        return general
    return replace(weighted, overtones=general.overtones)


def disc_radius(spread: Reals) -> float:
    """The radius that holds 68% of the points `spread` @ z in the plane, for standard normal z."""
    largest = np.abs(spread).max()
    if not 0 < largest < math.inf:
        return float(largest)
    major, minor = np.linalg.svd(spread / largest, compute_uv=False) ** 2
    roundness = 4 * major * minor / (major + minor) ** 2
    # Exact for a line and for a circle, and interpolated between them.
    return float(largest * math.sqrt((major + minor) * (1 + 0.148 * roundness**2)))


def _fewest_modes(times: Reals, values: Numbers, noise: _NoiseModel) -> ExponentialSum:
    """The fewest modes that χ² accepts. Failing that, louder leftovers; failing that, the best."""
    # Until the fundamental is known, all that can be said of the rest is that it is smaller.
    rough = np.diag(1 / np.hypot(noise.deviations, 0.02 * np.abs(values).max()))
    no_mode = ExponentialSum(times, values, np.zeros(0, dtype=complex), rough)
    fit = _reweighted(_with_another_mode(no_mode), noise)
    while not _is_plausible(fit):
        if fit.omegas.size == _MOST_MODES or _freedom(fit) < 4 + _SPARE_SAMPLES:
            break
        longer = _reweighted(_with_another_mode(fit), noise)
        if not longer.misfit < min(fit.misfit - _DETECTED / 2, fit.misfit / 2):
            break
        fit = longer
    if _is_plausible(fit):
        return fit
    for delay in _LATER_ONSETS:
        since_onset = noise.since_onset - delay / max(-fit.omegas[0].imag, 1)
        if _is_plausible(louder := _reweighted(fit, replace(noise, since_onset=since_onset))):
            return louder
    return fit


def _with_another_mode(fit: ExponentialSum) -> ExponentialSum:
    """It starts from the frequency, on a coarse grid up to Nyquist's, that explains the most."""
    times = fit.times[:, np.newaxis]
    reals = np.arange(0.25, min(np.pi / np.diff(fit.times).min(), 4 * times.size), 0.5)
    if np.iscomplexobj(fit.samples):
        reals = np.concatenate([reals, -reals])
    waves = np.exp(-1j * times * reals)[..., None] * np.exp(-times * _TRIAL_DECAYS)[:, None]
    design = fit.design(waves.reshape(times.size, -1))
    # The squared length of the residuals' projection on each pair of columns.
    cosines = design[:, ::2] / np.linalg.norm(design[:, ::2], axis=0)
    sines = design[:, 1::2] - cosines * np.sum(cosines * design[:, 1::2], axis=0)
    sines /= np.maximum(np.linalg.norm(sines, axis=0), 1e-300)
    explained = (fit.residuals @ cosines) ** 2 + (fit.residuals @ sines) ** 2
    guess = (reals[:, np.newaxis] - 1j * _TRIAL_DECAYS).flat[np.argmax(explained)]
    return _polished(fit.at(np.append(fit.omegas, guess)))


def _reweighted(fit: ExponentialSum, noise: _NoiseModel) -> ExponentialSum:
    """The leftovers follow from the fundamental, which follows from them."""
    for _ in range(_REWEIGHTINGS):
        weights = noise.whitening(fit.omegas[0], fit.terms_at(0)[0])
        fit = _polished(ExponentialSum(fit.times, fit.samples, fit.omegas, weights))
    return fit


def _polished(start: ExponentialSum) -> ExponentialSum:
    """With the fundamental first: the ringing mode that is largest in mid-window."""
    fit = start.polished(tolerance=1e-6, evaluations=40)
    omegas, sizes = fit.omegas, np.abs(fit.terms_at(0.5))
    if np.isrealobj(fit.samples):
        omegas = np.abs(omegas.real) + 1j * omegas.imag
    # A real signal times a phase has twins at ±Re ω, whose sizes differ only by noise.
    omegas = omegas[np.lexsort((-sizes * np.where(omegas.real < 0, 0.9, 1), ~rings(omegas)))]
    return fit if np.array_equal(omegas, fit.omegas) else fit.at(omegas)


def _freedom(fit: ExponentialSum) -> int:
    return fit.residuals.size - 4 * fit.omegas.size


def _is_plausible(fit: ExponentialSum) -> bool:
    return bool(chdtrc(_freedom(fit), fit.misfit) > _IMPLAUSIBLE)


def _radii(fit: ExponentialSum, deviations: Reals) -> Reals:
    """Of the disc round each ω that holds the truth 68% of the time."""
    assert fit.whitening is not None
    whole = fit.influence
    noise = (whole.reshape(-1, deviations.size) @ fit.whitening * deviations).reshape(whole.shape)
    # All of the noise's variance, and the likely share of what the leftovers add to it.
    spreads = np.dstack([LIKELY_SHARE * whole, math.sqrt(1 - LIKELY_SHARE**2) * noise])
    widening = 1.0 if _is_plausible(fit) else math.sqrt(fit.misfit / _freedom(fit))
    return np.asarray(widening * np.array([disc_radius(spread) for spread in spreads]))
