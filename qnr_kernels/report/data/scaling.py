"""How the cost of each curve grows with the grid: its law, and its components."""

from collections.abc import Iterator
from typing import NamedTuple

from pandas import DataFrame

from qnr_kernels.report.data.frames import differing_only_in, first, last, pooled, select
from qnr_kernels.report.data.laws import FEWEST_SIZES, UNDECIDED, Law, fit_law
from qnr_kernels.report.data.rows import Row
from qnr_kernels.report.data.variables import Variable

COMPONENT_GATES = "component_two_qubit_gates"


class CurveLaw(NamedTuple):
    row: Row
    """One of the curve's cases, to name it by."""
    law: Law
    evidence: str


def laws(cases: DataFrame, transpiled: Variable, logical: Variable) -> Iterator[CurveLaw]:
    """Transpiled and logical counts are different things, and share no fit."""
    for curve in differing_only_in(cases, "grid_qubits"):
        if len(curve) < FEWEST_SIZES:
            continue
        if len(compiled := curve[curve.counted != "formula"]):
            yield from _law_of(compiled, transpiled, first(compiled))
        # Where a curve outgrows the transpiler, its logical counts span the whole of it.
        if last(curve)["counted"] == "formula":
            yield from _law_of(curve, logical, last(curve))


def _law_of(curve: DataFrame, count: Variable, named_by: Row) -> Iterator[CurveLaw]:
    rows = {row["grid_qubits"]: row for row in curve.row if row["grid_qubits"] and count.of(row)}
    if law := fit_law(list(rows), [count.of(row) for row in rows.values()]):
        if law.kind == "polynomial" and not law.is_exact and _has_exponential_part(rows):
            law = Law(UNDECIDED, None, law.first, law.last)
        used = dict.fromkeys(count.evidence(row) for m, row in rows.items() if m >= law.first)
        yield CurveLaw(named_by, law, ", then ".join(used))


def _has_exponential_part(rows: dict[int, Row]) -> bool:
    """On small grids a polynomial can fit a sum that one of its terms will make exponential."""
    parts = {m: row[COMPONENT_GATES] or {} for m, row in rows.items()}
    for name in parts[max(parts)]:
        counts = {m: gates[name] for m, gates in parts.items() if gates.get(name)}
        law = fit_law(list(counts), list(counts.values()))
        if law is not None and law.kind == "exponential":
            return True
    return False


def composites(runs: DataFrame) -> list[DataFrame]:
    """The curves of kernels that have several components."""

    def is_composite(row: Row) -> bool:
        gates = row[COMPONENT_GATES] or {}
        return len(gates) > 1 and any(gates.values())

    return differing_only_in(pooled(select(runs, is_composite)), "grid_qubits")


def component_shares(row: Row) -> list[tuple[str, float]]:
    """Each component with its percentage of the gates, the largest first."""
    gates = row[COMPONENT_GATES]
    shares = ((name, 100 * count / sum(gates.values())) for name, count in gates.items())
    return sorted(shares, key=lambda share: -share[1])
