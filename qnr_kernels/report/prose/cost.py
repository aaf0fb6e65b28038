"""The cheapest method for each kernel, its scaling law, and the dominant component."""

from collections.abc import Iterable, Iterator, Sequence

import pandas as pd
from pandas import DataFrame

from qnr_kernels.options.circuit import ALL_TO_ALL
from qnr_kernels.report.data.frames import curve_numbers, first, groups, last, select
from qnr_kernels.report.data.rows import Row
from qnr_kernels.report.data.scaling import CurveLaw, component_shares
from qnr_kernels.report.data.variables import GATES
from qnr_kernels.report.prose.blocks import Finding, finding
from qnr_kernels.report.text import number

COSTS_ALONE = (
    "These are the costs of one run of one circuit: no wave was evolved, so they say "
    "nothing of the accuracy, or of the shots that a whole experiment needs."
)


def method_answers(cases: DataFrame, laws: Sequence[CurveLaw]) -> Iterator[str]:
    """For each kernel, its cheapest method on the finest grid that the most methods share."""
    costed = select(cases, lambda row: row[GATES.field] is not None)
    costed = costed.assign(other_options=curve_numbers(costed, "method"))
    # A count by formula is of logical gates, and cannot be compared with a transpiled one.
    comparisons = [
        max(
            groups(kernel, "other_options", "counted"),
            key=lambda methods: (len(methods), first(methods)["grid_qubits"] or 0),
        )
        for kernel in groups(costed, "kernel")
    ]
    for methods in sorted(comparisons, key=len, reverse=True):
        yield _method_answer(sorted(methods.row, key=_gates), laws)


def _gates(row: Row) -> float:
    return GATES.of(row) or 0


def _method_answer(ranked: Sequence[Row], laws: Sequence[CurveLaw]) -> str:
    def method(row: Row) -> str:
        return f"with the {row.phrase(['method'])}" + " method" * (not row.is_stepping)

    row, m = ranked[0], ranked[0]["grid_qubits"]
    sentence = (
        f"At m = {m} grid qubits, one {row['kernel']} circuit takes "
        f"{number(_gates(row))} two-qubit gates {method(row)}"
    )
    for other, law, evidence in laws:
        same_curve = other.settings(["grid_qubits"]) == row.settings(["grid_qubits"])
        if same_curve and row.counted in evidence and law.is_exact and law.first <= m <= law.last:
            sentence += f" ({law.formula})"
    if len(ranked) > 1:
        sentence += f", against {number(_gates(ranked[1]))} {method(ranked[1])}"
        sentence += ", the next best" * (len(ranked) > 2)
    case = row.describe(["kernel", "method", "grid_qubits", "engine"])
    return f"{sentence} ({case}; {row.counted})."


def scaling_finding(cases: DataFrame, laws: Sequence[CurveLaw]) -> Iterator[Finding]:
    """For each kernel and method, the law of its most usual case over its widest range."""
    law_of = {row: (law, evidence) for row, law, evidence in laws if law.formula}

    def merit(row: Row) -> tuple[int, int, bool]:
        return row.nearness_to_defaults, law_of[row][0].last, row["hardware"] == ALL_TO_ALL

    def statement(row: Row) -> str:
        law, evidence = law_of[row]
        quality = f", to {law.misfit:.1%}" if law.misfit else ""
        return (
            f"{row.describe(['model', 'kernel', 'grid_qubits', 'engine'])}: {law.kind}, "
            f"{law.formula} (m = {law.first}–{law.last}{quality}; {evidence})"
        )

    statements = []
    for kernel in groups(select(cases, lambda row: row in law_of), "model", "kernel"):
        methods = groups(kernel, "scheme", "method", "tolerance")
        points = [statement(max(method.row, key=merit)) for method in methods]
        statements.append((first(kernel).phrase(["kernel", "model"]), points))
    return finding("How two-qubit gates grow with the grid qubits m", statements)


def dominant_finding(curves: Sequence[DataFrame]) -> Iterator[Finding]:
    """For each model, scheme and recipe, its most usual case on its finest grid."""
    finest = [curve.tail(1) for curve in curves if last(curve).is_stepping]
    statements = []
    for model in groups(pd.concat(finest), "model") if finest else ():
        rows = [_most_usual(same.row) for same in groups(model, "scheme", "method")]
        points = [
            f"{name}, with {share:.1f}% ({row.describe(['model', 'target', 'engine'])})"
            for row in rows
            for name, share in component_shares(row)[:1]
        ]
        statements.append((rows[0].phrase(["model"]), points))
    return finding("The component with the most two-qubit gates (counted by formula)", statements)


def dominant_answer(curves: Sequence[DataFrame]) -> Iterator[str]:
    if stepping := [row for row in map(last, curves) if row.is_stepping]:
        row = _most_usual(stepping)
        name, share = component_shares(row)[0]
        yield (
            f"The {name} takes {share:.0f}% of the two-qubit gates of one {row['kernel']} circuit "
            f"({row.describe(['kernel', 'target', 'engine'])}; counted by formula)."
        )


def _most_usual(rows: Iterable[Row]) -> Row:
    return max(rows, key=lambda row: (row.nearness_to_defaults, row["grid_qubits"]))
