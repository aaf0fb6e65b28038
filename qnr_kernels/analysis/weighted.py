"""The ringdown in a few real samples whose noise is known. It never sees a reference value.

Generalised least squares weighs each sample by its own noise and by the overtones and tail that
may be left in it. So early samples count for as much as they can be trusted, and the bias of what
is left out is part of the uncertainty. A further mode is fitted only when χ² demands one.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import chdtrc

from qnr_kernels.analysis.modes import Mode, ModeFit, NoModeFoundError, fit_modes
from qnr_kernels.analysis.whitened import (
    IMPLAUSIBLE,
    ModeSum,
    NoisySamples,
    likeliest,
    polished,
    waves_of,
)
from qnr_kernels.arrays import Reals
from qnr_kernels.physics.signal import Signal

FEWEST_SAMPLES = 5
"""A mode has four real unknowns."""

_DETECTED = 36.0
"""The fall in χ² that makes a term real. Noise gives it about once in 10⁵ searches."""
_MOST_MODES, _SPARE_SAMPLES = 4, 3
_LATER_ONSETS = (0.5, 1.0, 1.5)
"""In damping times. A later onset stands for louder overtones."""
_RESOLVED = 1 / 3
_REWEIGHTINGS = 3
_ROUNDING = 1e-11


def fit_weighted(
    times: Reals,
    values: Reals,
    deviations: Reals,
    *,
    onset: float = 0.0,
    offset: Reals | float = 0.0,
) -> ModeFit:
    """The modes of real samples with independent errors of the given standard deviations.

    `onset` is when the ringing was excited, and `offset` the likely size of an error that all
    samples share. Raises `NoModeFoundError` if no decaying mode stands out from the noise.
    """
    samples = _scaled(times, values, deviations, onset, offset)
    fit = _best_sum(samples)
    span = float(times[-1] - times[0])
    radii = fit.radii(samples.deviations)
    modes = [
        Mode(complex(omega / span), complex(amplitude), float(radius / span))
        for omega, amplitude, radius in zip(fit.omegas, fit.amplitudes, radii, strict=True)
    ]
    silence = samples.whitening(0.1j, 0) @ values
    if silence @ silence - fit.chi_squared < _DETECTED:
        raise NoModeFoundError(
            f"no mode found: nothing in these {times.size} samples stands out from their noise"
        )
    resolved = [mode for mode in modes if mode.uncertainty < _RESOLVED * mode.omega.real]
    if modes[0] not in resolved or modes[0].omega.imag > 3 * modes[0].uncertainty:
        raise NoModeFoundError("no mode found: no decaying term has a well-determined frequency")
    if not _turns(values, samples.deviations):
        raise NoModeFoundError("no mode found: the signal fades with no clear oscillation")
    missed = values - waves_of(samples.times, fit.omegas).dot(fit.amplitudes).real
    return ModeFit(
        fundamental=modes[0],
        modes=tuple(resolved),
        overtones=(),
        residual=float(np.linalg.norm(missed) / np.linalg.norm(values)),
        start=float(times[0]),
        stop=float(times[-1]),
        background=tuple(mode for mode in modes if mode not in resolved),
    )


def fit_exact(times: Reals, values: Reals, contamination: Reals, *, onset: float = 0.0) -> ModeFit:
    """The modes of samples without noise. A part as large as `contamination` is no ringdown.

    Such samples can show their overtones, and need not ring like a single barrier. So the
    general fit runs too, and its fundamental is taken if it is clearly the sharper.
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


def _scaled(
    times: Reals, values: Reals, deviations: Reals, onset: float, offset: Reals | float
) -> NoisySamples:
    if times.size < FEWEST_SAMPLES:
        raise NoModeFoundError(
            f"no mode found: the window holds {times.size} samples, and a fit needs "
            f"{FEWEST_SAMPLES}"
        )
    if not (np.isfinite(values).all() and np.isfinite(deviations).all()):
        raise NoModeFoundError("no mode found: the signal is not finite")
    if not values.any():
        raise NoModeFoundError("no mode found: the signal is zero")
    first, span = times[0], times[-1] - times[0]
    deviations = np.maximum(deviations, _ROUNDING * np.abs(values).max())
    return NoisySamples((times - first) / span, values, deviations, (onset - first) / span, offset)


def _turns(values: Reals, deviations: Reals) -> bool:
    """Whether no monotonic curve will do. Decoherence alone gives one, and a fit may take it."""
    weights = deviations**-2.0
    curves = (isotonic_regression(values, weights=weights, increasing=up) for up in (True, False))
    return all(chdtrc(values.size, weights @ (values - c.x) ** 2) < IMPLAUSIBLE for c in curves)


def _best_sum(samples: NoisySamples) -> ModeSum:
    """The fewest modes that χ² accepts. Failing that, louder leftovers; failing that, the best."""
    # Until the fundamental is known, all that can be said of the rest is that it is smaller.
    rough = np.diag(1 / np.hypot(samples.deviations, 0.02 * np.abs(samples.values).max()))
    first = likeliest(samples.times, rough @ samples.values, rough)
    fit = _reweighted(samples, polished(samples, np.array([first]), rough))
    while not fit.plausible and fit.omegas.size < _MOST_MODES and fit.freedom >= 4 + _SPARE_SAMPLES:
        omegas = np.append(fit.omegas, likeliest(samples.times, fit.residuals, fit.weights))
        longer = _reweighted(samples, polished(samples, omegas, fit.weights))
        if not longer.chi_squared < min(fit.chi_squared - _DETECTED / 2, fit.chi_squared / 2):
            break
        fit = longer
    if fit.plausible:
        return fit
    for delay in _LATER_ONSETS:
        onset = samples.onset + delay / max(-fit.omegas[0].imag, 1)
        if (louder := _reweighted(replace(samples, onset=onset), fit)).plausible:
            return louder
    return fit


def _reweighted(samples: NoisySamples, fit: ModeSum) -> ModeSum:
    """The leftovers follow from the fundamental, which follows from them."""
    for _ in range(_REWEIGHTINGS):
        fit = polished(samples, fit.omegas, samples.whitening(fit.omegas[0], fit.amplitudes[0]))
    return fit
