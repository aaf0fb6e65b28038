"""Find the ringdown in a signal that may also hold junk, an inspiral, echoes, noise or a tail."""

import math
from contextlib import suppress

import numpy as np

from qnr_kernels.analysis.bursts import (
    Burst,
    find_bursts,
    glitches,
    keeps_moving,
    magnitudes_of,
    steady_growth,
)
from qnr_kernels.analysis.drift import agree
from qnr_kernels.analysis.modes import MIN_SAMPLES, NoModeFoundError, between, fit_modes
from qnr_kernels.analysis.window import Ringdown, fit_burst
from qnr_kernels.arrays import Reals
from qnr_kernels.physics.signal import Signal

_CANDIDATE = 1 / 30
"""The share of the first burst's height at which a later one may be the true ringdown."""
_STRONG_CANDIDATE = 0.1
"""The share at which it is preferred, even to a first burst that rings cleanly."""
_ERROR_FLOOR = 0.02
"""The share of a burst's height above which what follows it is more than a floor of errors."""
_GROWS = 1.005
"""The least factor by which an inspiral strengthens."""


def fit_ringdown(signal: Signal, start: float | None = None, stop: float | None = None) -> Ringdown:
    """The modes of a signal, with whichever ends of the window are not given chosen from it."""
    part = between(signal, start, stop)
    is_usable = part.times.size >= MIN_SAMPLES and np.isfinite(part.values).all()
    if not (is_usable and (sizes := magnitudes_of(part)).any()):
        return Ringdown(**vars(fit_modes(part)))
    lone = glitches(sizes) if sizes.size > 5 * MIN_SAMPLES else []
    smooth = _slice(part, np.delete(np.arange(sizes.size), lone))
    if start is None:
        fit = _after_junk(smooth, moves_stop=stop is None)
    else:
        fit = fit_burst(smooth, moves_start=False, moves_stop=stop is None)
    if not lone:
        return fit
    times = ", ".join(_time_of(part, at) for at in lone)
    return fit.with_warning(
        f"A lone sample jumps far from its neighbours at t = {times}, and was left out."
    )


def time_text(time: float, span: float) -> str:
    """A time with digits enough to tell it from others `span` away, as GPS times need."""
    extra = math.floor(math.log10(max(abs(time) / span, 1))) if span > 0 else 0
    return f"{time:.{min(max(6, extra + 5), 17)}g}"


def _slice(signal: Signal, rows: slice | np.ndarray) -> Signal:
    return Signal(signal.times[rows], signal.values[rows])


def _time_of(signal: Signal, sample: int) -> str:
    return time_text(signal.times[sample], signal.times[-1] - signal.times[0])


def _after_junk(part: Signal, *, moves_stop: bool) -> Ringdown:
    """The merger is the last burst that an inspiral leads up to, if there is one."""
    sizes = magnitudes_of(part)
    if not sizes.any():
        return Ringdown(**vars(fit_modes(part)))
    bursts = find_bursts(part, sizes)
    merger = max(at for at, burst in enumerate(bursts) if at == 0 or burst.after_inspiral)
    least = _CANDIDATE * sizes[bursts[merger].peak]
    candidates = [burst for burst in bursts[merger:] if sizes[burst.peak] > least]
    fit = (_better_burst if candidates[1:] else _last_burst)(part, sizes, candidates, moves_stop)
    if len(bursts) > 1 and fit.start >= part.times[bursts[1].opens]:
        return fit.with_warning(
            f"A louder burst at t = {_time_of(part, bursts[0].peak)} was passed over as junk "
            "radiation; to fit it, give --fit-start and --fit-stop."
        )
    return fit


def _last_burst(part: Signal, sizes: Reals, bursts: list[Burst], moves_stop: bool) -> Ringdown:
    """Its ringdown, unless what follows shows it to be the junk of a run with no merger."""
    peak, rest = bursts[0].peak, _slice(part, slice(bursts[0].opens, None))
    growth = steady_growth(part, peak, sizes.size - 1, sizes[peak])
    is_loud = keeps_moving(part, sizes, peak, _ERROR_FLOOR)
    goes_on = is_loud or (growth is not None and keeps_moving(part, sizes, peak, 0))
    is_burst = np.median(sizes[peak:]) < sizes[peak] / 2
    if not (goes_on and is_burst):
        return fit_burst(rest, moves_stop=moves_stop)

    followed = f"the burst at t = {_time_of(part, peak)} is followed to the end by"
    no_merger = NoModeFoundError(
        f"no mode found: {followed} a growing oscillation, as junk radiation is by an inspiral, "
        "so the signal holds no merger, or stops too soon after it"
    )
    is_inspiral = growth is not None and growth > _GROWS and _starts_quietly(sizes)
    if is_inspiral and is_loud:
        raise no_merger
    fit = fit_burst(rest, moves_stop=moves_stop)
    if is_inspiral and not _is_clean(fit):
        raise no_merger
    return fit.with_warning(
        f"This may be no ringdown: {followed} a signal that does not die away, as junk radiation "
        "is by an inspiral."
    )


def _better_burst(part: Signal, sizes: Reals, bursts: list[Burst], moves_stop: bool) -> Ringdown:
    """Of two bursts with silence between: an echo rings like its source, and junk does not."""

    def fit_of(at: int) -> Ringdown:
        end = bursts[at + 1].opens if at + 1 < len(bursts) else None
        return fit_burst(_slice(part, slice(bursts[at].opens, end)), moves_stop=moves_stop)

    second = None
    with suppress(NoModeFoundError):
        second = fit_of(1)
    try:
        first = fit_of(0)
    except NoModeFoundError:
        if second is None:
            raise
        return second
    if second is None or not _is_clean(second):
        return first
    if not first.drifts and agree(first.fundamental, second.fundamental, 0.02):
        return first
    is_strong = sizes[bursts[1].peak] > _STRONG_CANDIDATE * sizes[bursts[0].peak]
    if not _is_clean(first) or (is_strong and _starts_quietly(sizes)):
        return second
    return first.with_warning(
        f"A later burst at t = {_time_of(part, bursts[1].peak)} rings at ω = {second.fundamental}; "
        "to fit it, give --fit-start."
    )


def _is_clean(fit: Ringdown) -> bool:
    return not fit.drifts and fit.fundamental.relative_uncertainty < 0.01


def _starts_quietly(sizes: Reals) -> bool:
    """Junk takes time to reach the observer, so a signal that is loud at once has none."""
    return bool(sizes[: max(int(np.argmax(sizes)) // 3, 3)].max() < sizes.max() / 3)
