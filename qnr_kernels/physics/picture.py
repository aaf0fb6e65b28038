"""A sample that brings a picture of the wave, from an engine that draws its own."""

from dataclasses import dataclass
from typing import NamedTuple

from qnr_kernels.arrays import Reals
from qnr_kernels.physics.signal import Mean


class Frame(NamedTuple):
    """A square with the same positions along each side."""

    positions: Reals
    axes: tuple[str, str]
    """The names of the coordinates across it and up it."""
    holes: Reals
    """For each, those two coordinates and a radius."""


@dataclass(frozen=True, kw_only=True)
class Pictured(Mean):
    moment: float
    """The time that the picture shows, where the sample's own is a lag."""
    frame: Frame
    picture: Reals
