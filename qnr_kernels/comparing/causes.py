"""What the changes of a comparison share, in a line each: "ladder: +1 two-qubit gate, 27 cases"."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Literal

from qnr_kernels.comparing.changes import Change, shown, without_numbers
from qnr_kernels.comparing.rules import RULES
from qnr_kernels.comparing.sources import Entry, Results
from qnr_kernels.wording import shortened

_COUNTED = {
    "logical_two_qubit_gates": "two-qubit gate",
    "two_qubit_gates": "two-qubit gate",
    "toffoli_count": "Toffoli gate",
    "t_count": "T gate",
    "logical_qubits": "qubit",
    "gates": "gate",
}
"""The metrics that others follow, in the order in which they speak for a group of cases."""
_LONGEST = 200
_MOST_NAMED = 3

Methods = Literal["any", "moved", "none"]
"""Whose methods are suspect: any component's, those of components whose gates moved, or none."""


def causes(changes: Sequence[Change], old: Results, new: Results) -> list[str]:
    """Changed defaults first, then the gravest. What moved within its slack has none."""
    # Costs and errors are explained apart, so that a change to one does not hide the other.
    topics: dict[tuple[str, str], dict[str, list[Change]]] = defaultdict(lambda: defaultdict(list))
    # A changed default comes first, as it may explain all the rest.
    for change in sorted(changes, key=lambda change: _topic(change) != "defaults"):
        if change.verdict != "within slack":
            topics[change.verdict, _topic(change)][change.case].append(change)
    names = old.entries.keys() | new.entries.keys()
    sides = {case: (old.entries.get(case), new.entries.get(case)) for case in names}
    traits = {case: _traits(*sides[case], "any") for case in names} if topics else {}
    in_all = Counter(chain.from_iterable(traits.values()))
    lines = []
    for (verdict, topic), by_case in topics.items():
        methods: Methods = "none" if topic == "defaults" else "moved"
        suspects = {case: _traits(*sides[case], methods) for case in by_case}
        in_unmoved = in_all - Counter(trait for case in by_case for trait in traits[case])
        for label, cases in _groups(suspects, in_unmoved, len(names)):
            what, most = _what([change for case in cases for change in by_case[case]], len(cases))
            count = f", {len(cases)} cases" * (len(cases) > 1)
            lines.append(f"{label}: {what}{count} ({verdict}{most})")
    return lines


def _topic(change: Change) -> str:
    if change.metric in RULES:
        return RULES[change.metric].kind
    if change.metric in ("status", "warnings"):
        return f"{change.metric} {without_numbers(str(change.new))}"
    return "gates_checked" if change.metric == "gates_checked" else "defaults"


def _traits(old: Entry | None, new: Entry | None, methods: Methods) -> list[str]:
    """What could be blamed for a case: its methods first, and then its options."""
    entry = new if new is not None and (old is None or new.status == "ok") else old
    assert entry is not None
    before, after = old.components if old else {}, {} if methods == "none" else entry.components
    moved = [name for name in after if before.get(name) != after[name]]
    suspects = moved if moved and methods == "moved" else list(after)
    replaced = [
        f"{before[name].method} → {after[name].method}"
        for name in suspects
        if name in before and before[name].method != after[name].method
    ]
    used = [method for name in suspects for method in after[name].method.split("+")]
    return list(dict.fromkeys([*replaced, *used, *entry.traits]))


def _groups(
    traits: Mapping[str, Sequence[str]], in_unmoved: Counter[str], all_cases: int
) -> Iterator[tuple[str, list[str]]]:
    """Take, again and again, the trait that best tells the cases that moved from the others.

    A trait scores the moved cases that it covers, times the share of its cases that moved.
    """
    left = list(traits)
    while len(left) > 1:
        held = Counter(trait for case in left for trait in traits[case])
        likely = {trait: n for trait, n in held.items() if n > max(in_unmoved[trait], 1)}
        scores = {trait: n * n / (n + in_unmoved[trait]) for trait, n in likely.items()}
        best = max(scores, key=scores.__getitem__, default=None)
        if len(left) == all_cases and all_cases not in held.values():
            yield "every case", left
            return
        if best is None:
            break
        yield best, [case for case in left if best in traits[case]]
        left = [case for case in left if best not in traits[case]]
    if len(left) > _MOST_NAMED:
        yield "with nothing in common", left
    else:
        yield from ((case, [case]) for case in left)


def _what(changes: Sequence[Change], cases: int) -> tuple[str, str]:
    """The least change of the metric that speaks for the cases, and a clause for the greatest."""
    if _topic(first := changes[0]) == "defaults":
        others = len({change.metric for change in changes}) - 1
        moved = f"{first.metric} ({first.old} → {first.new})" + f" and {others} more" * bool(others)
        return f"no longer the same problem, as the default of {moved} changed", ""
    moves = Counter(change.metric for change in changes)
    usual = (metric for metric in _COUNTED if 2 * moves[metric] >= cases)
    metric = next(usual, max(moves, key=moves.__getitem__))
    own = [change for change in changes if change.metric == metric]
    if amounts := [change for change in own if _amount(change)]:
        amounts.sort(key=lambda change: abs(_amount(change)))
        least, most = _signed(amounts[0]), _signed(amounts[-1])
        unit = _COUNTED.get(metric, "") + "s" * (abs(_amount(amounts[0])) != 1)
        what = f"{least} {unit}" if metric in _COUNTED else f"{metric} {least}"
        return what, f"; up to {most}" * (most != least)
    was, now = (shortened(shown(value), _LONGEST) for value in (own[0].old, own[0].new))
    if metric == "status":
        return "added" if own[0].verdict == "new" else now, ""
    if metric == "warnings":
        return now, ""
    return f"{metric} {was} → {now}", ""


def _amount(change: Change) -> float:
    """Gates by their number, and other figures as a share of the old one. 0 if there is none."""
    if change.metric in _COUNTED and change.old is not None and change.new is not None:
        return float(change.new) - float(change.old)
    return change.relative or 0.0


def _signed(change: Change) -> str:
    amount = _amount(change)
    return f"{amount:+,.0f}" if change.metric in _COUNTED else f"{100 * amount:+,.3g}%"
