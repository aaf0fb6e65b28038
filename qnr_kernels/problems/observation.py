"""What is kept of a run, quantum or classical."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from qnr_kernels.analysis.paper_bins import BinSeries
from qnr_kernels.arrays import Reals
from qnr_kernels.physics.lags import Ringing
from qnr_kernels.physics.signal import Mean, Signal


@dataclass(frozen=True, eq=False)
class Observation:
    """A signal, and whatever else its fit or its record needs."""

    signal: Signal
    bins: BinSeries | None = None
    """The fields round the observer, for a fit that needs more than the signal."""
    monitors: Mapping[str, object] = field(default_factory=dict)
    """Further fields of the record."""
    cutoff: float = math.inf
    """The grid's highest frequency, where that is below the sampling's."""
    deviations: Reals | None = None
    """Of each sample, from a readout that knows them."""
    offsets: Reals | None = None
    """The likely size, in each sample, of one error that they all share."""
    ringing: Ringing | None = None
    """For a reference autocorrelation on a mesh of its own, the lags that ring on that mesh."""

    @classmethod
    def of_means(cls, means: Iterable[Mean]) -> Self:
        rows = [(mean.time, mean.value, mean.deviation) for mean in means]
        times, values, deviations = map(np.array, zip(*rows, strict=True))
        return cls(Signal(times, values), deviations=deviations)
