"""Error-corrected estimates: time against accuracy, qubits and mesh, and what saves what."""

from collections.abc import Iterator

from pandas import DataFrame

from qnr_kernels.report.data import evidence
from qnr_kernels.report.data.estimates import (
    MOST_BREAK_EVENS,
    PLANNED_CLASSICALLY,
    accuracy_curves,
    improvements,
    improvements_caption,
    priced,
    task,
)
from qnr_kernels.report.data.frames import first, groups, having, last
from qnr_kernels.report.data.rows import Row
from qnr_kernels.report.data.variables import Variable, points
from qnr_kernels.report.figures.figure import MOST_LINES, Figure, batches, figure
from qnr_kernels.report.figures.plot import Plot

_TIME = Variable("run time (s)", "log", "runtime_seconds", evidence.ERROR_CORRECTED)
_CLASSICAL_TIME = Variable("run time (s)", "log", "classical_seconds", evidence.TIMED)
_QUBITS = Variable("physical qubits", "log", "physical_qubits")


def time_figure(estimates: DataFrame) -> Iterator[Figure]:
    plots = []
    for same in groups(priced(estimates), "problem"):
        subject = "ω" if first(same).judged_by_frequency else "the signal"
        accuracy = Variable(f"relative error of {subject}", "log", "accuracy")
        solver = points(same, accuracy, _CLASSICAL_TIME).drop_duplicates("x", keep="last")
        solver = solver.sort_values("x").assign(series="classical solver, one core", scheme=None)
        curves = [
            points(curve, accuracy, _TIME).assign(series=curve.choices, scheme=None)
            for curve in accuracy_curves(same)
        ]
        for batch in batches(curves, MOST_LINES - 1):
            plots.append(Plot(same.problem.iat[0], accuracy, _TIME, *batch, solver))
    caption = f"One machine runs every shot in turn. {PLANNED_CLASSICALLY}"
    return figure("time-against-accuracy", "Time against accuracy", caption, plots, most=4)


def qubits_figure(estimates: DataFrame) -> Iterator[Figure]:
    plots = []
    for same in groups(priced(estimates), "task"):
        # The machines are compared on the cheapest plan.
        cycles = same.row.map(lambda row: row["total_cycles"] or 0)
        cheapest = having(same[cycles == cycles.min()], "frontier_qubits")
        layouts = [
            DataFrame({"x": row["frontier_qubits"], "y": row["frontier_seconds"]}).assign(
                series=str(row["machine"]), evidence=evidence.ERROR_CORRECTED
            )
            for row in map(last, groups(cheapest, "machine"))
        ]
        plots += [Plot(same.task.iat[0], _QUBITS, _TIME, *batch) for batch in batches(layouts)]
    caption = (
        "Each point is a layout of the same plan that no other on its machine beats in both "
        "qubits and time. Fewer factories save qubits, and leave the circuit waiting."
    )
    return figure("qubit-time-frontier", "Qubits against time", caption, plots, most=2)


def savings_figure(estimates: DataFrame) -> Iterator[Figure]:
    if not (steps := improvements(estimates)):
        return
    # An axis sorts its names, so their numbers are padded to one length.
    names = [f"{k:0{len(str(len(steps)))}}. {name}" for k, (name, _) in enumerate(steps)]
    start, plots = steps[0][1], []
    for y in (_TIME, _QUBITS):
        values = [row[y.field] for _, row in steps]
        data = DataFrame({"x": names, "y": values, "evidence": evidence.ERROR_CORRECTED})
        plots.append(Plot(task(start), Variable("improvement", "names"), y, data))
    caption = improvements_caption(start)
    yield Figure("estimate-savings", "What each improvement saves", caption, plots)


def break_even_figure(break_evens: DataFrame) -> Iterator[Figure]:
    if len(break_evens):
        caption = (
            "One machine runs every shot in turn, and the classical leapfrog runs once on the same "
            f"uniform mesh. {first(break_evens)['left_out']}"
        )
        plots = map(_break_even_plot, break_evens.row)
        yield from figure("break-even", "Break-even in 3+1", caption, plots, MOST_BREAK_EVENS)


def _break_even_plot(row: Row) -> Plot:
    kinds = {
        "machines_seconds": evidence.ERROR_CORRECTED,
        "classical_seconds": evidence.CLASSICAL_RATE,
    }
    times = [
        (mesh["sites"], seconds, obtained, computer)
        for field, obtained in kinds.items()
        for mesh in row["meshes"]
        for computer, seconds in mesh[field].items()
    ]
    crossings = [
        (
            c["sites"],
            c["seconds"],
            evidence.FAR_CROSSING if c["extrapolated"] else evidence.CROSSING,
        )
        for c in row["crossings"]
    ]
    lines = DataFrame(times, columns=["x", "y", "evidence", "series"])
    stars = DataFrame(crossings, columns=["x", "y", "evidence"])
    sites = Variable("N, sites an axis", "log")
    return Plot(task(row), sites, _TIME, lines, stars.assign(role="landmark", joined=False))
