"""All that a problem is told of how it will be solved, so that its defaults can suit that."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Discretisation:
    """A scheme on its grid. Lengths and times are in grid spacings."""

    sites: int
    """Along one axis."""
    hop: float = 1.0
    """How far a wave moves between two kicks of the potential."""
    order: int = 2
    """Of the frequency's error."""
    lag_step: float = 2.0
    """The least interval between two lags of an autocorrelation."""
    light_speed: bool = False
    """Whether every wave moves one site a step, so that the grid must be the tortoise one."""
    linear: bool = True
    """Whether it drops the nonlinear terms of the equations."""


@dataclass(frozen=True)
class Noise:
    """What the samples will suffer."""

    shots: int | None = None
    """For each circuit, or None for exact values."""
    on_device: bool = False
