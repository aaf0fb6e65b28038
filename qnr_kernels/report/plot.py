"""One pair of axes, described as data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from qnr_kernels.report.evidence import Evidence

MOST_LINES = 8
"""As many as colours and dashes can tell apart."""


@dataclass(frozen=True)
class Axis:
    label: str
    scale: Literal["linear", "log", "integer", "doubling", "names"] = "linear"

    def shows(self, value: float | str) -> bool:
        return isinstance(value, str) or value > 0 or self.scale not in ("log", "doubling")


@dataclass(frozen=True)
class Mark:
    x: float | str
    y: float
    evidence: Evidence
    y_range: tuple[float, float] | None = None
    x_range: tuple[float, float] | None = None


@dataclass(frozen=True)
class Points:
    """Marked points of one colour."""

    label: str
    marks: Sequence[Mark]
    joined: bool = True
    reference: bool = False


@dataclass(frozen=True)
class Trace:
    """A line without markers. Its label says where it comes from."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    reference: bool = False
    """Drawn broad and grey, behind the others."""


@dataclass(frozen=True)
class Image:
    label: str
    x: Sequence[float]
    y: Sequence[float]
    values: Sequence[Sequence[float]]


@dataclass(frozen=True)
class Plot:
    title: str
    x: Axis
    y: Axis
    lines: Sequence[Points | Trace] = ()
    image: Image | None = None

    @property
    def fullness(self) -> tuple[int, int]:
        """Its marks and traces and then, to break a tie, the samples of its traces."""
        traces = [line for line in self.lines if isinstance(line, Trace)]
        marks = sum(len(line.marks) for line in self.lines if isinstance(line, Points))
        return marks + len(traces), sum(len(trace.x) for trace in traces)
