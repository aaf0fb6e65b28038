"""What moved in one case between two runs, and the verdict on each figure."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from qnr_kernels.comparing.rules import CHECKS, ROUNDING, RULES, Rule
from qnr_kernels.comparing.sources import Entry
from qnr_kernels.records.record import FAILURES

Verdict = Literal["regression", "warning", "within slack", "improvement", "new"]
VERDICTS: tuple[Verdict, ...] = ("regression", "warning", "within slack", "improvement", "new")

_NUMBER = re.compile(r"[-+−]?\d[\d.,]*(e[-+]?\d+)?")


@dataclass(frozen=True)
class Change:
    """One figure of one case that moved."""

    verdict: Verdict
    case: str
    metric: str
    old: float | str | None
    new: float | str | None

    @property
    def relative(self) -> float | None:
        """By what share of the old value it moved, if both are amounts."""
        old, new, ordinal = self.old, self.new, self.metric == "check_level"
        if isinstance(old, int | float) and isinstance(new, int | float) and old and not ordinal:
            return new / old - 1
        return None


def shown(value: object) -> str:
    """A value of a change, on one line."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{value:,.0f}" if value == int(value) else f"{value:.4g}"
    return "null" if value is None else " ".join(str(value).split())


def without_numbers(sentence: str) -> str:
    """A warning or a failure whose figures moved is still the same one."""
    return _NUMBER.sub("", sentence)


def changes_of(
    name: str, old: Entry | None, new: Entry | None, slower: Verdict | None, *, one_machine: bool
) -> Iterator[Change]:
    """`slower` is the verdict on a rise in time or memory. If it is None, those are left out."""
    before, after = (entry.status if entry else None for entry in (old, new))
    if after in FAILURES or (before == "ok" and after != "ok"):
        reason = f": {new.reason}" if new and new.reason else ""
        yield Change("regression", name, "status", before, f"{after or 'vanished'}{reason}")
    elif before != "ok" and after == "ok":
        yield Change("improvement" if before in FAILURES else "new", name, "status", before, after)
    elif before in FAILURES and after is None:
        yield Change("regression", name, "status", before, "vanished")
    elif old is not None and new is not None and after == "ok":
        yield from _defaults(name, old, new)
        yield from _checks_and_warnings(name, old, new)
        for metric, was in old.metrics.items():
            rule, now = RULES[metric], new.metrics.get(metric)
            worse = slower if rule.kind == "time" else "regression"
            allowed = rule.allowance(was, new.compiled, one_machine=one_machine)
            if worse and (verdict := _verdict(rule, was, now, allowed, worse)):
                yield Change(verdict, name, metric, was, now)


def _defaults(name: str, old: Entry, new: Entry) -> Iterator[Change]:
    """A `case_id` leaves out the defaults, so a new default puts another problem under it."""
    for option, was in old.options.items():
        now = new.options.get(option, was)
        floats = isinstance(was, float) and isinstance(now, float)
        if was != now and not (floats and math.isclose(was, now, rel_tol=ROUNDING)):
            yield Change("warning", name, option, shown(was), shown(now))


def _checks_and_warnings(name: str, old: Entry, new: Entry) -> Iterator[Change]:
    """A check of the gates that changed in strength, and warnings that the case gained."""
    was, now = old.gates_checked, new.gates_checked
    if CHECKS.index(now) > CHECKS.index(was):
        yield Change("regression", name, "gates_checked", was, now)
    elif was not in (now, None):
        yield Change("improvement", name, "gates_checked", was, now)
    known = set(map(without_numbers, old.warnings))
    for warning in new.warnings:
        if without_numbers(warning) not in known:
            yield Change("warning", name, "warnings", None, warning)


def _verdict(
    rule: Rule, old: float, new: float | None, allowed: float, worse: Verdict
) -> Verdict | None:
    """None for a value that did not move, or moved by no more than noise."""
    if new is None:
        return None if rule.kind == "time" else worse
    if abs(new - old) > allowed:
        return worse if new > old or rule.kind == "reference" else "improvement"
    noise = rule.kind in ("time", "reference") or abs(new - old) <= ROUNDING * old + 1e-9
    return None if noise else "within slack"
