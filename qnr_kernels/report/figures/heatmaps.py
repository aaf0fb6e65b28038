"""A signed field in colour: spacetime diagrams, and planes through a wave in three dimensions."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, Normalize, SymLogNorm, to_rgb
from matplotlib.patches import Circle
from pandas import DataFrame

from qnr_kernels.arrays import Reals
from qnr_kernels.report.data.frames import differing_only_in, groups, having, last, select
from qnr_kernels.report.data.rows import Row
from qnr_kernels.report.data.variables import Variable
from qnr_kernels.report.figures.figure import ROW_PLOTS, Figure, figure
from qnr_kernels.report.figures.palette import INK, LineStyles
from qnr_kernels.report.figures.plot import LegendKey, Plot
from qnr_kernels.report.figures.waveforms import position_axis, time_axis
from qnr_kernels.report.text import number, tick_label

_DECADES = 3
_MOST_PIXELS = 256
_MOST_PROBLEMS = 3
# Zero is transparent, so that one image suits a light page and a dark one.
_COLOURS = ListedColormap(
    [(*to_rgb("#2f86d6" if v < 0 else "#e5532f"), abs(v)) for v in np.linspace(-1, 1, 65)]
)


class Heatmap(Plot):
    """A field whose index is y and whose columns are x. Its colour is logarithmic.

    A plane in space comes with `holes`, the centre and radius of each horizon. It is drawn to
    scale, in linear colour. Matplotlib draws it, since seaborn's heat map has no numeric axes.
    """

    is_thin = False

    def __init__(
        self,
        title: str,
        x: Variable,
        y: Variable,
        field: DataFrame,
        label: str,
        holes: Sequence[Sequence[float]] | None = None,
    ) -> None:
        super().__init__(title, x, y)
        self.field, self.label, self.holes = field, label, holes

    @property
    def series(self) -> DataFrame:
        return DataFrame(columns=["scheme", "series"])

    def draw(self, ax: Axes, styles: LineStyles) -> list[LegendKey]:
        columns, width = _pixels(self.field.columns.to_numpy(float))
        rows, height = _pixels(self.field.index.to_numpy(float))
        values = self.field.iloc[rows, columns].to_numpy(float)
        peak = float(np.abs(values).max()) or 1.0
        decade = 10.0 ** np.floor(np.log10(peak))
        norm, ticks = Normalize(-peak, peak), decade * np.floor(peak / decade) * np.arange(-1, 2)
        if self.holes is None:
            norm = SymLogNorm(peak / 10**_DECADES, vmin=-peak, vmax=peak, linscale=0.5)
            ticks = decade * np.array([-1, -0.01, 0, 0.01, 1])
        image = ax.imshow(
            values,
            cmap=_COLOURS,
            norm=norm,
            origin="lower",
            aspect="auto" if self.holes is None else "equal",
            interpolation="none",
            extent=(*width, *height),
        )
        for x, y, radius in self.holes or ():
            ax.add_artist(Circle((x, y), radius, color=INK))
        ax.set(xlabel=self.x.label, ylabel=self.y.label)
        ax.locator_params(nbins=6, steps=[1, 2, 5, 10])
        ax.grid(False)
        bar = ax.figure.colorbar(image, ax=ax, label=self.label, pad=0.03, fraction=0.2)
        bar.set_ticks(ticks, labels=[tick_label(float(tick)) for tick in ticks])
        bar.minorticks_off()
        return []


def _pixels(centres: Reals) -> tuple[list[int], tuple[float, float]]:
    """The sample that each of some equal pixels shows, and the edges of them all."""
    gaps = np.diff(centres) if centres.size > 1 else np.ones(1)
    edges = float(centres[0] - gaps[0] / 2), float(centres[-1] + gaps[-1] / 2)
    if np.allclose(gaps, gaps[0], rtol=1e-2):
        return list(range(centres.size)), edges
    middles = np.linspace(*edges, 2 * _MOST_PIXELS + 1)[1::2]
    return np.abs(middles[:, None] - centres).argmin(axis=1).tolist(), edges


def spacetime_figure(runs: DataFrame) -> Iterator[Figure]:
    chosen = select(runs, lambda row: len(row["spacetime_values"] or ()) > 1)
    plots = (_diagram(last(curve)) for curve in differing_only_in(chosen, "grid_qubits"))
    caption = "The field over the whole grid, thinned. Colour is logarithmic away from zero."
    return figure("spacetime", "Spacetime diagram", caption, plots, most=2)


def _diagram(row: Row) -> Heatmap:
    field = DataFrame(row["spacetime_values"], row["spacetime_times"], row["spacetime_positions"])
    title = f"{row.describe()} ({row.source})"
    return Heatmap(title, position_axis(row), time_axis(row), field, row.labels.field)


def slice_figures(runs: DataFrame) -> Iterator[Figure]:
    """One picture for the opening, and a row for each problem, the one with most holes first."""
    problems = groups(having(runs, "slice_values"), "problem")
    finest = [max(same.row, key=lambda row: row["grid_qubits"]) for same in problems]
    finest.sort(key=lambda row: -len(row["slice_holes"] or ()))
    if not finest:
        return
    title = "The wave round the holes"
    caption = "A plane through the holes, which are the solid discs."
    soon = min(1, len(finest[0]["slice_values"]) - 1)
    yield Figure("slice", title, caption, [_plane(finest[0], soon)])
    plots = [_plane(row, frame) for row in finest[:_MOST_PROBLEMS] for frame in _frames(row)]
    caption += " The wave fades, so each time has its own scale of colour."
    if len(finest) > _MOST_PROBLEMS:
        caption += f" Drawn: {_MOST_PROBLEMS} of {len(finest)} problems."
    yield Figure("slices", title, caption, plots)


def _frames(row: Row) -> list[int]:
    spread = np.linspace(0, len(row["slice_values"]) - 1, ROW_PLOTS)
    return sorted({round(frame) for frame in spread.tolist()})


def _plane(row: Row, frame: int) -> Heatmap:
    x, y = (Variable(f"{name} ({row.labels.length_unit})") for name in row["slice_axes"])
    field = DataFrame(row["slice_values"][frame], row["slice_y"], row["slice_x"])
    case = f"{row.problem}, {row.phrase(['grid_qubits'])} ({row.source})"
    title = f"t = {number(row['slice_times'][frame])}: {case}"
    return Heatmap(title, x, y, field, row.labels.field, row["slice_holes"] or ())
