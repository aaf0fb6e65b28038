"""Error-corrected estimates, and the break-even in 3+1."""

import math
from collections.abc import Iterator
from itertools import pairwise

from pandas import DataFrame

from qnr_kernels.estimating.verdict import span, volume
from qnr_kernels.report.data.estimates import (
    MOST_BREAK_EVENS,
    PLANNED_CLASSICALLY,
    accuracy_curves,
    improvements,
    improvements_caption,
    picks,
    task,
)
from qnr_kernels.report.tables.table import ReportTable, table


def growth(estimates: DataFrame) -> Iterator[ReportTable]:
    entries = (
        {
            "problem": curve.problem.iat[0],
            "choices": curve.choices.iat[0],
            "from": coarse["accuracy"],
            "to": fine["accuracy"],
            "exponent p": math.log(fine["runtime_seconds"] / coarse["runtime_seconds"])
            / math.log(coarse["accuracy"] / fine["accuracy"]),
        }
        for curve in accuracy_curves(estimates)
        for coarse, fine in pairwise(curve.row)
    )
    caption = "Between two estimates, the time goes as the accuracy to the power −p."
    return table("estimate-growth", "How the time grows", caption, entries)


def savings(estimates: DataFrame) -> Iterator[ReportTable]:
    if not (steps := improvements(estimates)):
        return
    rows = [row for _, row in steps]
    entries = (
        {
            "step": name,
            "run time": span(row["runtime_seconds"]),
            "times less": before and before["runtime_seconds"] / row["runtime_seconds"],
            "physical qubits": row["physical_qubits"],
            "times fewer": before and before["physical_qubits"] / row["physical_qubits"],
        }
        for (name, row), before in zip(steps, (None, *rows), strict=False)
    )
    caption = f"Estimated. {improvements_caption(rows[0])}"
    yield from table("estimate-savings", task(rows[0]), caption, entries)


def protocols(estimates: DataFrame) -> Iterator[ReportTable]:
    entries = (
        {
            "task": task(row),
            "machine": str(row["machine"]),
            "scheme": plan["scheme"],
            "protocol": plan["protocol"],
            "grid qubits": plan["grid_qubits"],
            "error without shots": plan["grid_error"],
            "shots kept": plan["postselection_probability"],
            "shots": plan["total_shots"],
            "run time": plan["runtime_seconds"] and span(plan["runtime_seconds"]),
            "physical qubits": plan["physical_qubits"],
            "why there is no price": plan["reason"],
        }
        for row in estimates.row
        for plan in row["alternatives"] or ()
    )
    caption = (
        "Coherent runs a circuit for each sample time. Stepwise, the paper's protocol, reads every "
        "field out and prepares it again at each step. Errors are simulated; the rest is estimated."
    )
    return table("estimate-protocols", "Schemes and protocols side by side", caption, entries)


def each_estimate(estimates: DataFrame) -> Iterator[ReportTable]:
    entries = (
        {
            "task": task(row),
            "pick": ", ".join([row.phrase(["scheme", "grid_qubits"]), *picks(row)]),
            "logical qubits": row["logical_qubits"],
            "Toffoli gates": row["total_toffoli_count"],
            "T gates": row["total_t_count"],
            "physical qubits": row["physical_qubits"],
            "run time (s)": row["runtime_seconds"],
            "classical, measured (s)": row["classical_seconds"],
        }
        for row in estimates.sort_values(["problem", "accuracy"], ascending=[True, False]).row
    )
    caption = "Estimated, over all shots. T gates include those of the Toffolis."
    return table("estimates", "Each estimate", f"{caption} {PLANNED_CLASSICALLY}", entries)


def crossings(break_evens: DataFrame) -> Iterator[ReportTable]:
    entries = (
        {
            "task": task(row),
            "machine": crossing["machine"],
            "against": crossing["classical"],
            "N": float(f"{crossing['sites']:.2g}"),
            "time of each": span(crossing["seconds"]),
            "physical qubits": float(f"{crossing['physical_qubits']:.2g}"),
            "classical memory": volume(crossing["memory_bytes"]),
            "found by": "extrapolation" if crossing["extrapolated"] else "interpolation",
        }
        for row in break_evens.row
        for crossing in row["crossings"]
    )
    drawn = break_evens.row.head(MOST_BREAK_EVENS)
    verdicts = " ".join(f"{task(row)}: {row['verdict']}" for row in drawn)
    return table("break-even", "Where the times cross", f"Estimated. {verdicts}", entries)


def meshes(break_evens: DataFrame) -> Iterator[ReportTable]:
    entries = (
        {
            "task": task(row),
            "N": mesh["sites"],
            "steps": mesh["steps"],
            "logical qubits": mesh["logical_qubits"],
            "Toffoli gates": mesh["toffoli_count"],
            "shots": row["total_shots"],
            "machine": str(row["machine"]),
            "physical qubits": mesh["machines_qubits"].get(row["machine"]),
            "run time (s)": mesh["machines_seconds"].get(row["machine"]),
            **{f"{kind} (s)": seconds for kind, seconds in mesh["classical_seconds"].items()},
            "classical memory": volume(mesh["memory_bytes"]),
        }
        for row in break_evens.row
        for mesh in row["meshes"]
    )
    caption = "Steps, logical qubits and gates are counted, for the longest circuit."
    return table("break-even-meshes", "Each mesh", f"{caption} The rest is estimated.", entries)
