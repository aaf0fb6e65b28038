"""The drift test: a true mode keeps its frequency when the window opens later.

A passing pulse, an echo, a chirp or a tail can be fitted by exponentials too, but those then move.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from qnr_kernels.analysis.modes import (
    MIN_SAMPLES,
    Mode,
    ModeFit,
    NoModeFoundError,
    between,
    fit_modes,
)
from qnr_kernels.analysis.thinning import thinned
from qnr_kernels.physics.signal import Signal

TOLERANCE = 2e-3
"""The share of |ω| by which a frequency may move, however small its uncertainty."""

_DELAYS = ((0.5, 0.15), (1.5, 0.4))
"""Of each later start: in e-folds of the fundamental, and at most as a share of the window."""
_MOST_SAMPLES = 400
_SIGNIFICANT = 3.0
_BEYOND_NOISE = 5.0
_PRECISE = 1e-4
_FAINT, _LOUD = 1e-3, 0.1
"""Amplitudes, as shares of the fundamental's."""


@dataclass(frozen=True)
class Drift:
    change: complex
    """The fundamental's largest move that the uncertainties do not explain, or 0."""
    start: float
    """Of the window in which it moved so."""
    later_fits: tuple[ModeFit, ...]
    vanishes: bool
    """Whether later windows were tried, and none has a mode."""


def drift_of(
    signal: Signal,
    fit: ModeFit,
    *,
    growing: bool = False,
    cutoff: float = math.inf,
    fewest_samples: int = MIN_SAMPLES,
) -> Drift:
    """Fit afresh from each later start that leaves enough samples, with `fit_modes`' options."""
    mode = fit.fundamental
    span, rate = fit.stop - fit.start, max(abs(mode.omega.imag), 1e-300)
    starts = (fit.start + min(folds / rate, share * span) for folds, share in _DELAYS)
    windows = [between(signal, start, fit.stop) for start in starts]
    tried = [thinned(part, _MOST_SAMPLES) for part in windows if part.times.size >= fewest_samples]
    later = []
    for few in tried:
        with suppress(NoModeFoundError):
            later.append(fit_modes(Signal(few.times, few.values), growing=growing, cutoff=cutoff))
    # A chirp is fitted well by many terms, each far more uncertain than noise would make it.
    # Such uncertainties are the drift itself, and do not excuse it.
    is_chirp = mode.relative_uncertainty > max(TOLERANCE, _BEYOND_NOISE * fit.residual)
    moves = [
        (nearest.omega - mode.omega, other.start)
        for other in later
        if not agree(mode, nearest := counterpart(mode, other)) or is_chirp
    ]
    change, start = max(moves, key=lambda move: abs(move[0]), default=(0j, fit.start))
    return Drift(change, start, tuple(later), vanishes=bool(tried) and not later)


def counterpart(mode: Mode, fit: ModeFit) -> Mode:
    return min(fit.modes, key=lambda other: abs(other.omega - mode.omega))


def agree(first: Mode, second: Mode, tolerance: float = 0.0) -> bool:
    """Whether two frequencies are equal within their uncertainties, or a relative tolerance."""
    allowed = _SIGNIFICANT * math.hypot(first.uncertainty, second.uncertainty)
    return abs(first.omega - second.omega) <= max(allowed, tolerance * abs(first.omega))


def confirmed(fit: ModeFit, later: tuple[ModeFit, ...]) -> ModeFit:
    """The fit with only its credible modes listed, each at least as uncertain as it drifts."""
    kept = {}
    for mode in fit.modes:
        others = [counterpart(mode, other) for other in later]
        if mode is not fit.fundamental:
            # A later window may have lost the mode altogether, which says nothing of its error.
            others = [m for m in others if agree(mode, m, 0.01) and m.relative_uncertainty < 0.1]
            if not _is_credible(mode, fit, recurs=bool(others) or not later):
                continue
        moves = [abs(other.omega - mode.omega) for other in others if not agree(mode, other)]
        kept[mode] = replace(mode, uncertainty=max([mode.uncertainty, *moves]))
    return replace(
        fit,
        fundamental=kept[fit.fundamental],
        modes=tuple(kept.values()),
        overtones=tuple(kept[mode] for mode in fit.overtones if mode in kept),
        background=(*fit.background, *(mode for mode in fit.modes if mode not in kept)),
    )


def _is_credible(mode: Mode, fit: ModeFit, *, recurs: bool) -> bool:
    """An overtone is. Any other mode must be two of: precise, large, and found again later."""
    share = abs(mode.amplitude) / abs(fit.fundamental.amplitude)
    is_precise = mode.relative_uncertainty < _PRECISE
    if mode in fit.overtones or (is_precise and (recurs or share > _FAINT)):
        return True
    decays = mode.omega.imag < -_SIGNIFICANT * mode.uncertainty
    return recurs and share > (_FAINT if decays else _LOUD) and mode.relative_uncertainty < 0.05
