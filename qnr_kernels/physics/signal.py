"""What an evolution yields: fields at a time, and a time series at the observer."""

from dataclasses import dataclass

from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.physics.grid import Grid


@dataclass(frozen=True)
class Snapshot:
    """The physical fields at one time, shaped (field, site).

    Solvers and engines yield these one at a time, so that memory does not grow with the steps.
    """

    time: float
    grid: Grid
    fields: Numbers
    log_probability: float = 0.0
    """Natural logarithm of the chance that every post-selection so far succeeded."""


@dataclass(frozen=True)
class Mean:
    """The mean of one measured quantity, at one time."""

    time: float
    value: complex
    """A float, unless the scores are complex."""
    deviation: float = 0.0
    """Of the mean if it comes from shots, and of one shot if it is exact."""
    log_probability: float = 0.0


Sample = Snapshot | Mean


@dataclass(frozen=True)
class Signal:
    """A real or complex time series, in ascending time."""

    times: Reals
    values: Numbers
