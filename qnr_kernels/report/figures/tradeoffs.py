"""Error against cost, for one circuit and for the whole experiment, and the ringdown behind it."""

from collections.abc import Iterator, Sequence

import pandas as pd
from pandas import DataFrame

from qnr_kernels.options.sampling import SamplingOptions
from qnr_kernels.report.data.frames import groups, having
from qnr_kernels.report.data.rows import Row, title_and_labels
from qnr_kernels.report.data.tradeoff import Tradeoff
from qnr_kernels.report.data.variables import GATES
from qnr_kernels.report.figures.figure import Figure, figure
from qnr_kernels.report.figures.plot import Plot
from qnr_kernels.report.figures.waveforms import (
    SIGNAL,
    classical_samples,
    clearest_axis,
    samples,
    time_axis,
)

_MOST_NAMED = 5
_FEW_DESIGNS = 4
_SMOOTH = 100
"""The samples with which a signal looks like a curve."""
_EFFORT = ("grid_qubits", "engine", "shots")


def tradeoff_figures(
    circuits: Sequence[Tradeoff], experiments: Sequence[Tradeoff]
) -> Iterator[Figure]:
    """These figures stand in one row, so a series has one name in them all."""
    leading = {tradeoff: leading_curves(tradeoff) for tradeoff in (*circuits, *experiments)}
    names = _series_names(list(leading.values()))

    caption = (
        "Each point is one evolution, counted as one run of one noiseless circuit, and a line "
        "refines its grid. No case of this study beats the Pareto front in both cost and error."
    )
    plots = (_plot(t, leading[t], names) for t in circuits if len(t.curves))
    title = "Error against the cost of one circuit"
    yield from figure("accuracy-against-cost", title, caption, plots, most=4)

    caption = (
        "Each point counts every shot of every circuit that the answer needs, and a line adds "
        "shots. Points are medians over seeds, and bars their range."
    )
    plots = (_plot(t, leading[t], names) for t in experiments if len(t.curves) and _varies(t))
    title = "Error against the cost of the whole experiment"
    yield from figure("accuracy-against-total-cost", title, caption, plots, most=2)

    for main in (*circuits, *(t for t in experiments if not t.row.is_noisy))[:1]:
        yield from _signal_figure(main, names)


def leading_curves(tradeoff: Tradeoff) -> DataFrame:
    """The curves that get a colour and a name: first those on the front, then the longest."""
    curves = tradeoff.curves
    merits = (
        curves.assign(on_front=curves.index.isin(tradeoff.front.index))
        .groupby("curve")
        .agg(on_front=("on_front", "sum"), length=("y", "size"), error=("y", "min"))
        .sort_values(["on_front", "length", "error"], ascending=[False, False, True])
    )
    notable = merits[(merits.length > 1) | (merits.on_front > 0)]
    if len(merits) > _MOST_NAMED and len(notable):
        merits = notable
    return curves[curves.curve.isin(merits.index[:_MOST_NAMED])]


def pareto_front(tradeoff: Tradeoff) -> Iterator[DataFrame]:
    """As a staircase that runs on to the dearest case, unless every case is doubtful."""
    front = tradeoff.front[tradeoff.front.y > 0]
    if len(front):
        x, y = [*front.x.repeat(2), tradeoff.cases.x.max()][1:], list(front.y.repeat(2))
        yield DataFrame({"x": x, "y": y, "series": "Pareto front", "role": "front"})


def _series_names(leading: Sequence[DataFrame]) -> dict[Row, str]:
    """The name of each case's series, which leaves out the grid and the shots."""
    if not leading:
        return {}
    curves = pd.concat(leading, keys=range(len(leading)), names=["plot", "case"]).reset_index()
    names: dict[Row, str] = {}
    for same in groups(curves, "problem", "hardware"):
        each = [list(curve.row) for curve in groups(same, "plot", "curve")]
        heads = [rows[0] for rows in each]
        defaults = set(SamplingOptions.model_fields).difference(*(row.explicit for row in heads))
        _, labels = title_and_labels(heads, without=[*_EFFORT, *defaults])
        for rows, label in zip(each, labels, strict=True):
            names |= dict.fromkeys(rows, label or rows[0].phrase(["scheme"]))
    return names


def _plot(tradeoff: Tradeoff, leading: DataFrame, names: dict[Row, str]) -> Plot:
    curves = [curve.assign(series=names[curve.row.iat[0]]) for curve in groups(leading, "curve")]
    if tradeoff.cost is not GATES:
        curves = [_with_grid(curve) for curve in curves]
    rest = tradeoff.curves.drop(leading.index)
    muted = rest.assign(series="other cases", role="muted", joined=False)
    parts = (*pareto_front(tradeoff), muted, *curves)
    return Plot(tradeoff.title, tradeoff.cost, tradeoff.error, *parts)


def _with_grid(curve: DataFrame) -> DataFrame:
    """The grid is written at the end of a line. Lone points may overlap, so theirs is in a key."""
    grid = curve.row.iat[0].phrase(["grid_qubits"])
    if len(curve) == 1:
        return curve.assign(series=curve.series + f", {grid}")
    return curve.assign(note=[""] * (len(curve) - 1) + [grid])


def _varies(tradeoff: Tradeoff) -> bool:
    """Whether any design was tried at several costs, or several designs once each."""
    designs = len(tradeoff.cases.drop_duplicates(["scheme", "readout", *_EFFORT]))
    return designs >= min(len(tradeoff.cases), _FEW_DESIGNS) or not tradeoff.curves.curve.is_unique


def _signal_figure(tradeoff: Tradeoff, names: dict[Row, str]) -> Iterator[Figure]:
    """That of the cheapest case that is on the front, and smooth."""
    best = tradeoff.front if len(tradeoff.front) else tradeoff.cases.sort_values(["y", "x"])[:1]
    if not (rows := list(having(best, *SIGNAL).row)):
        return
    row = max(rows, key=lambda row: min(len(row["signal_times"]), _SMOOTH))
    y, title = clearest_axis(row), f"{row.describe(['kernel', 'target'])} ({row.source})"
    signal = samples(row, y, names.get(row) or row.source)
    plots = [Plot(title, time_axis(row), y, signal, *classical_samples(row, y))]
    if y.scale == "log":
        caption = (
            "On a logarithmic scale a quasinormal mode is a row of arches on a straight slope."
        )
        yield Figure("ringdown", "The ringdown, beside the classical solver's", caption, plots)
    else:
        caption = row.labels.caveat or "The first seed, if there are several."
        yield Figure("signal", "The signal, beside the classical solver's", caption, plots)
