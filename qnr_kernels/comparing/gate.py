"""The comparison of two runs, and whether it passes."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from qnr_kernels.comparing.causes import causes
from qnr_kernels.comparing.changes import VERDICTS, Change, Verdict, changes_of
from qnr_kernels.comparing.rules import RULES
from qnr_kernels.comparing.sources import Results
from qnr_kernels.errors import InputError
from qnr_kernels.libraries import NEEDS_QDK
from qnr_kernels.wording import counted


@dataclass(frozen=True, repr=False)
class Comparison:
    """What moved between two runs, and whether that fails the gate."""

    cases: int
    changes: list[Change]
    """Regressions first."""
    version_changes: Mapping[str, tuple[str | None, str | None]]
    notes: list[str] = field(default_factory=list)
    """Sentences on what was compared."""
    runs: tuple[Results, Results] | None = field(default=None, compare=False)
    """The old and the new, unless one could not be swept."""
    causes: list[str] = field(default_factory=list)
    """What the changes share, in a line each."""

    @property
    def regressed(self) -> bool:
        return any(change.verdict == "regression" for change in self.changes)

    @property
    def summary(self) -> str:
        tally = Counter(change.verdict for change in self.changes)
        moved = ", ".join(f"{verdict}: {count}" for verdict, count in tally.items())
        cases = counted(self.cases, "case")
        return f"{'FAILED' if self.regressed else 'Passed'}. {cases}; {moved or 'nothing moved'}."

    @property
    def remarks(self) -> list[str]:
        """The notes, and one on the dependencies if they differ."""
        moved = ", ".join(f"{name} {a} → {b}" for name, (a, b) in self.version_changes.items())
        versions = f"Dependency versions differ, which can move counts: {moved}."
        return [*self.notes, *[versions] * bool(moved)]

    def __repr__(self) -> str:
        return f"<Comparison: {self.summary}>"


def compare(old: Results, new: Results, *, fail_on_time: bool = False) -> Comparison:
    if old.kind != new.kind:
        raise InputError(f"cannot compare {old.kind} results with {new.kind} results")
    # The released asv suite had no qdk, and its other figures can still be compared with today's.
    if old.lacks_qdk != new.lacks_qdk and not (old.lacks_qdk and old.kind == "asv"):
        role = "old" if old.lacks_qdk else "new"
        raise InputError(f"measure the {role} side's estimates again, since {NEEDS_QDK}")
    slower, remarks = _verdict_on_times(old, new, fail_on_time)
    remarks += [f"Estimates were not compared in full, since {NEEDS_QDK}."] * old.lacks_qdk
    packages = sorted((old.versions.keys() & new.versions.keys()) - {"qnr-kernels"})
    pairs = {package: (old.versions[package], new.versions[package]) for package in packages}
    upgraded = {package: pair for package, pair in pairs.items() if pair[0] != pair[1]}
    # Python itself does none of the arithmetic, and CI's patch release of it moves by itself.
    same_libraries = upgraded.keys() <= {"python"}
    one_machine = old.machines == new.machines and None not in new.machines and same_libraries
    names = list(dict.fromkeys([*old.entries, *new.entries]))
    changes = [
        change
        for name in names
        for change in changes_of(
            name, old.entries.get(name), new.entries.get(name), slower, one_machine=one_machine
        )
    ]
    changes.sort(key=lambda change: VERDICTS.index(change.verdict))
    if not any(change.verdict == "regression" for change in changes):
        _require_compared_figures(old, new, timed=slower is not None)
    notes = list(dict.fromkeys([*old.notes, *new.notes, *remarks]))
    return Comparison(len(names), changes, upgraded, notes, (old, new), causes(changes, old, new))


def _verdict_on_times(
    old: Results, new: Results, fail_on_time: bool
) -> tuple[Verdict | None, list[str]]:
    """Unchanged code has taken from a quarter to twice its stored time, so few are compared."""
    if old.machines != new.machines:
        return None, ["Times were not compared, as they are from two machines."] * fail_on_time
    if fail_on_time:
        return "regression", []
    return "warning" if old.day is not None and old.day == new.day else None, []


def _require_compared_figures(old: Results, new: Results, *, timed: bool) -> None:
    """A comparison of nothing must not pass."""
    for role, run in (("new", new), ("old", old)):
        if all(entry.status == "skipped" for entry in run.entries.values()):
            reason = next((f": {e.reason}" for e in run.entries.values() if e.reason), "")
            raise InputError(f"nothing was compared, as the {role} side skips every case{reason}")
    measured = [name for name, entry in new.entries.items() if entry.status == "ok"]
    shared = [old.entries[name] for name in measured if name in old.entries]
    # A case that failed before and is measured now has been compared, by its status.
    if any(entry.status not in ("ok", "skipped") for entry in shared):
        return
    kinds = {RULES[metric].kind for entry in shared for metric in entry.metrics}
    if not kinds:
        raise InputError("nothing was compared, as no case has figures on both sides")
    if kinds == {"time"} and not timed:
        raise InputError(
            "nothing was compared, as these are only times, from different days or machines"
        )
