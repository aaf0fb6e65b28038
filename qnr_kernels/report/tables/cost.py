"""The cost of each case, the law by which it grows, and the component that takes the most."""

from collections.abc import Iterable, Iterator, Sequence

from pandas import DataFrame

from qnr_kernels.report.data.frames import having, last
from qnr_kernels.report.data.laws import MOST_MISFIT
from qnr_kernels.report.data.scaling import COMPONENT_GATES, CurveLaw, component_shares
from qnr_kernels.report.tables.table import ReportTable, table

_COSTS = {
    "qubits": "qubits",
    "circuits": "circuits",
    "two-qubit gates": "two_qubit_gates",
    "depth": "depth",
    "duration, estimated (s)": "circuit_seconds",
    "QPU time, estimated (s)": "qpu_seconds_estimated",
    "fidelity, estimated": "fidelity_estimated",
}


def each_case(cases: DataFrame) -> Iterator[ReportTable]:
    entries = (
        {
            "case": row.describe(),
            **{column: row.median(field) for column, field in _COSTS.items()},
            "counts are": row.counted,
            "gates checked": row["gates_checked"],
        }
        for row in having(cases, "counted").row
    )
    caption = "Medians over seeds. Duration and fidelity are those of one circuit."
    return table("costs", "The cost of each case", caption, entries)


def scaling_laws(name: str, subject: str, laws: Iterable[CurveLaw]) -> Iterator[ReportTable]:
    entries = (
        {
            "case": row.describe(["grid_qubits"]),
            "growth": law.kind,
            "law": law.formula,
            "from m": law.first,
            "to m": law.last,
            "largest miss (%)": None if law.misfit is None else round(100 * law.misfit, 1),
            "counts": evidence,
        }
        for row, law, evidence in laws
    )
    caption = (
        f"A formula is given only if it meets every count in its range within {MOST_MISFIT:.0%}, "
        "with two counts to spare. It proves nothing beyond that range. The grid has 2ᵐ sites "
        "along an axis, so an exponential in m is a power of the sites."
    )
    return table(name, f"Scaling laws of {subject}", caption, entries)


def dominant_components(curves: Sequence[DataFrame]) -> Iterator[ReportTable]:
    entries = (
        {
            "case": row.describe(),
            "dominant component": name,
            "its method": (row["component_methods"] or {}).get(name),
            "its two-qubit gates": row[COMPONENT_GATES][name],
            "share (%)": round(share, 1),
            "the rest": ", ".join(f"{other} {part:.1f}%" for other, part in others),
        }
        for row in map(last, curves)
        for (name, share), *others in [component_shares(row)]
    )
    caption = "Logical two-qubit gates, counted by formula, on the finest grid of each series."
    return table("dominant-components", "The dominant component", caption, entries)
