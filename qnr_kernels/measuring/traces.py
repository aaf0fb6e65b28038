"""The waveforms that a record carries, so that a report needs nothing else."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.physics.picture import Pictured
from qnr_kernels.physics.signal import Sample, Signal, Snapshot

Progress = Callable[[float], None]
"""Told what fraction of the work is done."""

_SIGNAL_SAMPLES = 256
_SPACETIME_SAMPLES = 64
_OVERFLOW = 1e100


class EvolutionOverflowError(ArithmeticError):
    """The fields grew without bound."""


class Watcher:
    """Passes samples on while it reports progress, stops at an overflow and keeps a diagram."""

    def __init__(
        self, final_time: float, progress: Progress | None, shown: Callable[[Numbers], Reals] | None
    ) -> None:
        self._final_time, self._progress, self._shown = final_time, progress, shown
        self._times: list[float] = []
        self._positions: list[float] = []
        self._rows: list[list[float]] = []
        self._pictures: list[Pictured] = []
        self.log_probability = 0.0

    def watch(self, samples: Iterable[Sample]) -> Iterator[Sample]:
        for sample in samples:
            values = sample.fields if isinstance(sample, Snapshot) else sample.value
            if not np.abs(values).max() < _OVERFLOW:
                raise EvolutionOverflowError(
                    f"the evolution overflowed at t = {sample.time:.4g}, so it has no frequency"
                )
            due = sample.time >= len(self._times) * self._final_time / _SPACETIME_SAMPLES
            if due and self._shown and isinstance(sample, Snapshot):
                self._keep(sample, self._shown(sample.fields))
            if isinstance(sample, Pictured):
                self._pictures.append(sample)
            if self._progress is not None:
                self._progress(sample.time / self._final_time)
            self.log_probability = sample.log_probability
            yield sample

    def _keep(self, snapshot: Snapshot, field: Reals) -> None:
        sites = np.arange(0, snapshot.grid.sites, max(snapshot.grid.sites // _SPACETIME_SAMPLES, 1))
        self._times.append(snapshot.time)
        self._positions = rounded(snapshot.grid.positions(sites))
        self._rows.append(rounded(field[sites], digits=3))

    def spacetime(self) -> dict[str, object]:
        if self._pictures:
            return _slices(self._pictures)
        diagram = {
            "spacetime_times": rounded(np.array(self._times)),
            "spacetime_positions": self._positions,
            "spacetime_values": self._rows,
        }
        return dict(diagram) if self._times else {}


def _slices(samples: list[Pictured]) -> dict[str, object]:
    frame = samples[0].frame
    return {
        "slice_times": rounded(np.array([sample.moment for sample in samples])),
        **dict.fromkeys(("slice_x", "slice_y"), rounded(frame.positions)),
        "slice_values": [[rounded(row, digits=3) for row in s.picture] for s in samples],
        "slice_axes": list(frame.axes),
        "slice_holes": [rounded(hole) for hole in frame.holes],
    }


def signal_fields(prefix: str, signal: Signal) -> dict[str, object]:
    """A signal as lists for the record, thinned to a few hundred samples."""
    stride = math.ceil(len(signal.times) / _SIGNAL_SAMPLES)
    values = signal.values[::stride]
    return {
        f"{prefix}_times": rounded(signal.times[::stride]),
        f"{prefix}_real": rounded(values.real),
        f"{prefix}_imag": rounded(values.imag) if np.iscomplexobj(values) else None,
    }


def rounded(values: Numbers, digits: int = 6) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values]
