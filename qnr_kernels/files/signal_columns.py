"""Which columns of a table hold a signal. Where the header leaves a doubt, the user is asked."""

import re
from dataclasses import dataclass

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.errors import InputError
from qnr_kernels.files.quantities import Quantity, quantities
from qnr_kernels.files.table import Table, split_choice
from qnr_kernels.wording import shortened

_PAIRS = (
    (Quantity.REAL, Quantity.IMAGINARY),
    (Quantity.PLUS, Quantity.CROSS),
    (Quantity.AMPLITUDE, Quantity.PHASE),
)
_MARKED = re.compile(r"(amp|phase|rad|deg):(.+)")
_SURELY_A_PHASE = re.compile(r"(?i)phase|arg|angle")
_TELLING_WORD = re.compile(
    r"(?i)\b(?:phases?|arg|amp|amplitudes?|abs|modulus|magnitude|iter|iterations?|log|log10|ln)\b"
    r"(?! *(?:[=:]|of|is)? *[-+.\d])|\|\S+\||\bim(?:ag\w*)?\b.*\bre(?:al)?\b|\bt\b.*\bphi\b"
    r"|\b2:[a-z]|\[2\] ?=|\bcolumn 2\b"
)
_OTHER_NAMES = re.compile(
    r"(?i)\W*(t|time)[\s,;]+(?!series|evolution|domain|level|step|in\b)[^=:]+"
)
_CLOCK = re.compile(r"(?i)time|^t(?![a-z])")


@dataclass(frozen=True)
class ColumnChoice:
    """The column of each quantity: time, then one or two that make the signal."""

    columns: dict[Quantity, int]
    warnings: tuple[str, ...] = ()
    phase_unit: str = ""
    """Either "deg" or "rad", if the user said."""


# An infinite cell is refused later, with its line, if its column is chosen.
@np.errstate(all="ignore")
def choose_columns(table: Table, columns: str | None) -> ColumnChoice:
    kinds = _kinds(table)
    if columns is not None:
        return _as_told(table, kinds, columns)
    numeric = [at for at in range(table.width) if not table.is_text(at)]
    choice = _by_header(table, kinds, numeric) if table.names else _by_position(table, numeric)
    if doubt := _doubt(table, choice):
        raise _ask(table, doubt)
    return choice


def _ask(table: Table, doubt: str) -> InputError:
    return InputError(
        f"{table.source}: {doubt}; {table.listing()}; choose with --columns TIME,REAL[,IMAGINARY] "
        "or TIME,amp:A,phase:B, by name or by number from 1"
    )


def _kinds(table: Table) -> list[Quantity]:
    """What each name says, unless the numbers show that it is meant in another sense."""
    kinds = quantities(table.names) if table.names else [Quantity.UNKNOWN] * table.width
    for at, kind in enumerate(kinds):
        column = table.values[:, at].real
        is_vague_time = kind is Quantity.TIME and not _CLOCK.search(table.name(at))
        if (
            (kind is Quantity.AMPLITUDE and (column < 0).any())
            or (kind is Quantity.COUNT and not _is_whole(column))
            or (is_vague_time and not _ascends(column))
        ):
            kinds[at] = Quantity.UNKNOWN
    has_size = Quantity.AMPLITUDE in kinds or Quantity.DERIVED in kinds
    for at, name in enumerate(table.names):
        # With no amplitude beside it, phi is a scalar field.
        if kinds[at] is Quantity.PHASE and not has_size and not _SURELY_A_PHASE.search(name):
            kinds[at] = Quantity.UNKNOWN
        elif not name and at == 0 and table.width > 2:
            kinds[at] = Quantity.COUNT
    return kinds


def _by_position(table: Table, numeric: list[int]) -> ColumnChoice:
    if len(numeric) > 3:
        hint = " (decimal commas need semicolons or tabs between)" if len(numeric) in (4, 6) else ""
        if table.width > len(table.values) > 1:
            hint = " (each sample needs a line of its own)"
        raise _ask(table, f"no header says which columns to use{hint}")
    for line in table.heading:
        if _TELLING_WORD.search(line[:1_000]) or _OTHER_NAMES.fullmatch(line[:1_000]):
            quoted = shortened(line.lstrip("#%! "), 80)
            raise _ask(table, f"the header {quoted!r} cannot be matched to the columns")
    order = (Quantity.TIME, Quantity.REAL, Quantity.IMAGINARY)
    return ColumnChoice(dict(zip(order, numeric, strict=False)))


def _by_header(table: Table, kinds: list[Quantity], numeric: list[int]) -> ColumnChoice:
    def named(*wanted: Quantity) -> list[int]:
        return [at for at in numeric if kinds[at] in wanted and at != time]

    time = -1
    clocks = named(Quantity.TIME) or named(Quantity.COUNT, Quantity.UNKNOWN)[:1]
    if not clocks or (kinds[clocks[0]] is not Quantity.TIME and not _only_clock(kinds, numeric)):
        raise _ask(table, "no column is headed as the time")
    # Beside another time, one in whole numbers may count the steps.
    time = min(clocks, key=lambda at: _is_whole(table.values[:, at].real))
    warnings = _time_warnings(table, kinds, time, clocks)
    for pair in _PAIRS:
        first, second = named(pair[0]), named(pair[1])
        if first and second:
            modes = {tuple(re.findall(r"-?\d+", table.name(at))) for at in first + second} - {()}
            if len(first + second) > 2 or len(modes) > 1:
                raise _ask(table, "the header names several signals")
            return ColumnChoice(
                {Quantity.TIME: time, pair[0]: first[0], pair[1]: second[0]}, warnings
            )

    signals = named(*_PAIRS[0], *_PAIRS[1], Quantity.UNKNOWN)
    if len(signals) > 1:
        # A radius, a mode's ℓ and m, or the grid point of a probe do not change.
        signals = [at for at in signals if (table.values[:, at] != table.values[0, at]).any()]
    if len(signals) == 1 and _is_within(table, signals[0], named(Quantity.AMPLITUDE)):
        return ColumnChoice({Quantity.TIME: time, Quantity.REAL: signals[0]}, warnings)
    if not signals and (others := named(Quantity.AMPLITUDE, Quantity.DERIVED, Quantity.PHASE)):
        raise _ask(table, _not_a_signal(table, kinds, others[0]))
    raise _ask(table, "the header does not say which columns hold the signal")


def _is_within(table: Table, signal: int, amplitudes: list[int]) -> bool:
    """A column that exceeds the amplitude beside it may be the phase, under a name unknown here."""
    sizes = np.abs(table.values[:, signal])
    return not any((sizes > 1.01 * table.values[:, at].real).any() for at in amplitudes)


def _only_clock(kinds: list[Quantity], numeric: list[int]) -> bool:
    """Whether the first column is all that is left beside one signal."""
    rest = tuple(kinds[at] for at in numeric[1:])
    is_one_signal = len(rest) == 1 or any(set(rest) == set(p) and len(rest) == 2 for p in _PAIRS)
    return is_one_signal and kinds[numeric[0]] in (Quantity.COUNT, Quantity.UNKNOWN)


def _time_warnings(
    table: Table, kinds: list[Quantity], time: int, others: list[int]
) -> tuple[str, ...]:
    label, span = table.label(time), np.ptp(table.values[:, time].real)
    if kinds[time] is Quantity.COUNT:
        return (f"Column {label} counts iterations, so ω is per iteration, not per unit of time.",)
    if table.name(time) and kinds[time] is not Quantity.TIME:
        return (f"Column {label} was taken as the time, though its header does not say so.",)
    return tuple(
        f"Column {table.label(at)} is a time in other units; "
        f"ω is in the inverse of the unit of column {label}."
        for at in others
        if not np.isclose(np.ptp(table.values[:, at].real), span, rtol=1e-4, atol=0)
    )


def _not_a_signal(table: Table, kinds: list[Quantity], index: int) -> str:
    what = {Quantity.AMPLITUDE: "a modulus", Quantity.PHASE: "a phase"}
    return (
        f"column {table.label(index)} holds {what.get(kinds[index], 'a square or a logarithm')}, "
        "whose frequencies are not those of the signal"
    )


def _as_told(table: Table, kinds: list[Quantity], columns: str) -> ColumnChoice:
    entries = split_choice(columns)
    marks = [None if entry in table.names else _MARKED.fullmatch(entry) for entry in entries]
    chosen = [table.find(m[2] if m else entry) for m, entry in zip(marks, entries, strict=True)]
    said = [mark[1] if mark else "" for mark in marks]
    is_polar = said[:2] == ["", "amp"] and said[2:] in (["phase"], ["rad"], ["deg"])
    if len(chosen) not in (2, 3) or len(set(chosen)) < len(chosen) or (any(said) and not is_polar):
        raise _ask(
            table, f"--columns {shortened(columns)} must give two or three different columns"
        )
    time, *parts = chosen
    warnings = _time_warnings(table, kinds, time, [])
    if is_polar:
        polar = {Quantity.TIME: time, **dict(zip(_PAIRS[2], parts, strict=True))}
        return ColumnChoice(polar, warnings, said[2].replace("phase", ""))
    headed = {kinds[at]: at for at in parts}
    for pair in _PAIRS:
        if set(headed) == set(pair):
            return ColumnChoice(
                {Quantity.TIME: time, **{kind: headed[kind] for kind in pair}}, warnings
            )
    choice = ColumnChoice({Quantity.TIME: time, **dict(zip(_PAIRS[0], parts, strict=False))})
    odd = (Quantity.AMPLITUDE, Quantity.DERIVED, Quantity.PHASE)
    doubts = [_not_a_signal(table, kinds, at) for at in parts if kinds[at] in odd]
    doubts = doubts or list(filter(None, [_doubt(table, choice)]))
    return ColumnChoice(choice.columns, (*warnings, *(f"{d[0].upper()}{d[1:]}." for d in doubts)))


def _doubt(table: Table, choice: ColumnChoice) -> str | None:
    """What the numbers say against reading them as a time and real and imaginary parts."""
    time, *parts = choice.columns.values()
    if Quantity.REAL not in choice.columns or len(table.values) < 12:
        return None
    times, *values = (table.numbers(at).real for at in (time, *parts))
    if not table.name(time) and np.mean(np.diff(times) * np.diff(times)[0] < 0) > 0.02:
        ordered = [at for at, column in zip(parts, values, strict=True) if _is_even(column)]
        if ordered:
            return f"column {table.label(ordered[0])} looks like the time, and {time + 1} does not"
    if len(parts) < 2 or all(table.name(at) for at in parts):
        return None
    if _is_whole(times) and _ascends(values[0]) and values[1].min() < 0 < values[1].max():
        return f"column {time + 1} looks like an iteration, and {parts[0] + 1} like the time"
    for size, angle in (values, values[::-1]):
        if size.min() >= 0 and np.ptp(angle[angle.size // 2 :]) > max(1.5, np.ptp(angle) / 20):
            return f"columns {parts[0] + 1} and {parts[1] + 1} look like an amplitude and a phase"
    even = [at for at, column in zip(parts, values, strict=True) if _is_even(column)]
    return f"column {even[0] + 1} looks like a time or an iteration" if even else None


def _is_whole(column: Reals) -> bool:
    return not (np.abs(column - np.round(column)) > 0).any()


def _ascends(column: Reals) -> bool:
    """But for restarts."""
    return column.size < 2 or bool(np.mean(np.diff(column) > 0) > 0.9)


def _is_even(column: Reals) -> bool:
    steps = np.diff(column)
    return bool(np.mean(np.abs(steps - np.median(steps)) < 1e-2 * np.median(steps)) > 0.9)
