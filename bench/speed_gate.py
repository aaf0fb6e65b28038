"""The speed gate: times this checkout and a git revision in turn, and exits 1 if it is slower.

A shared machine's speed can change by half within a second. So both run a case on one core, where
the system gives them turns of a few milliseconds, and each is timed for its own turns.
"""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from asv_suite.timed_cases import TIMED

from qnr_kernels.comparing.causes import causes
from qnr_kernels.comparing.changes import VERDICTS, Change
from qnr_kernels.comparing.checkout import Checkout
from qnr_kernels.comparing.gate import Comparison
from qnr_kernels.comparing.revisions import find_revision
from qnr_kernels.comparing.sources import Entry, Results
from qnr_kernels.errors import InputError
from qnr_kernels.files.output import write_file
from qnr_kernels.report.verdict import as_markdown, as_table
from qnr_kernels.sweeping.supervisor import ONE_THREAD

BENCH = Path(__file__).resolve().parent
SLOWDOWNS = Path("reports", "baseline", "slowdowns.json")
"""For each case, the product of all the slowdowns that `--accept` has let through."""

LIMIT = 1.2
"""Half way, by ratio, from no change to a part that is 1.5 times slower."""
LEAD, MOST_PAIRS = 2, 7
"""Pairs are timed until so many more lie on one side of the limit than on the other."""

_MOVED = ("ImportError", "ModuleNotFoundError", "AttributeError", "TypeError")
"""The errors of a call whose names or arguments a revision does not have."""

Cases = Mapping[str, Sequence[object]]
"""The part and options of each case, by its name."""


class Pair(NamedTuple):
    """The seconds of two calls that shared a core. One that failed has its error instead."""

    old: float | str
    new: float | str

    @property
    def ratio(self) -> float | None:
        timed = isinstance(self.old, float) and isinstance(self.new, float)
        return self.new / self.old if timed else None


class Stopwatch:
    """A process that runs the package in one folder."""

    def __init__(self, folder: Path) -> None:
        paths = {"PYTHONPATH": f"{folder}{os.pathsep}{BENCH}", "PYTHONHASHSEED": "0"}
        self._environment = os.environ | ONE_THREAD | paths
        self._process: subprocess.Popen[str] | None = None

    def ask(self, case: Sequence[object], cores: Sequence[int]) -> None:
        self._process = self._process or subprocess.Popen(
            [sys.executable, "-P", BENCH / "stopwatch.py"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=self._environment,
            text=True,
        )
        with suppress(BrokenPipeError):
            print(json.dumps([case, cores]), file=self._process.stdin, flush=True)

    def answer(self) -> float | str:
        if line := self._process.stdout.readline():
            return json.loads(line)
        self.close()
        return "it crashed, or passed its time limit"

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.communicate()
            self._process = None


def typical_pair(old: Stopwatch, new: Stopwatch, case: Sequence[object], limit: float) -> Pair:
    """The pair of the median ratio, after a first call in which both load and compile."""
    cores = sorted(getattr(os, "sched_getaffinity", lambda _: [0])(0))

    def both(on: Sequence[int]) -> Pair:
        old.ask(case, on)
        new.ask(case, on)
        return Pair(old.answer(), new.answer())

    pair, pairs, lead = both(cores), [], 0
    while pair.ratio and abs(lead) < LEAD and len(pairs) < MOST_PAIRS:
        pairs.append(pair := both(cores[-1:]))
        lead += 1 if (pair.ratio or 0) > limit else -1
    return sorted(pairs, key=lambda p: p.ratio)[len(pairs) // 2] if pair.ratio else pair


@contextmanager
def stopwatches(*folders: Path) -> Iterator[list[Stopwatch]]:
    watches = [Stopwatch(folder) for folder in folders]
    try:
        yield watches
    finally:
        for watch in watches:
            watch.close()


def timed(
    folders: Sequence[Path], cases: Cases, limits: Mapping[str, float], say: Callable[[str], None]
) -> dict[str, Pair]:
    """One process can be slow by the chance of its memory's layout, so a slow case gets another."""
    pairs: dict[str, Pair] = {}
    left = list(cases)
    for attempt in ("", "again "):
        with stopwatches(*folders) as watches:
            for done, name in enumerate(left, 1):
                say(f"{attempt}[{done}/{len(left)}] {name}")
                pairs[name] = typical_pair(*watches, cases[name], limits[name])
        left = [name for name in left if (pairs[name].ratio or 0) > limits[name]]
    return pairs


def judged(pairs: Mapping[str, Pair], limits: Mapping[str, float], notes: list[str]) -> Comparison:
    for name, (old, new) in pairs.items():
        # Otherwise a change that moves a part would go untimed in that very part.
        if isinstance(old, str) and old.startswith(_MOVED) and not isinstance(new, str):
            raise InputError(f"the revision cannot run {name}; under_test.py must serve it: {old}")
    changes = [_change(name, pair, limits[name]) for name, pair in pairs.items()]
    changes.sort(key=lambda change: VERDICTS.index(change.verdict))
    if all(change.verdict == "new" for change in changes):
        reason = next(iter(pairs.values())).old
        raise InputError(f"nothing was timed, as the revision runs no case: {reason}")
    runs = tuple(
        Results("timed", {name: _entry(name, pair[side]) for name, pair in pairs.items()}, {})
        for side in (0, 1)
    )
    return Comparison(len(pairs), changes, {}, notes, runs, causes(changes, *runs))


def _change(name: str, pair: Pair, limit: float) -> Change:
    if isinstance(pair.new, str):
        was = "failed" if isinstance(pair.old, str) else "ok"
        return Change("regression", name, "status", was, f"failed: {pair.new}")
    if pair.ratio is None:
        return Change("new", name, "status", pair.old, "ok, but not compared")
    if pair.ratio > limit:
        return Change("regression", name, "seconds", *pair)
    return Change(
        "improvement" if pair.ratio < LIMIT**-2 else "within slack", name, "seconds", *pair
    )


def _entry(name: str, seconds: float | str) -> Entry:
    if isinstance(seconds, str):
        return Entry("failed", reason=seconds)
    words = name.replace(",", "").split()
    return Entry("ok", {"seconds": seconds}, traits=[" ".join(words[:2]), words[0]])


def read_slowdowns(folder: Path) -> dict[str, float]:
    file = folder / SLOWDOWNS
    try:
        accepted = json.loads(file.read_bytes()) if file.exists() else {}
        return {name: max(float(factor), 1.0) for name, factor in accepted.items()}
    except (ValueError, TypeError, AttributeError):
        raise InputError(f"{SLOWDOWNS} should be JSON that gives each case a number") from None


def speed_gate(base: str, cases: Cases, *, accept: bool = False) -> Comparison:
    """Judge the work tree against `base`. `accept` first allows for what is found slower."""
    revision = find_revision(base)
    with TemporaryDirectory(prefix="qnr-speed-") as scratch:
        old, new = Checkout.of(revision, Path(scratch, "old")).folder, revision.work_tree
        before = read_slowdowns(old)
        now = before if accept else read_slowdowns(new)

        def limits() -> dict[str, float]:
            return {name: LIMIT * max(now.get(name, 1) / before.get(name, 1), 1) for name in cases}

        pairs = timed((old, new), cases, limits(), lambda line: print(line, file=sys.stderr))
    if accept:
        slower = {name: pair.ratio for name, pair in pairs.items() if (pair.ratio or 0) > LIMIT}
        now = before | {name: round(before.get(name, 1) * r, 2) for name, r in slower.items()}
        write_file(new / SLOWDOWNS, json.dumps(now, indent=2, sort_keys=True) + "\n")
    notes = [
        f"Seconds of the work tree and of {revision}, measured in turns on one core.",
        f"A case fails at {LIMIT} times. To accept that: make baseline BASE={revision.commit[:10]}",
        *(
            f"The baseline accepts that {name} takes {limit / LIMIT:.2f} times as long."
            for name, limit in limits().items()
            if limit > LIMIT
        ),
    ]
    return judged(pairs, limits(), notes)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("base", help="the revision to be timed against")
    parser.add_argument("--only", default="", help="time only the cases whose names hold this")
    parser.add_argument("--accept", action="store_true", help=f"enter slowdowns in {SLOWDOWNS}")
    parser.add_argument("--out", type=Path, help="write speed.md and speed.html to this folder")
    given = parser.parse_args()
    every = {f"{part} {n}": (part, case) for part in TIMED for n, case in TIMED[part].items()}
    if not (cases := {name: case for name, case in every.items() if given.only in name}):
        raise InputError(f"no case's name holds {given.only!r}; choose from {'; '.join(every)}")
    comparison = speed_gate(given.base, cases, accept=given.accept)
    print(as_table(comparison, every_row=True), end="")
    if given.out:
        from qnr_kernels.report.comparison import comparison_page

        write_file(given.out / "speed.md", as_markdown(comparison))
        write_file(given.out / "speed.html", comparison_page(comparison, given.base, "work tree"))
    return int(comparison.regressed)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except InputError as error:
        print(f"speed gate: {error}", file=sys.stderr)
        sys.exit(2)
