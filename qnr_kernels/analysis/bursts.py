"""The shape of a whole waveform: its bursts, and whether an inspiral lies between them.

A binary's simulation opens with junk radiation, which may be its loudest part. A steady, slowly
growing oscillation follows, the inspiral, and then the merger.
"""

import math
from dataclasses import dataclass

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.physics.signal import Signal

_FAINTEST = 1e-3
"""The share of the loudest burst below which nothing later counts."""
_APART = 3.0
"""How many times longer the wait for a burst is than its fall to half. Less is a beat."""
_MOST_BURSTS = 12
_EVEN_SAMPLES = 1 << 14
_STEADY = 0.8
"""The share of an inspiral over which its energy stays within a factor of two of its trend."""


@dataclass(frozen=True)
class Burst:
    """Positions are indices of samples."""

    peak: int
    opens: int
    """The quietest moment since the burst before."""
    after_inspiral: bool = False


def magnitudes_of(signal: Signal) -> Reals:
    """How far each sample lies from the level at which the signal settles."""
    late = signal.values[signal.values.size // 2 :]
    return np.asarray(np.abs(signal.values - complex(np.median(late.real), np.median(late.imag))))


def find_bursts(signal: Signal, sizes: Reals) -> list[Burst]:
    """The loudest burst, and each later one that rises again and then falls to half for good."""
    times = signal.times
    # The envelope is the largest size still to come. A peak is a sample that touches it.
    envelope = np.maximum.accumulate(sizes[::-1])[::-1]
    peaks = np.flatnonzero((sizes == envelope) & (sizes >= _FAINTEST * envelope[0]))
    halves = np.searchsorted(-envelope, -sizes[peaks] / 2).clip(max=sizes.size - 1)
    falls = times[halves] - times[peaks]
    waits = np.diff(times[peaks], prepend=times[peaks[0]])
    # A last half-cycle also falls, but the signal ends before it could show that it stays down.
    stays_down = times[-1] - times[halves] > 1.2 * falls
    if np.iscomplexobj(signal.values):
        stays_down |= abs(signal.values[-1]) < np.abs(signal.values[peaks]) / 2
    is_burst = (waits > _APART * falls) & (halves - peaks > 2) & stays_down
    bursts = [Burst(int(peaks[0]), 0)]
    for at in np.flatnonzero(is_burst)[:_MOST_BURSTS]:
        before, peak, width = bursts[-1].peak, int(peaks[at]), int(halves[at] - peaks[at])
        blocks = np.maximum.reduceat(sizes[before:peak], np.arange(0, peak - before, width))[:-1]
        if blocks.size:
            quietest = before + int(np.argmin(blocks)) * width + width // 2
            silence = bool(blocks.min() < sizes[peak] / 3)
            inspiral = steady_growth(signal, before, peak, 0.0) is not None
            if silence or inspiral:
                bursts.append(Burst(peak, quietest, inspiral))
    return bursts


def steady_growth(signal: Signal, first: int, last: int, peak: float) -> float | None:
    """If one oscillation runs steadily between two samples, the factor by which it strengthens.

    The measure is Teager's energy |x(t)|² − Re x(t + τ) x̄(t − τ). It is constant for a pure tone,
    real or complex, rises with amplitude and frequency, and changes sign at random in noise.
    An oscillation far fainter than `peak` does not count.
    """
    start, stop = signal.times[first], signal.times[last]
    count = min((last - first) * 3 // 5, _EVEN_SAMPLES)
    if count < 30:
        return None
    # The ends belong to the bursts.
    even = np.linspace(0.75 * start + 0.25 * stop, 0.15 * start + 0.85 * stop, count)
    values = np.interp(even, signal.times, signal.values)
    values = values - values.mean()
    size = np.abs(values).max()
    if not size > _FAINTEST * peak:
        return None
    values /= size
    spectrum = np.abs(np.fft.fft(values, 8 * count))
    cycles = abs(np.fft.fftfreq(8 * count)[np.argmax(spectrum)]) * count
    lag = max(round(count / max(cycles, 1) / 8), 1)
    changes = values[lag:] - values[:-lag]
    energy = np.abs(changes[lag:-lag]) ** 2 - (changes[2 * lag :] * changes[: -2 * lag].conj()).real
    trend = np.array([np.median(part) for part in np.array_split(energy, 3)])
    if cycles < 0.8 or not (trend > 0).all():
        return None
    ratios = energy / np.exp(
        np.interp(np.linspace(-0.5, 2.5, energy.size), range(3), np.log(trend))
    )
    is_steady = np.mean((ratios > 0.5) & (ratios < 2)) > _STEADY
    growth = math.sqrt(trend[2] / trend[0])
    return growth if is_steady and (trend[1:] > 0.8 * trend[:-1]).all() else None


def keeps_moving(signal: Signal, sizes: Reals, peak: int, level: float) -> bool:
    """Whether the signal goes on moving smoothly to its end, above this share of the peak."""
    quarters = np.array_split(np.arange(peak, sizes.size), 4)
    if quarters[-1].size < 8 or sizes[quarters[2][0] :].max() < level * sizes[peak]:
        return False
    # Steps over many samples, so that faint noise does not hide a slow motion.
    lag = max(quarters[-1].size // 16, 1)
    steps = [signal.values[rows][lag:] - signal.values[rows][:-lag] for rows in quarters[1:]]
    speeds = [float(np.abs(step).mean()) for step in steps]
    is_smooth = np.abs(np.diff(steps[-1])).mean() < 0.8 * speeds[-1]
    return bool(is_smooth and speeds[-1] > 0.8 * min(speeds[:-1]) and speeds[-1] > 0.7 * speeds[-2])


def glitches(sizes: Reals) -> list[int]:
    """Lone samples that tower over their neighbours, and could be taken for the peak."""
    loudest = np.argsort(sizes)[-_MOST_BURSTS:].tolist()
    return [
        at
        for at in sorted(loudest)
        if at > 0
        and sizes[at] > 0.3 * sizes.max() > 0
        and sizes[at] > 4 * _largest_neighbour(sizes, at)
    ]


def _largest_neighbour(sizes: Reals, at: int) -> float:
    return float(np.append(sizes[max(at - 10, 0) : at], sizes[at + 1 : at + 11]).max())
