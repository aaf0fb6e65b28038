"""A tidy DataFrame on one pair of axes, drawn by seaborn."""

import math
import re
import textwrap
from collections.abc import Collection
from functools import cached_property
from typing import Any, Literal, NamedTuple

import pandas as pd
import seaborn as sns
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from pandas import DataFrame

from qnr_kernels.report.data.rows import title_and_labels
from qnr_kernels.report.data.variables import FEWEST_POINTS, Variable
from qnr_kernels.report.figures import palette
from qnr_kernels.report.figures.palette import LineStyle, LineStyles
from qnr_kernels.report.text import number, one_line, power_of_ten, tick_label

_NUMBERS = ["x", "y", "x_low", "x_high", "y_low", "y_high"]
_DEFAULTS = {"series": "", "scheme": "", "curve": 0, "joined": True, "role": "result", "note": ""}
_ROLES: dict[str, dict[str, Any]] = {
    "result": {},
    "old": {"linewidth": 5, "alpha": 0.3, "markersize": 10, "zorder": 1.8, "legend": False},
    "reference": {"color": palette.BACKDROP, "linewidth": 4, "zorder": 1.8},
    "front": {"color": palette.HIGHLIGHT, "linewidth": 5, "zorder": 1.8},
    "muted": {"color": palette.RULE, "zorder": 1.9},
    "landmark": {"color": palette.INK, "zorder": 3},
}
_SEABORN_MARKER_KEY = ".2"
"""The grey in which seaborn's legend shows a marker that belongs to no one series."""
_DODGE = 0.16
"""How far apart stand the series that share a name on an axis of names."""
_LABEL_COLUMNS = 40
_FINE_DECADES = 2.6
"""A logarithmic axis that spans fewer has ticks between the powers of ten."""


class LegendKey(NamedTuple):
    line: Line2D
    dashes: tuple[float, ...] = ()
    is_general: bool = False
    """It means the same in every plot, as a marker does."""


class Plot:
    """Points, from DataFrames with a row for each. Only the first two columns are required.

    x, y            where it is
    x_low … y_high  the ends of its bars
    series          its name in the legend, which gives it a colour and dashes
    scheme          the series of one scheme share a hue throughout a report
    curve           tells apart lines of one series
    joined          False if no line runs through it
    evidence        how it was obtained, which gives it a marker
    role            one of `_ROLES`, for what is not a result
    note            written beside it
    """

    def __init__(self, title: str, x: Variable, y: Variable, *parts: DataFrame) -> None:
        self.title, self.x, self.y = title, x, y
        self._parts = parts

    @cached_property
    def data(self) -> DataFrame:
        columns = [*_NUMBERS, "evidence", *_DEFAULTS]
        filled = (_DEFAULTS | {c: part[c] for c in columns if c in part} for part in self._parts)
        data = pd.concat([DataFrame(part) for part in filled], ignore_index=True)
        return data.reindex(columns=columns).assign(scheme=data.scheme.fillna(""))

    @property
    def series(self) -> DataFrame:
        """The scheme and name of each series that needs a colour, in the order of their claim."""
        results = self.data[self.data.role == "result"]
        series = results[["scheme", "series"]].drop_duplicates()
        # The last of several signals is the finest, and gets the solid line.
        return series[::-1] if results.evidence.isna().all() else series

    @cached_property
    def fullness(self) -> tuple[int, int]:
        """Its markers and its unmarked lines and then, to break a tie, the samples of those."""
        markers = sum(len(part) for part in self._parts if "evidence" in part)
        lines = [len(part) for part in self._parts if "evidence" not in part]
        return markers + len(lines), sum(lines)

    @cached_property
    def is_thin(self) -> bool:
        """Whether a row of a table says as much: it has two points, or nothing in it varies."""
        own = [p for p in self._parts if set(p.get("role", ())) <= {"result", "old", "muted"}]
        if any("evidence" not in part for part in own):
            return False
        heights = [y for part in own for y in part.y]
        return len(heights) < FEWEST_POINTS or len(set(heights)) == 1

    def draw(self, ax: Axes, styles: LineStyles) -> list[LegendKey]:
        """Draw it without a title, and return what its legend has to show."""
        data, x, y = self.data, self.x, self.y
        if x.scale == "names":
            data, x, y = _with_names_upright(ax, data), y, x
        data = data.astype(dict.fromkeys(_NUMBERS, float))
        ax.set(xlabel=x.label, ylabel=_broken(y.label))
        earlier_lines = len(ax.lines)
        for role, part in data.groupby("role", sort=False):
            _draw_series(ax, part, styles, **_ROLES[role])
        for point in data[data.note != ""].itertuples():
            offset, side = ((7, -11), "left") if y.scale == "names" else ((3, -13), "right")
            place = (point.x, point.y)
            ax.annotate(point.note, place, offset, textcoords="offset points", ha=side, size=8.5)
            ax.set(**{"xmargin": 0.25} if y.scale == "names" else {"ymargin": 0.1})
        _set_scale(ax, "x", x)
        _set_scale(ax, "y", y)
        dashes = {name: styles[scheme, name].dashes for scheme, name in self.series.to_numpy()}
        keys = _legend_keys(list(ax.lines)[earlier_lines:], dashes)
        if (data.role == "old").any():
            (old,) = ax.plot([], [], label="old", color=palette.FAINT_INK, linewidth=5, alpha=0.3)
            (new,) = ax.plot([], [], label="new", color=palette.FAINT_INK)
            keys += [LegendKey(old, is_general=True), LegendKey(new, is_general=True)]
        # Series stand in the order of the data, whichever call of seaborn drew them.
        order = {name: k for k, name in enumerate(data.series.unique())}
        return sorted(keys, key=lambda k: (k.is_general, order.get(k.line.get_label(), len(order))))


def labelled(curves: DataFrame, without: Collection[str]) -> tuple[str, DataFrame]:
    """A title of the options that curves share, and the curves with those that differ as series."""
    heads = curves.drop_duplicates("curve")
    title, labels = title_and_labels(list(heads.row), without)
    names = dict(zip(heads.curve, labels, strict=True))
    return title, curves.assign(series=[names[curve] for curve in curves.curve])


def _draw_series(
    ax: Axes, data: DataFrame, styles: LineStyles, color: str | None = None, **look: Any
) -> None:
    own = {
        name: LineStyle(color) if color else styles[scheme, name]
        for scheme, name in data[["scheme", "series"]].drop_duplicates().to_numpy()
    }
    colours = {name: style.colour for name, style in own.items()}
    markers = {kind: palette.marker(kind) for kind in data.evidence.dropna().unique()}
    look = {"palette": colours, "estimator": None, "sort": False, "markersize": 5} | look

    def lineplot(points: DataFrame, style: str, **more: Any) -> None:
        # Columns without names get no headings in the legend.
        hue, kinds = points.series.to_numpy(), points[style].to_numpy()
        sns.lineplot(points, x="x", y="y", hue=hue, style=kinds, ax=ax, **look, **more)

    if len(joined := data[data.joined.astype(bool)]):
        # A line never runs from a transpiled count to a formula's, whose marker is hollow.
        hollow = joined.evidence.isin([k for k in markers if markers[k].get_fillstyle() == "none"])
        dashes = {name: () if "alpha" in look else style.dashes for name, style in own.items()}
        lineplot(joined, "series", units=2 * joined.curve + hollow, dashes=dashes)
    # seaborn takes filled and unfilled markers only apart.
    is_filled = data.evidence.map({kind: marker.is_filled() for kind, marker in markers.items()})
    for _, marked in data.groupby(is_filled, sort=False):
        shapes = {kind: markers[kind] for kind in marked.evidence.unique()}
        edges = {"markeredgecolor": "auto", "markeredgewidth": 1.1}
        lineplot(marked, "evidence", markers=shapes, dashes=False, linestyle="", **edges)
    for bars, across, along in ((ax.vlines, "x", "y"), (ax.hlines, "y", "x")):
        if len(ranged := data.dropna(subset=f"{along}_low")):
            ends = ranged[across], ranged[f"{along}_low"], ranged[f"{along}_high"]
            bars(*ends, list(ranged.series.map(colours)), linewidth=0.8, alpha=look.get("alpha"))


def _legend_keys(lines: list[Line2D], dashes: dict[str, tuple[float, ...]]) -> list[LegendKey]:
    """Each call of seaborn adds an empty line for each of its keys. One of each stays."""
    keys: dict[tuple[str, bool], LegendKey] = {}
    for line in (line for line in lines if not line.get_xydata().size):  # type: ignore[union-attr]
        label, is_marker = str(line.get_label()), line.get_color() == _SEABORN_MARKER_KEY
        if not label or (label, is_marker) in keys:
            line.remove()
            continue
        is_line = line.get_linestyle() != "None"
        if is_marker:
            line.set_color(palette.FAINT_INK)
        elif not is_line and line.get_marker() == "None":
            line.set(linestyle="-", linewidth=5, solid_capstyle="butt")
        # A plus stands for each plot's own reference value.
        is_general = is_marker and line.get_marker() != "+"
        keys[label, is_marker] = LegendKey(line, dashes.get(label, ()) * is_line, is_general)
    return list(keys.values())


def _with_names_upright(ax: Axes, data: DataFrame) -> DataFrame:
    """The data with x and y swapped, so that names read level, and series side by side."""
    places, names = data.x.factorize(sort=True)
    if len(data.drop_duplicates(["x", "series"])) > len(names):
        series, labels = data.series.factorize()
        places = places + min(_DODGE, 0.7 / len(labels)) * (series - (len(labels) - 1) / 2)
    elif len(data) == len(names):
        data = data.assign(note=[number(value) for value in data.y])
    ax.set_yticks(range(len(names)), [textwrap.fill(one_line(name), 18) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.5)
    return data.assign(x=data.y, x_low=data.y_low, x_high=data.y_high, y=places, y_low=None)


def _broken(label: str) -> str:
    """On two lines, if it is longer than the axis."""
    short = len(label) <= _LABEL_COLUMNS
    return label if short else re.sub(r" (?=against|\()", "\n", label, count=1)


def _set_scale(ax: Axes, which: Literal["x", "y"], variable: Variable) -> None:
    """Matplotlib places the ticks. Their labels are plain text, which stays text in an SVG."""
    axis, is_wide = getattr(ax, f"{which}axis"), False
    if variable.scale == "names":
        return
    if variable.scale in ("log", "log2") and max(axis.get_data_interval()) > 0:
        base = 2 if variable.scale == "log2" else 10
        getattr(ax, f"set_{which}scale")("log", base=base, nonpositive="mask")
        low, high = sorted(getattr(ax, f"get_{which}lim")())
        is_wide = base == 10 and math.log10(high) - math.log10(low) >= _FINE_DECADES
        if base == 10 and high < 8 * low:
            axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
        elif base == 10 and not is_wide:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        axis.set_minor_locator(ticker.NullLocator())
    else:
        ax.locator_params(which, nbins=7, steps=[1, 2, 5, 10], integer=variable.scale == "integer")
    axis.set_major_formatter(
        lambda value, _: power_of_ten(round(math.log10(value))) if is_wide else tick_label(value)
    )
