"""The window in which one burst is a ringdown, and the check that its frequency holds still."""

import math
from dataclasses import dataclass, replace

import numpy as np

from qnr_kernels.analysis.bursts import magnitudes_of
from qnr_kernels.analysis.drift import TOLERANCE, confirmed, drift_of
from qnr_kernels.analysis.modes import MIN_SAMPLES, ModeFit, NoModeFoundError, fit_modes
from qnr_kernels.arrays import Reals
from qnr_kernels.physics.signal import Signal

_LEVELS = (1, 1 / 2, 1 / 6, 1 / 30)
"""Shares of the peak that the signal has fallen below for good, at each start that is tried."""
_ABOVE_NOISE, _DEEPEST = 6.0, 1e-6
"""The signal is lost below this many times the noise, or this share of the peak."""
_LEAST_GAIN = 3.0
"""How much more precise a later start must make the frequency. Less could be luck."""


@dataclass(frozen=True)
class Ringdown(ModeFit):
    """A fit, with what was learnt in choosing and checking its window."""

    warnings: tuple[str, ...] = ()
    trials: tuple[ModeFit, ...] = ()
    """The fits from every start that was tried, earliest first."""
    drifts: bool = False

    def with_warning(self, warning: str) -> "Ringdown":
        return replace(self, warnings=(warning, *self.warnings))


def _dies_away(part: Signal, sizes: Reals) -> bool:
    """Whether the second half of what follows the peak stays below half of it."""
    peak = int(np.argmax(sizes))
    if sizes[(peak + sizes.size) // 2 :].max() < 0.5:
        return True
    # A run may stop soon after the merger. Only a complex signal's modulus shows that fall.
    moduli = np.abs(part.values[peak:])
    falls = moduli[-1] < 0.5 * moduli[0] and np.mean(np.diff(moduli) < 0) > 0.8
    return bool(np.iscomplexobj(part.values) and falls)


def fit_burst(part: Signal, *, moves_start: bool = True, moves_stop: bool) -> Ringdown:
    """The window opens at the peak, or later if the frequency is then much more precise.

    It closes once the signal is lost. Only if that does not decay may a growing mode dominate.
    """
    sizes = magnitudes_of(part)
    sizes /= sizes.max() or 1.0
    peak, last, decays = int(np.argmax(sizes)), sizes.size - 1, _dies_away(part, sizes)
    if decays and moves_stop:
        noise = math.sqrt(np.mean(sizes[last - (last - peak) // 10 :] ** 2))
        clear = _last_above(sizes, min(_ABOVE_NOISE * noise, 0.5))
        # Past the last sample that is clear of the noise, many together still say something.
        last = min(min(2 * clear - peak, _last_above(sizes, _DEEPEST)) + 4 * MIN_SAMPLES, last)

    if not moves_start:
        firsts = [0]
    elif decays:
        # Modes that beat against each other can peak a little after they begin.
        firsts = [0] if peak < last / 5 else []
        firsts += [_last_above(sizes, level) for level in _LEVELS]
    else:
        firsts = [0, last // 4, last // 2]
    starts = sorted({float(part.times[first]) for first in firsts})
    best, trials = _most_precise(part, starts, float(part.times[last]), growing=not decays)
    fit = _tested_for_drift(part, best, trials, growing=not decays)
    mode = fit.fundamental
    if decays or (mode.omega.imag < -3 * mode.uncertainty and not fit.drifts):
        return fit
    if fit.drifts and moves_start:
        raise NoModeFoundError(
            "no mode found: the signal does not die away and its frequency drifts, as in an "
            "inspiral that ends before the merger or at it"
        )
    return fit.with_warning(
        "The signal does not die away, so this is no ringdown; in an inspiral, ω is not a "
        "quasinormal frequency."
    )


def _last_above(sizes: Reals, level: float) -> int:
    return int(np.flatnonzero(sizes >= level)[-1])


def _most_precise(
    signal: Signal, starts: list[float], stop: float, *, growing: bool
) -> tuple[ModeFit, list[ModeFit]]:
    """The best fit, and all that were made."""
    best, least, trials, refusals = None, math.inf, [], []
    for start in starts:
        try:
            trials.append(fit := fit_modes(signal, start, stop, growing=growing))
        except NoModeFoundError as refusal:
            refusals.append(refusal)
            continue
        latest = fit.fundamental.relative_uncertainty
        if best is None or _LEAST_GAIN * latest < least:
            best, least = fit, latest
        # Stop once rounding limits the fit, or waiting only loses signal to the noise.
        is_noisier = latest > 2 * least and fit.residual > 1.2 * best.residual
        if least < 1e-11 or is_noisier:
            break
    if best is None:
        raise refusals[0]
    return best, trials


def _tested_for_drift(
    signal: Signal, fit: ModeFit, trials: list[ModeFit], *, growing: bool
) -> Ringdown:
    drift = drift_of(signal, fit, growing=growing, fewest_samples=3 * MIN_SAMPLES)
    moved, later = abs(drift.change), drift.later_fits
    warnings = []
    if moved > TOLERANCE * abs(fit.fundamental.omega):
        warnings.append(f"The frequency drifts by {moved:.2g} when the window starts later")
    elif drift.vanishes and fit.fundamental.relative_uncertainty < 0.02:
        warnings.append("The frequency drifts away: no window that starts later finds a mode")
    advice = ", so this may be no pure ringdown; see --plot, and try another --fit-start."
    return Ringdown(
        **vars(confirmed(fit, later)),
        warnings=tuple(warning + advice for warning in warnings),
        trials=tuple(sorted([*trials, *later], key=lambda trial: trial.start)),
        drifts=bool(warnings),
    )
