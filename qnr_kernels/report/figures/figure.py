"""Plots under one caption, and which of many are kept."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from qnr_kernels.report.figures.plot import Plot

Item = TypeVar("Item")

ROW_PLOTS = 3
"""The plots that stand side by side on a page."""
MOST_LINES = 8
"""As many as colours and dashes can tell apart."""


@dataclass(frozen=True)
class Figure:
    name: str
    title: str
    caption: str
    plots: Sequence[Plot]
    first: int = 1
    """The number of its first plot. Those before it stand in an earlier row."""

    @property
    def files(self) -> dict[str, Plot]:
        """Each plot by the stem of its files."""
        return {f"{self.name}-{number}": plot for number, plot in enumerate(self.plots, self.first)}

    def cut(self, start: int, stop: int | None = None) -> "Figure":
        return replace(self, plots=self.plots[start:stop], first=self.first + start)


def figure(
    name: str,
    title: str,
    caption: str,
    plots: Iterable[Plot],
    most: int,
    *,
    of_each_axis: bool = False,
) -> Iterator[Figure]:
    """The `most` fullest plots, in all or of each vertical axis, if there are any."""
    every, fullest, taken = list(plots), [], Counter[object]()
    every = [plot for plot in every if not plot.is_thin] or every
    for plot in sorted(every, key=lambda plot: plot.fullness, reverse=True):
        kind = of_each_axis and plot.y
        taken[kind] += 1
        if taken[kind] <= most:
            fullest.append(plot)
    if len(every) > len(fullest):
        caption += f" Drawn: the fullest {len(fullest)} of {len(every):,} plots."
    if every:
        yield Figure(name, title, caption, fullest)


def batches(items: Sequence[Item], most: int = MOST_LINES) -> Iterator[Sequence[Item]]:
    """The items, shared evenly among as few plots as can hold them."""
    count = -(-len(items) // most)
    for batch in range(count):
        yield items[batch * len(items) // count : (batch + 1) * len(items) // count]
