"""The report's main plots, of any records, on the caller's own Matplotlib axes."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from matplotlib.axes import Axes

from qnr_kernels.errors import InputError, unknown_name
from qnr_kernels.records.frame import Records, as_records
from qnr_kernels.report import quantities as q
from qnr_kernels.report import tradeoff
from qnr_kernels.report.drawing import draw_on
from qnr_kernels.report.plot import Axis, Plot, Points
from qnr_kernels.report.quantities import Quantity
from qnr_kernels.report.rows import Row, alike, grouped, named, ordered
from qnr_kernels.report.tradeoff_figures import line_of, staircase
from qnr_kernels.report.waveforms import history_plot, magnitude_axis, signal_axis

_ERROR = "error"
_COSTS = {q.GATES.field: (q.GATES, "grid_qubits"), q.TOTAL_GATES.field: (q.TOTAL_GATES, "shots")}


def plot_tradeoff(
    records: Records, ax: Axes | None = None, *, cost: str = "two_qubit_gates"
) -> Axes:
    """Draw the error of each evolution against its cost, on `ax` or pyplot's current axes.

    A line refines one scheme's grid or, against "total_two_qubit_gates", adds shots. The Pareto
    front is drawn if the records share one problem, target and source of data.

    >>> from matplotlib.figure import Figure
    >>> from qnr_kernels import Case, measure, plot_tradeoff
    >>> records = [measure(Case(grid_qubits=m, target=None)) for m in (6, 7)]
    >>> plot_tradeoff(records, Figure().subplots()).get_xlabel()
    'two-qubit gates'
    """
    if cost not in _COSTS:
        raise unknown_name("cost", cost, _COSTS)
    found = tradeoff.contests(_rows(records), *_COSTS[cost])
    kind = _commonest([contest.error.field for contest in found for _ in contest.candidates])
    contests = [contest for contest in found if contest.error.field == kind]
    candidates = [c for contest in contests for c in contest.candidates if c.error > 0]
    if not candidates:
        raise InputError(f"none of these records has both an error and {cost}")
    error = _axis([contest.error for contest in contests])
    whole = replace(contests[0], candidates=candidates)
    front = staircase(whole) if len(contests) == 1 else []
    curves = whole.curves()
    title, labels = named([curve[0].row for curve in curves], without=[whole.along])
    lines = [line_of(whole, curve, label) for curve, label in zip(curves, labels, strict=True)]
    return draw_on(ax, Plot(title, whole.cost.axis, error, [*front, *lines]))


def plot_scaling(
    records: Records, ax: Axes | None = None, *, quantity: str = "two_qubit_gates"
) -> Axes:
    """Draw a field of the records against the grid qubits, on `ax` or pyplot's current axes.

    A line joins cases that differ in nothing else. Points are medians over seeds, and bars their
    range. The quantity "error" is the one by which the report judges the model.

    >>> from matplotlib.figure import Figure
    >>> from qnr_kernels import Case, measure, plot_scaling
    >>> cases = [Case(kernel="advection", grid_qubits=m, target=None) for m in (4, 5, 6)]
    >>> ax = plot_scaling(map(measure, cases), Figure().subplots(), quantity="toffoli_count")
    >>> ax.get_ylabel()
    'Toffoli gates'
    """
    if quantity not in (_ERROR, *q.BY_FIELD):
        raise unknown_name("quantity", quantity, (_ERROR, *q.BY_FIELD))
    curves = []
    for curve in alike(_rows(records), q.GRID_QUBITS.field):
        y = q.BY_FIELD.get(quantity) or q.error_of(curve[0])
        if marks := [mark for mark in q.marks(curve, q.GRID_QUBITS, y) if y.axis.shows(mark.y)]:
            curves.append((curve[0], y, marks))
    if not curves:
        raise InputError(f"none of these records has any {quantity} to plot")
    kind = _commonest([y.field for _, y, _ in curves])
    rows, shown, marked = zip(*(curve for curve in curves if curve[1].field == kind), strict=True)
    title, labels = named(rows, without=[q.GRID_QUBITS.field])
    lines = [Points(label, marks) for label, marks in zip(labels, marked, strict=True)]
    return draw_on(ax, Plot(title, q.GRID_QUBITS.axis, _axis(shown), lines))


def plot_ringdown(records: Records, ax: Axes | None = None, *, log: bool = True) -> Axes:
    """Draw each record's signal against time, on `ax` or pyplot's current axes.

    With `log` it is the magnitude, in which a mode is a row of arches on a straight slope. The
    classical solver's signal lies behind them, if they share one.

    >>> from matplotlib.figure import Figure
    >>> from qnr_kernels import Case, measure, plot_ringdown
    >>> record = measure(Case(grid_qubits=6, target=None))
    >>> plot_ringdown(record, Figure().subplots()).get_yscale()
    'log'
    """
    rows = [seeds[0] for seeds in alike(r for r in _rows(records) if r["signal_real"])]
    if not rows:
        raise InputError("none of these records has a signal; only an evolution that was run has")
    y = magnitude_axis if log else signal_axis
    kind = _commonest([row.labels.signal for row in rows])
    rows = [row for row in rows if row.labels.signal == kind]
    plot = history_plot(rows, "signal_times", "signal_real", y(rows[-1]))
    # A signal, unlike a frequency, depends on the pulse and on where it is read.
    if len(grouped(rows, ["problem", "pulse"])) > 1:
        plot = replace(plot, lines=[line for line in plot.lines if not line.reference])
    return draw_on(ax, plot)


def _rows(records: Records) -> list[Row]:
    return ordered(Row(record) for record in as_records(records) if record.status == "ok")


def _commonest(kinds: Sequence[str]) -> str | None:
    """Different kinds of value cannot share an axis, so the rest are left out, with a warning."""
    ranked = [kind for kind, _ in Counter(kinds).most_common()]
    if len(ranked) > 1:
        warnings.warn(
            f"this plot shows {ranked[0]}; pass the records with {' or '.join(ranked[1:])} on "
            "their own to see them",
            stacklevel=3,
        )
    return next(iter(ranked), None)


def _axis(quantities: Sequence[Quantity]) -> Axis:
    """That of one field, which models may name differently."""
    first, *others = dict.fromkeys(quantity.axis for quantity in quantities)
    return q.BY_FIELD[quantities[0].field].axis if others else first
