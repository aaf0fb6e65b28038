"""Which of a folder's records a sweep may build on."""

from collections.abc import Iterable, Iterator, Mapping
from enum import StrEnum
from typing import Any

from qnr_kernels.errors import InputError
from qnr_kernels.files.system import TOO_LITTLE
from qnr_kernels.libraries import FOR_ESTIMATES, NEEDS_QDK
from qnr_kernels.options.case import FILE_OPTIONS, Case
from qnr_kernels.records.provenance import provenance
from qnr_kernels.records.record import FAILURES, Record
from qnr_kernels.records.store import SUPERSEDED, Store

Digests = Mapping[str, str | None]
"""The input digest of each case of the study."""


class OnChange(StrEnum):
    """What to do with records of other code, versions or input files."""

    STOP = "stop"
    RERUN = "rerun"
    MIX = "mix"


def _code_differences(made_by: Mapping[str, Any], *, estimates: bool) -> Iterator[str]:
    here: Mapping[str, Any] = provenance()
    ours, theirs = here["versions"], made_by["versions"] or {}
    for name in dict.fromkeys([*ours, FOR_ESTIMATES]):
        if theirs.get(name) != ours.get(name) and (estimates or name != FOR_ESTIMATES):
            version = f"{name} {theirs[name]}" if name in theirs else f"no known {name}"
            yield f"{version} (here {ours.get(name, 'none')})"
    if made_by["source_digest"] != here["source_digest"]:
        yield "other qnr-kernels source code"


def _differences(record: Record, digests: Digests) -> Iterator[str]:
    if record.job_ids:
        # A hardware run is no case of any study, and no sweep could make it again.
        return
    priced = record.accuracy is not None and record.reason != NEEDS_QDK
    yield from _code_differences(vars(record), estimates=priced)
    if record.input_digest != digests.get(record.case_id, record.input_digest):
        inputs = " or ".join(str(record[key]) for key in FILE_OPTIONS if record[key])
        yield f"another version of {inputs or 'a registered method'}"


def require_same_code(provenances: Iterable[Mapping[str, object]], cases: Iterable[Case]) -> None:
    """Refuse a cluster whose workers would measure these cases with other code than ours."""
    estimates = any(case.accuracy is not None for case in cases)
    causes = dict.fromkeys(
        cause for theirs in provenances for cause in _code_differences(theirs, estimates=estimates)
    )
    if causes:
        raise InputError(
            f"the Dask workers have {', '.join(causes)}; install the same on all, "
            "or give --on-change mix"
        )


def stale(store: Store, digests: Digests) -> tuple[set[str], str]:
    """The cases whose records were made differently, and a clause that says how."""
    case_ids, causes = set(), dict[str, None]()
    for case_id, record in store.records.items():
        for cause in _differences(record, digests):
            case_ids.add(case_id)
            causes[cause] = None
    count = f"{len(case_ids):,} of the {len(store.records):,} records in {store.path.parent}"
    return case_ids, f"{count} came from {', '.join(list(causes)[:8])}"


def lacked_resources(record: Record) -> bool:
    """Whether a library or free memory was missing, so that the case is still to be done."""
    return record.reason == NEEDS_QDK or TOO_LITTLE in (record.reason or "")


def supersede_outdated(
    store: Store, digests: Digests, on_change: OnChange, *, retry_failed: bool
) -> None:
    """Set aside the records that are to be measured again, or refuse to go on."""
    case_ids, clause = stale(store, digests)
    if case_ids and on_change is OnChange.STOP:
        raise InputError(
            f"{clause}; give --on-change rerun to move them to {SUPERSEDED} and measure again, "
            "--on-change mix to keep them, or another --out"
        )
    again = case_ids if on_change is OnChange.RERUN else set()
    for case_id, old in store.records.items():
        if case_id in digests and (
            lacked_resources(old) or (retry_failed and old.status in FAILURES)
        ):
            again.add(case_id)
    store.supersede(again)
