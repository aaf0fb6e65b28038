"""Fewer samples for a long signal, with its frequencies and its signal-to-noise ratio kept."""

import math

import numpy as np
from scipy import fft

from qnr_kernels.arrays import Complexes
from qnr_kernels.physics.signal import Signal

_ABOVE_NOISE = 8.0
_BELOW_PEAK = 1e-2


def thinned(signal: Signal, limit: int) -> tuple[Signal, int]:
    """At most `limit` means of blocks of samples, and the size of a block.

    The mean of an exponential over a block is the same exponential, rescaled. A block spans at
    most a radian of the fastest oscillation; if that leaves too many, the late ones are dropped.
    """
    if signal.times.size <= limit:
        return signal, 1
    block = max(1, min(math.ceil(signal.times.size / limit), _samples_per_radian(signal)))
    used = min(signal.times.size // block, limit) * block
    times, values = (
        column[:used].reshape(-1, block).mean(axis=1) for column in (signal.times, signal.values)
    )
    return Signal(times, values), block


def block_gain(phases: Complexes, block: int) -> Complexes:
    """What `thinned` multiplies an exponential by, given its ωΔt from one block to the next."""
    return np.asarray(np.sinc(phases / (2 * np.pi)) / np.sinc(phases / (2 * np.pi * block)))


def _samples_per_radian(signal: Signal) -> int:
    """Of the fastest oscillation, taking the samples as evenly spaced: blocks are counted so."""
    length = fft.next_fast_len(signal.values.size)
    spectrum = np.abs(fft.fft(signal.values, length))
    threshold = max(_ABOVE_NOISE * float(np.median(spectrum)), _BELOW_PEAK * spectrum.max())
    fastest = np.abs(fft.fftfreq(length)[spectrum > threshold]).max(initial=0.0)
    return int(1 / (2 * np.pi * fastest)) if fastest else 1 if spectrum[0] <= threshold else length
