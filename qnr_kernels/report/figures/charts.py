"""Figures of one field against one option."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from pandas import DataFrame

from qnr_kernels.report.data import evidence
from qnr_kernels.report.data.frames import (
    curve_numbers,
    differing_only_in,
    first,
    groups,
    last,
    select,
)
from qnr_kernels.report.data.rows import Row
from qnr_kernels.report.data.scaling import COMPONENT_GATES, component_shares
from qnr_kernels.report.data.variables import FEWEST_POINTS, GATES, GRID_QUBITS, Variable, points
from qnr_kernels.report.figures.figure import MOST_LINES, Figure, batches, figure
from qnr_kernels.report.figures.plot import Plot, labelled


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    caption: str
    x: Variable
    y: Variable | Callable[[Row], Variable]
    """A function picks the variable of a plot from one of its cases."""
    panels: Sequence[str] = ("kernel", "model", "hardware")
    """The columns that the curves of one plot share."""
    where: Callable[[Row], bool] = lambda _: True
    compares: Sequence[str] = ()
    """If given, the curves of one plot differ in these options and in no other."""
    beside: Variable | None = None
    """A second variable on the same axis, in each curve's colour."""
    most_plots: int = 2
    fewest_points: int = 0

    def figures(self, cases: DataFrame) -> Iterator[Figure]:
        chosen = select(cases, self.where)
        chosen = chosen.assign(curve=curve_numbers(chosen, self.x.field))
        if not chosen.curve.duplicated().any():
            return iter(())
        if self.compares:
            panels = differing_only_in(chosen, self.x.field, *self.compares)
        else:
            panels = groups(chosen, *self.panels)
        plots = (plot for panel in panels for plot in self._plots(panel))
        full = (plot for plot in plots if plot.fullness[0] >= self.fewest_points)
        return figure(self.name, self.title, self.caption, full, self.most_plots)

    def _plots(self, panel: DataFrame) -> Iterator[Plot]:
        y = self.y if isinstance(self.y, Variable) else self.y(first(panel))
        shown = points(panel, self.x, y).sort_values("curve", kind="stable")
        shown = shown[shown.curve.duplicated(keep=False)]
        by_name = self.x.scale == "names"
        curves = _finest(shown, self.x.field) if by_name else list(shown.curve.unique())
        if self.compares and len(curves) < 2:
            return
        # Methods stand side by side only where all else is equal.
        for batch in batches(curves, 1 if by_name else MOST_LINES):
            title, data = labelled(shown[shown.curve.isin(batch)], [self.x.field])
            parts = [data.assign(joined=not by_name)]
            if self.beside:
                second = points(panel[panel.curve.isin(batch)], self.x, self.beside)
                names = data.groupby("curve").series.first()
                parts.append(second.assign(series=second.curve.map(names), curve=-1 - second.curve))
            yield Plot(title, self.x, y, *parts)


def _finest(shown: DataFrame, along: str) -> list[int]:
    """Of curves that differ in the grid alone, the finest of those with the most points.

    Where there are enough grids for a trend, the plot against the grid has said it all.
    """
    heads = shown.assign(length=shown.groupby("curve").x.transform("size")).drop_duplicates("curve")
    return [
        grids.sort_values(["length", "grid_qubits"]).curve.iat[-1]
        for grids in differing_only_in(heads, along, "grid_qubits")
        if len(grids) < FEWEST_POINTS
    ]


def components_figure(curves: Sequence[DataFrame]) -> Iterator[Figure]:
    plots = (_components_plot(curve) for curve in curves if len(curve) > 1)
    caption = "Logical two-qubit gates of each component, before transpiling."
    return figure("components", "Gates by component", caption, plots, most=1)


def _components_plot(curve: DataFrame) -> Plot:
    counts = [
        (name, row["grid_qubits"], row[COMPONENT_GATES][name], evidence.FORMULA)
        for name, _ in component_shares(last(curve))[:MOST_LINES]
        for row in curve.row
        if row[COMPONENT_GATES].get(name)
    ]
    data = DataFrame(counts, columns=["series", "x", "y", "evidence"])
    return Plot(first(curve).describe(["grid_qubits"]), GRID_QUBITS, GATES, data)
