"""Which cases had their gates checked, and what their records warn of."""

import re
from collections.abc import Iterator

from pandas import DataFrame

from qnr_kernels.report.data.frames import first, groups, having
from qnr_kernels.report.tables.table import ReportTable, table

_CHECKS = {
    "whole": "the whole circuit",
    "parts": "each of its parts",
    "smaller": "the same construction on a smaller grid",
    "": "none recorded",
}
# Figures, asides in brackets, and the remedy after a semicolon.
_PARTICULARS = re.compile(r"[-+−]?\d[\d.,]*(e[-+]?\d+)?| \([^)]*\)|;.*")
_MOST_NAMED = 6


def gate_checks(finished: DataFrame) -> Iterator[ReportTable]:
    circuits = having(finished, "counted")
    entries = (
        {
            "what was checked": words,
            "cases": len(own),
            "after transpiling too": len(having(own, "transpiled_checked")),
            "which": _in_brief(own, "kernel", "model"),
        }
        for level, words in _CHECKS.items()
        if len(own := circuits[circuits.gates_checked.fillna("") == level])
    )
    caption = (
        "A check runs the gates that were counted, and compares them with the arithmetic that was "
        "simulated. results.csv gives each case's level, as gates_checked."
    )
    return table("checks", "Whose gates were checked", caption, entries, folded=False)


def warning_tables(runs: DataFrame) -> Iterator[ReportTable]:
    warned = having(runs, "warnings").explode("warnings", ignore_index=True)
    warned = warned.assign(kind=[_PARTICULARS.sub("", warning) for warning in warned.warnings])
    kinds = groups(warned.drop_duplicates(["kind", "row"]), "kind")
    entries = (
        {
            "warning, as the first case has it": kind.warnings.iat[0],
            "cases": len(kind),
            "doubtful": len(having(kind, "doubtful")),
            "which": _in_brief(kind, "model", "scheme", "readout"),
        }
        for kind in sorted(kinds, key=len, reverse=True)
    )
    caption = (
        "Warnings that differ only in their figures or remedy count as one. A doubtful case warns "
        "that its answer is not resolved: it is drawn as a cross, and is never the cheapest."
    )
    yield from table("kinds-of-warning", "Warnings", caption, entries, folded=False)
    each = DataFrame({"case": warned.case_id, "warning": warned.warnings}).to_dict("records")
    yield from table("warnings", "Each case's warnings", "As its record has them.", each)


def _in_brief(runs: DataFrame, *by: str) -> str:
    """Many cases in few words: each kind, with the grids that it has here."""
    kinds = []
    for kind in groups(runs, *by):
        grids = sorted(set(kind.grid_qubits) - {None})
        unbroken = len(grids) > 2 and grids[-1] - grids[0] == len(grids) - 1
        sizes = f"{grids[0]}–{grids[-1]}" if unbroken else ", ".join(map(str, grids))
        name = first(kind).phrase(filter(first(kind).mentions, by))
        kinds.append(name + f" (m = {sizes})" * bool(grids))
    rest = len(kinds) - _MOST_NAMED
    return "; ".join(kinds[:_MOST_NAMED]) + f"; and {rest} more" * (rest > 0)
