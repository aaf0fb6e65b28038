"""The cheapest case for each accuracy, and convergence with the grid."""

import math
from collections.abc import Iterator, Sequence

from pandas import DataFrame

from qnr_kernels.report.data.frames import differing_only_in, having, last
from qnr_kernels.report.data.tradeoff import Tradeoff, obtained, solution
from qnr_kernels.report.data.variables import error_of
from qnr_kernels.report.tables.table import ReportTable, table
from qnr_kernels.report.text import frequency


def cheapest_circuits(tradeoffs: Sequence[Tradeoff]) -> Iterator[ReportTable]:
    entries = (
        {
            "problem": tradeoff.title,
            "accuracy": 10.0**-digits,
            "cheapest circuit": solution(row),
            "two-qubit gates": tradeoff.cost.of(row),
            "qubits": row.median("qubits"),
            "circuits": row["circuits"],
            "log10 of post-selection": row["postselection_log10"] or None,
            "error": tradeoff.error.of(row),
            "error is the": tradeoff.error.label,
            "obtained": obtained(row),
        }
        for tradeoff in tradeoffs
        for digits, row in tradeoff.cheapest()
    )
    caption = (
        "The fewest two-qubit gates among the cases of this study whose error is within the "
        "accuracy. Gates are those of one shot of each circuit: shots, and repeats after a failed "
        "post-selection, multiply them. Only runs with shots count a circuit for each sample time. "
        "A case with a warning that its answer is not resolved is left out."
    )
    return table("cheapest-circuits", "The cheapest circuits, in full", caption, entries)


def cheapest_experiments(tradeoffs: Sequence[Tradeoff]) -> Iterator[ReportTable]:
    entries = (
        {
            "problem": tradeoff.title,
            "accuracy": 10.0**-digits,
            "cheapest experiment": solution(row),
            "two-qubit gates, all shots": tradeoff.cost.of(row),
            "shots in all": row.median("total_shots"),
            "circuits": row["circuits"],
            "error": tradeoff.error.of(row),
            "seeds": len(row.seeds),
            "error is the": tradeoff.error.label,
        }
        for tradeoff in tradeoffs
        for digits, row in tradeoff.cheapest()
    )
    caption = (
        "The fewest two-qubit gates, over every shot of every circuit, among the cases of this "
        "study whose median error is within the accuracy. Doubtful cases are left out."
    )
    title = "The cheapest whole experiment for each accuracy"
    return table("cheapest-experiments", title, caption, entries)


def convergence(cases: DataFrame) -> Iterator[ReportTable]:
    entries = []
    for curve in differing_only_in(having(cases[~cases.is_sampled], "data_source"), "grid_qubits"):
        error = error_of(last(curve))
        if not (rows := [row for row in curve.row if row["grid_qubits"] and error.of(row)]):
            continue
        row, order = rows[-1], None
        for coarse in rows[-2:-1]:
            bits = math.log2(error.of(coarse) / error.of(row))
            order = round(bits / (row["grid_qubits"] - coarse["grid_qubits"]), 2)
        omega = frequency(row["omega_real"], row["omega_imag"], 8)
        entries.append(
            {
                "case": row.describe(["kernel"]),
                "frequency": omega if row.judged_by_frequency else None,
                "error": error.of(row),
                "order, from errors": order,
                "order, from three grids": row["observed_order"],
                "error after Richardson": row["richardson_error_vs_leaver"],
                "error is the": error.label,
                "data": row.source + ", doubtful" * row.is_doubtful,
            }
        )
    caption = (
        "The finest grid of each series. The order from errors compares the two finest grids with "
        "the reference; that from three grids, like Richardson's extrapolation, needs no reference."
    )
    return table("convergence", "Convergence with the grid", caption, entries)
