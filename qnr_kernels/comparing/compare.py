"""Comparing two things, each a set of results or a git revision to be swept."""

import os
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeAlias

from qnr_kernels.comparing import gate, sweep_cache
from qnr_kernels.comparing.changes import Change
from qnr_kernels.comparing.checkout import Checkout, SweepRefusedError
from qnr_kernels.comparing.gate import Comparison
from qnr_kernels.comparing.revisions import Revision, find_revision
from qnr_kernels.comparing.shared_study import SharedStudy, checked_files
from qnr_kernels.comparing.sources import Results, read_run, run_of
from qnr_kernels.errors import InputError
from qnr_kernels.files.output import require_folder, write_file
from qnr_kernels.records.frame import Records, as_records
from qnr_kernels.records.record import Record
from qnr_kernels.records.store import RESULTS, as_lines

Side: TypeAlias = "str | Path | Records"
Progress = Callable[[str], AbstractContextManager[Callable[[float], None]]]
"""Opens a display for a described task, and gives a function that takes the fraction done."""

DEFAULT_STUDY = "gate"


def compare(
    old: Side,
    new: Side,
    *,
    study: str | Path | None = None,
    out: str | Path | None = None,
    workers: int | None = None,
    fail_on_time: bool = False,
    progress: Progress | None = None,
    fresh: bool = False,
) -> Comparison:
    """Judge `new` against `old`, as `qnr compare` does.

    - `old`, `new`: each is a sweep's folder, an asv or pytest-benchmark result file, records or
      their DataFrame, or a git revision, which is swept with its own code.
    - `study`: what a revision sweeps, as a built-in name or a file. By default `gate`.
    - `out`: a folder to keep the revisions' records, in its `old` and `new`.
    - `workers`: the processes of each sweep. By default one a core.
    - `fail_on_time`: whether a rise in time or memory is a regression too.
    - `progress`: takes a sweep's description, and gives a context manager whose value is called
      with the fraction done.
    - `fresh`: sweep a revision even if a sweep of the same code and libraries is cached.

    The result has `regressed`, `summary`, `causes`, `changes` and `notes`.

    >>> from qnr_kernels import Case, compare, measure
    >>> before = measure(Case(kernel="advection", grid_qubits=4, target=None))
    >>> after = before.model_copy(update={"t_count": before.t_count + 1})
    >>> result = compare([before], [after])
    >>> result
    <Comparison: FAILED. 1 case; regression: 1.>
    >>> result.regressed, result.changes[0].metric
    (True, 't_count')
    >>> result.causes
    ['advection grid_qubits=4 target=None: +1 T gate (regression)']
    """
    sides = {"old": _found(old), "new": _found(new)}
    runs = {role: side for role, side in sides.items() if isinstance(side, Results)}
    revisions = {role: side for role, side in sides.items() if isinstance(side, Revision)}
    if not revisions:
        if (study, out, workers) != (None, None, None):
            raise InputError(
                "--study, --out and --workers are for git revisions, and these are both results; "
                "if a branch shares its name with a path, write it as heads/NAME"
            )
        return gate.compare(runs["old"], runs["new"], fail_on_time=fail_on_time)
    for run in runs.values():
        if run.kind != "sweep":
            raise InputError(f"cannot compare {run.kind} results with the sweep of a revision")
    kept = {} if out is None else {role: _unused(Path(out, role)) for role in revisions}
    with TemporaryDirectory(prefix="qnr-compare-") as scratch:
        checkouts = {
            role: Checkout.of(revision, Path(scratch).resolve() / role)
            for role, revision in revisions.items()
        }
        shared = SharedStudy.find(str(study or DEFAULT_STUDY), [*checkouts.values()][-1])
        reuse = not (fresh or fail_on_time)
        sweeps = _Sweeps(checkouts, shared, kept, workers, progress or _silence, reuse)
        return sweeps.compared(runs, fail_on_time)


def _found(side: Side) -> Results | Revision:
    """A name that is both a path and a revision is the path."""
    if isinstance(side, str) and not os.path.lexists(side):
        return find_revision(side)
    if isinstance(side, str | Path):
        return read_run(Path(side))
    run = run_of(as_records(side))
    if not run.entries:
        raise InputError("there are no records to compare")
    return run


def _unused(folder: Path) -> Path:
    require_folder(folder)
    if (folder / RESULTS).exists():
        raise InputError(f"{folder} already holds results; choose another --out")
    return folder / RESULTS


def _silence(_description: str) -> AbstractContextManager[Callable[[float], None]]:
    return nullcontext(lambda _fraction: None)


@dataclass
class _Sweeps:
    """The sweeps of the revisions, by their role: "old" or "new"."""

    checkouts: dict[str, Checkout]
    study: SharedStudy
    kept: dict[str, Path]
    """The files in which --out keeps their records."""
    workers: int | None
    progress: Progress
    reuse: bool
    notes: list[str] = field(default_factory=list)
    digests: list[set[tuple[str | None, str | None]]] = field(default_factory=list)

    def compared(self, runs: dict[str, Results], fail_on_time: bool) -> Comparison:
        self.notes += self._provenance()
        try:
            new = runs.get("new") or self._swept("new", self.study)
        except SweepRefusedError as refusal:
            return self._broken(refusal)
        old = runs.get("old") or self._swept_old()
        comparison = gate.compare(old, new, fail_on_time=fail_on_time)
        quiet = all(change.verdict == "warning" for change in comparison.changes)
        if quiet and len(self.digests) == 2 and self.digests[0] == self.digests[1]:
            self.notes.append("Both ran the same package source, plugin files and input files.")
        return replace(comparison, notes=[*self.notes, *comparison.notes])

    def _provenance(self) -> list[str]:
        revisions = [checkout.revision for checkout in self.checkouts.values()]
        notes = [f"Swept {Path(self.study.name).name} at {' and '.join(map(str, revisions))}."]
        if any(revision.lacks_edits for revision in revisions):
            notes.append("Uncommitted changes to the code were not measured.")
        return notes

    def _swept(self, role: str, study: SharedStudy) -> Results:
        checkout = self.checkouts[role]
        commit = {"commit": checkout.revision.commit}
        records = [r.model_copy(update=commit) for r in self._records(checkout, study)]
        if role in self.kept:
            write_file(self.kept[role], as_lines(records))
        self.digests.append({(record.source_digest, record.input_digest) for record in records})
        return run_of(records)

    def _records(self, checkout: Checkout, study: SharedStudy) -> list[Record]:
        file = study.placed_in(checkout)
        named = checked_files(file, checkout)
        cached = None if named is None else sweep_cache.file_for(checkout, file, named)
        if cached and self.reuse and (records := sweep_cache.load(cached)):
            self.notes.append(f"For {checkout.revision}, a sweep of the same code served again.")
            return records
        with self.progress(f"Sweeping {checkout.revision}") as advance:
            records = checkout.sweep(file, self.workers, advance)
        if cached:
            sweep_cache.save(cached, records)
        return records

    def _swept_old(self) -> Results:
        """The old revision cannot sweep a study that names a later method, so it takes its own."""
        checkout = self.checkouts["old"]
        own = self.study.own_text(checkout)
        if own in (None, self.study.text):
            return self._swept("old", self.study)
        try:
            run = self._swept("old", self.study)
        except SweepRefusedError as refusal:
            self.notes.append(f"{refusal}. It swept its own copy of the study.")
            return self._swept("old", replace(self.study, text=str(own)))
        self.notes.append(f"{checkout.revision} has another version of the study, not used.")
        return run

    def _broken(self, refusal: SweepRefusedError) -> Comparison:
        """A study that the old revision sweeps and the new one cannot is a regression."""
        if "old" not in self.checkouts:
            raise refusal
        try:
            old = self._swept("old", self.study)
        except SweepRefusedError:
            raise refusal from None
        change = Change("regression", "every case", "status", "ok", f"failed: {refusal}")
        return Comparison(len(old.entries), [change], {}, self.notes, causes=[str(refusal)])
