"""The cases without a full result, and where the records came from."""

from collections import Counter
from collections.abc import Iterator

from pandas import DataFrame

from qnr_kernels.records.record import FAILURES
from qnr_kernels.report.data.frames import first, groups, select
from qnr_kernels.report.tables.table import ReportTable, table

_WORST_FIRST = ("failed", "timeout", "ok", "skipped")
_PROVENANCE = {
    "study": "study",
    "commit": "commit",
    "digest of the source": "source_digest",
    "processor": "cpu",
    "record format": "schema_version",
}


def unfinished(runs: DataFrame) -> Iterator[ReportTable]:
    noted = select(runs, lambda row: row["status"] != "ok" or row["reason"])
    entries = (
        {
            "status": "ok, with a note" if status == "ok" else status,
            "cases": len(same),
            "first case": first(same)["case_id"],
            "reason": first(same)["reason"],
        }
        for status in _WORST_FIRST
        for same in groups(noted[noted.status == status], "reason")
    )
    caption = (
        "Grouped by reason. A skipped case makes no sense or passes a stated limit; a failed one "
        "should have worked. Only cases that are ok appear in figures and answers."
    )
    folded = not noted.status.isin(FAILURES).any()
    return table("unfinished-cases", "Each reason", caption, entries, folded=folded)


def provenance(runs: DataFrame) -> Iterator[ReportTable]:
    seen: Counter[tuple[str, str]] = Counter()
    for row in runs.row:
        facts = {item: row[field] for item, field in _PROVENANCE.items()}
        facts[f"calibration of {row['target']}"] = row["calibration_date"]
        facts |= row["versions"] or {}
        seen.update((item, str(value)) for item, value in facts.items() if value is not None)
    entries = (
        {"item": item, "value": value, "cases": count}
        for (item, value), count in sorted(seen.items())
    )
    return table("provenance", "What produced the records", "As each record states it.", entries)
