"""The report's main plots, of any records, on the caller's own Matplotlib axes."""

import warnings
from collections import Counter
from collections.abc import Iterable

import matplotlib
import pandas as pd
from matplotlib import pyplot
from matplotlib.axes import Axes
from pandas import DataFrame

from qnr_kernels.errors import InputError, unknown_name
from qnr_kernels.records.frame import Records, as_records
from qnr_kernels.report.data.frames import (
    curve_numbers,
    differing_only_in,
    first,
    groups,
    having,
    last,
    pooled,
    runs_of,
    select,
)
from qnr_kernels.report.data.tradeoff import tradeoffs
from qnr_kernels.report.data.variables import (
    BY_FIELD,
    GATES,
    GRID_QUBITS,
    TOTAL_GATES,
    Variable,
    error_of,
    points,
)
from qnr_kernels.report.figures.palette import Palette
from qnr_kernels.report.figures.plot import Plot, labelled
from qnr_kernels.report.figures.tradeoffs import pareto_front
from qnr_kernels.report.figures.waveforms import magnitude_axis, signal_axis, time_plot
from qnr_kernels.report.pages.drawing import LEGEND_COLUMNS, TITLE_COLUMNS
from qnr_kernels.report.text import wrapped

_ERROR = "error"
_COSTS = {cost.field: cost for cost in (GATES, TOTAL_GATES)}
_MOST_KEYS_INSIDE = 6


def plot_tradeoff(
    records: Records, ax: Axes | None = None, *, cost: str = "two_qubit_gates"
) -> Axes:
    """Draw the error of each evolution against its cost, and return the axes.

    The Pareto front is drawn if the records share one problem, target and source of data.

    - `records`: one record, several, or rows of `to_dataframe`.
    - `ax`: the Matplotlib axes to draw on, or None for pyplot's current ones.
    - `cost`: "two_qubit_gates", of one circuit, along which a line refines the grid; or
      "total_two_qubit_gates", of every shot of every circuit, along which a line adds shots.

    >>> from matplotlib.figure import Figure
    >>> from qnr_kernels import Case, measure, plot_tradeoff
    >>> records = [measure(Case(grid_qubits=m, target=None)) for m in (6, 7)]
    >>> plot_tradeoff(records, Figure().subplots()).get_xlabel()
    'two-qubit gates'
    """
    if cost not in _COSTS:
        raise unknown_name("cost", cost, _COSTS)
    every = tradeoffs(_cases(records), _COSTS[cost])
    kind = _commonest(t.error.field for t in every for _ in t.cases.index)
    found = [tradeoff for tradeoff in every if tradeoff.error.field == kind]
    if not any(len(tradeoff.curves) for tradeoff in found):
        raise InputError(f"none of these records has both an error and {cost}")
    shown, along = pd.concat(tradeoff.curves for tradeoff in found), found[0].along
    title, curves = labelled(shown.assign(curve=curve_numbers(shown, along)), [along])
    front = pareto_front(found[0]) if len(found) == 1 else ()
    error = _common_axis([tradeoff.error for tradeoff in found])
    return _draw(Plot(title, _COSTS[cost], error, *front, curves), ax)


def plot_scaling(
    records: Records, ax: Axes | None = None, *, quantity: str = "two_qubit_gates"
) -> Axes:
    """Draw a field of the records against the grid qubits, and return the axes.

    A line joins cases that differ in nothing else. Points are medians over seeds, and bars their
    range.

    - `records`: one record, several, or rows of `to_dataframe`.
    - `ax`: the Matplotlib axes to draw on, or None for pyplot's current ones.
    - `quantity`: a count, time or error, such as "depth", "t_count" or "qpu_seconds_estimated".
      "error" is the one by which the report judges the model.

    >>> from matplotlib.figure import Figure
    >>> from qnr_kernels import Case, measure, plot_scaling
    >>> cases = [Case(kernel="advection", grid_qubits=m, target=None) for m in (4, 5, 6)]
    >>> ax = plot_scaling(map(measure, cases), Figure().subplots(), quantity="toffoli_count")
    >>> ax.get_ylabel()
    'Toffoli gates'
    """
    if quantity not in (_ERROR, *BY_FIELD):
        raise unknown_name("quantity", quantity, (_ERROR, *BY_FIELD))
    every = []
    for number, curve in enumerate(differing_only_in(_cases(records), "grid_qubits")):
        y = BY_FIELD.get(quantity) or error_of(first(curve))
        if len(shown := points(curve, GRID_QUBITS, y)):
            every.append((y, shown.assign(curve=number)))
    if not every:
        raise InputError(f"none of these records has any {quantity} to plot")
    kind = _commonest(y.field for y, _ in every)
    variables, curves = zip(*(pair for pair in every if pair[0].field == kind), strict=True)
    title, data = labelled(pd.concat(curves), ["grid_qubits"])
    return _draw(Plot(title, GRID_QUBITS, _common_axis(variables), data), ax)


def plot_ringdown(records: Records, ax: Axes | None = None, *, log: bool = True) -> Axes:
    """Draw each case's signal against time, and return the axes.

    The classical solver's signal lies behind them, if they share one.

    - `records`: one record, several, or rows of `to_dataframe`. Of several seeds, the first is
      drawn.
    - `ax`: the Matplotlib axes to draw on, or None for pyplot's current ones.
    - `log`: whether to draw the magnitude on a logarithmic scale, on which a mode is a row of
      arches on a straight slope.

    >>> from matplotlib.figure import Figure
    >>> from qnr_kernels import Case, measure, plot_ringdown
    >>> record = measure(Case(grid_qubits=6, target=None))
    >>> plot_ringdown(record, Figure().subplots()).get_yscale()
    'log'
    """
    cases = pooled(having(_runs(records), "signal_real"))
    if cases.empty:
        raise InputError("none of these records has a signal; only an evolution that was run has")
    kind = _commonest(row.labels.signal for row in cases.row)
    cases = select(cases, lambda row: row.labels.signal == kind)
    y = magnitude_axis(last(cases)) if log else signal_axis(last(cases))
    # A signal, unlike a frequency, depends on the pulse and on where it is read.
    one_signal = len(groups(cases, "problem", "pulse")) == 1
    return _draw(time_plot(list(cases.row), y, classical=one_signal), ax)


def _runs(records: Records) -> DataFrame:
    return runs_of(record for record in as_records(records) if record.status == "ok")


def _cases(records: Records) -> DataFrame:
    return pooled(_runs(records))


def _commonest(kinds: Iterable[str]) -> str | None:
    """Different kinds of value cannot share an axis, so the rest are left out, with a warning."""
    ranked = [kind for kind, _ in Counter(kinds).most_common()]
    if len(ranked) > 1:
        warnings.warn(
            f"this plot shows {ranked[0]}; pass the records with {' or '.join(ranked[1:])} on "
            "their own to see them",
            stacklevel=3,
        )
    return next(iter(ranked), None)


def _common_axis(variables: Iterable[Variable]) -> Variable:
    """That of one field, which models may name differently."""
    one, *others = dict.fromkeys(variables)
    return BY_FIELD[one.field] if others else one


def _draw(plot: Plot, ax: Axes | None) -> Axes:
    """In the caller's style. The axes' `legend()` can be called again."""
    if ax is None:
        ax = pyplot.gca()
    if not isinstance(ax, Axes):
        raise InputError(f"ax takes one Matplotlib Axes, and not {type(ax).__name__}")
    with matplotlib.rc_context({"text.parse_math": False}):
        keys = plot.draw(ax, Palette().styles(plot.series))
        for key in keys:
            key.line.set_label(wrapped(str(key.line.get_label()), LEGEND_COLUMNS))
        if len(keys) > _MOST_KEYS_INSIDE:
            # So many would hide the data.
            ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(0, -0.15), frameon=False)
        else:
            ax.legend(fontsize="small")
    ax.set_title(wrapped(plot.title, TITLE_COLUMNS), y=1.0, parse_math=False, fontsize="medium")
    return ax
