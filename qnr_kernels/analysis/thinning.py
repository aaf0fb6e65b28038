"""Fewer samples for a long signal, with its frequencies and its signal-to-noise ratio kept."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from qnr_kernels.arrays import Complexes, Numbers, Reals
from qnr_kernels.physics.signal import Signal

_ABOVE_NOISE = 8.0
_BELOW_PEAK = 1e-2


@dataclass(frozen=True)
class Thinned:
    """A sample for each block of a longer signal."""

    times: Reals
    values: Numbers
    used: int
    """How many of the longer signal's samples these stand for, counted from its first."""
    averaged: int = 1
    """How many of them each value is the mean of."""

    def gain(self, omegas: Complexes) -> Complexes:
        """What the averaging has multiplied an exponential of each frequency by."""
        if self.averaged == 1:
            return np.ones_like(omegas)
        turns = omegas * np.diff(self.times).mean() / (2 * np.pi)
        return np.asarray(np.sinc(turns) / np.sinc(turns / self.averaged))


def thinned(signal: Signal, limit: int) -> Thinned:
    """At most `limit` samples, each the mean of a block.

    The mean of an exponential over a block is the same exponential, rescaled. A block spans at
    most a radian of the fastest oscillation; if that leaves too many, the late ones are dropped.
    """
    if signal.times.size <= limit:
        return Thinned(signal.times, signal.values, signal.times.size)
    block = max(1, min(math.ceil(signal.times.size / limit), _samples_per_radian(signal.values)))
    used = min(signal.times.size // block, limit) * block
    times, values = (column[:used].reshape(-1, block) for column in (signal.times, signal.values))
    means = values.mean(axis=1)

    # Uneven blocks are rescaled unevenly. If that outweighs the noise, pick instead of averaging.
    spreads = times.var(axis=1)
    curvature = np.abs(np.diff(means, 2)).mean() / np.diff(times[:, 0]).mean() ** 2
    if block > 1 and curvature * spreads.std() / 2 > _noise(times.ravel(), values.ravel()):
        return Thinned(times[:, 0], values[:, 0], used)
    return Thinned(times.mean(axis=1), means, used, block)


def _samples_per_radian(values: Numbers) -> int:
    """Of the fastest oscillation, taking the samples as evenly spaced: blocks are counted so."""
    length = fft.next_fast_len(values.size)
    spectrum = np.abs(fft.fft(values, length))
    threshold = max(_ABOVE_NOISE * float(np.median(spectrum)), _BELOW_PEAK * spectrum.max())
    turns = np.abs(fft.fftfreq(length)[spectrum > threshold])
    return int(1 / (2 * np.pi * max(turns.max(), 1 / length))) if turns.size else 1


def _noise(times: Reals, values: Numbers) -> float:
    """The typical distance of a sample from the cubic through its four neighbours."""
    middle = np.arange(2, times.size - 2, 1 + times.size // 2_000)
    neighbours = [middle + offset for offset in (-2, -1, 1, 2)]
    cubic = np.zeros_like(values[middle])
    for a in neighbours:
        factors = [
            (times[middle] - times[b]) / (times[a] - times[b]) for b in neighbours if b is not a
        ]
        cubic += values[a] * np.prod(factors, axis=0)
    return float(np.median(np.abs(values[middle] - cubic)))
