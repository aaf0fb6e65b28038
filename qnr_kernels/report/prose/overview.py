"""What the records are, which of them failed, and the drawings of their circuits."""

from collections.abc import Iterator

from pandas import DataFrame

from qnr_kernels.records.record import FAILURES
from qnr_kernels.report.data import evidence
from qnr_kernels.report.data.frames import having, pooled
from qnr_kernels.report.prose.blocks import Listing, Paragraph
from qnr_kernels.wording import counted

_MOST_DRAWINGS = 8


def summary(runs: DataFrame) -> str:
    if runs.empty:
        return "No case has finished."
    statuses = runs.groupby("status").size()
    outcome = ", ".join(f"{count:,} {status}" for status, count in statuses.items())
    facts = [f"{counted(len(runs), 'case')}: {outcome}"]
    if len(circuits := having(runs[runs.status == "ok"], "counted")):
        checked = circuits.gates_checked.count()
        recorded = f"gates checked in {checked:,} of {len(circuits):,}"
        facts.append(recorded if checked else "no check of the gates recorded")
    if warned := len(having(runs, "warnings")):
        doubtful = len(having(runs, "doubtful"))
        facts.append(f"{warned:,} with warnings" + f", {doubtful:,} doubtful" * bool(doubtful))
    real = (runs.source == evidence.DEVICE).sum()
    facts.append(f"{f'{real:,}' if real else 'nothing'} run on a quantum device")
    builds = {(row["source_digest"], str(row["versions"])) for row in runs.row if row["versions"]}
    if len(builds) > 1:
        facts.append(f"from {len(builds)} versions of the code")
    return " · ".join(facts)


def alarm(runs: DataFrame) -> str | None:
    failed = runs.status.isin(FAILURES).sum()
    return f"{counted(failed, 'case')} failed or ran out of time." if failed else None


def circuit_drawings(runs: DataFrame) -> Iterator[Paragraph | Listing]:
    drawn = list(pooled(having(runs, "circuit_drawing")).row)
    shortest = sorted(drawn, key=lambda row: len(row["circuit_drawing"]))[:_MOST_DRAWINGS]
    if drawn:
        capped = f" Capped at the smallest {len(shortest)} of {len(drawn):,}."
        yield Paragraph(
            "Logical circuits, before transpiling." + capped * (len(drawn) > len(shortest))
        )
    for row in drawn:
        if row in shortest:
            yield Listing(row.describe(["target"]), row["circuit_drawing"])
