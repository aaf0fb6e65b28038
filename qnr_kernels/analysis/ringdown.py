"""Find the ringdown in a signal that may also hold an inspiral, a burst, noise or a tail."""

import math

import numpy as np

from qnr_kernels.analysis.modes import MIN_SAMPLES, ModeFit, NoModeFoundError, fit_modes
from qnr_kernels.arrays import Reals
from qnr_kernels.physics.signal import Signal

_LEVELS = (1, 1 / 2, 1 / 6, 1 / 30)
"""Shares of the peak that the signal has fallen below for good, at each start that is tried."""
_ABOVE_NOISE = 6.0
_DEEPEST = 1e-6
_WORTH_WAITING = 3.0
"""How much sharper a later start must make the frequency. Less could be luck."""


def fit_ringdown(signal: Signal, start: float | None = None, stop: float | None = None) -> ModeFit:
    """The modes of a signal, with whichever ends of the window are not given chosen from it.

    The window opens at the peak, or later if the frequency is then much sharper, and closes once
    the signal is lost. Only if the signal does not decay may a growing mode be the fundamental.
    """
    low, high = -math.inf if start is None else start, math.inf if stop is None else stop
    inside = (signal.times >= low) & (signal.times <= high)
    part = Signal(signal.times[inside], signal.values[inside])
    if part.times.size < MIN_SAMPLES or not np.isfinite(part.values).all():
        return fit_modes(part)
    late = part.values[part.values.size // 2 :]
    sizes = np.abs(part.values - complex(np.median(late.real), np.median(late.imag)))
    if not sizes.any():
        return fit_modes(part)

    sizes /= sizes.max()
    peak = int(np.argmax(sizes))
    decays = sizes[(peak + sizes.size) // 2 :].max() < 0.5
    last = sizes.size - 1
    if decays and stop is None:
        noise = math.sqrt(np.mean(sizes[last - (last - peak) // 10 :] ** 2))
        clear = _last_above(sizes, min(_ABOVE_NOISE * noise, 0.5))
        # Past the last sample that is clear of the noise, many together still say something.
        last = min(min(2 * clear - peak, _last_above(sizes, _DEEPEST)) + 4 * MIN_SAMPLES, last)

    if start is not None:
        firsts = [0]
    elif decays:
        # Modes that beat against each other can peak a little after they begin.
        firsts = [0] if peak < last / 5 else []
        firsts += [_last_above(sizes, level) for level in _LEVELS]
    else:
        firsts = [0, last // 4, last // 2]
    starts = sorted({float(part.times[first]) for first in firsts})
    return _sharpest(part, starts, float(part.times[last]), growing=not decays)


def _last_above(sizes: Reals, level: float) -> int:
    return int(np.flatnonzero(sizes >= level)[-1])


def _sharpest(signal: Signal, starts: list[float], stop: float, *, growing: bool) -> ModeFit:
    best, refusals = None, []
    for start in starts:
        try:
            fit = fit_modes(signal, start, stop, growing=growing)
        except NoModeFoundError as refusal:
            refusals.append(refusal)
            continue
        if best is None or _WORTH_WAITING * _blur(fit) < _blur(best):
            best = fit
        # Stop once rounding limits the fit, or waiting only loses signal to the noise.
        if _blur(best) < 1e-11 or _blur(fit) > 2 * _blur(best):
            break
    if best is None:
        raise refusals[0]
    return best


def _blur(fit: ModeFit) -> float:
    return fit.fundamental.uncertainty / abs(fit.fundamental.omega)
