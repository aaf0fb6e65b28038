"""A user's signal, from the columns of a table."""

import math
import os
import re
from dataclasses import dataclass

import numpy as np

from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.files.formats import read_table
from qnr_kernels.files.quantities import Quantity
from qnr_kernels.files.series import latest_rows
from qnr_kernels.files.signal_columns import ColumnChoice, choose_columns
from qnr_kernels.files.table import Table
from qnr_kernels.physics.signal import Signal
from qnr_kernels.wording import shortened

_RADIANS_IN = {
    r"deg|°": math.pi / 180,
    r"cycle|turn|/ ?\(?2 ?\*?(pi|π)": math.tau,
    r"\bpi\b|π": math.pi,
}
_MINUS_PHASE = re.compile(r"(?i)\be(?:xp)? ?\^? ?[({\[]? ?[-−] ?1?[ij] ?\*? ?\\?(?:ph|φ|ϕ)")
_SUSPECT_QUALITY = 100
"""Radians for each e-fold of decay. A phase in degrees has 57 times as many as it should."""


@dataclass(frozen=True)
class UsedColumn:
    """A column of the file, and what it was read as."""

    role: str
    """time, then signal; real and imaginary; amplitude and phase; or plus and cross."""
    number: int
    """Counted from 1."""
    name: str | None

    def __str__(self) -> str:
        return f"{self.role}: {self.number}" + (f" ({shortened(self.name)})" if self.name else "")


@dataclass(frozen=True)
class SignalFile:
    signal: Signal
    columns: tuple[UsedColumn, ...]
    dataset: str | None
    warnings: tuple[str, ...]


def read_signal(
    path: str | os.PathLike[str], columns: str | None = None, dataset: str | None = None
) -> SignalFile:
    """The signal in a file. It is real if it has no imaginary part, or one that is all zeros."""
    table = read_table(path, dataset)
    choice = choose_columns(table, columns)
    times = table.reals(choice.columns[Quantity.TIME])
    values, unit_warnings = _values(table, choice)
    rows, restarts = latest_rows(table, times, values)
    values = values if values.imag.any() else values.real
    alone = len(choice.columns) == 2
    used = (
        UsedColumn(
            "signal" if alone and kind is Quantity.REAL else kind.value,
            at + 1,
            table.name(at) or None,
        )
        for kind, at in choice.columns.items()
    )
    warnings = (*table.warnings, *choice.warnings, *unit_warnings, *restarts)
    return SignalFile(Signal(times[rows], values[rows]), tuple(used), table.dataset, warnings)


def _values(table: Table, choice: ColumnChoice) -> tuple[Numbers, list[str]]:
    _, *parts = choice.columns.values()
    if len(parts) == 1:
        return table.numbers(parts[0]), []
    first, second = map(table.reals, parts)
    if Quantity.PHASE in choice.columns:
        unit, unit_warnings = _phase_unit(
            choice.phase_unit or table.name(parts[1]), table, first, second
        )
        sign = -1 if _MINUS_PHASE.search(" ".join(table.heading)) else 1
        return first * np.exp(1j * sign * unit * second), unit_warnings
    # The strain is h₊ − ih×.
    return first + (-1j if Quantity.CROSS in choice.columns else 1j) * second, []


def _phase_unit(name: str, table: Table, sizes: Reals, phases: Reals) -> tuple[float, list[str]]:
    """Radians in the phase's unit, and a warning if the numbers put that in doubt."""
    for pattern, unit in {r"rad": 1.0, **_RADIANS_IN}.items():
        if re.search(pattern, name.lower()):
            return unit, []
    if re.search(r"(?i)\bdegrees\b|\bdeg\b", " ".join(table.heading)):
        return math.pi / 180, []
    peak = int(np.argmax(sizes))
    fallen = np.flatnonzero(sizes[peak:] < sizes[peak] / math.e**2)
    end = peak + fallen[0] if fallen.size else sizes.size - 1
    steps = np.abs(np.diff(phases[peak : end + 1] if end > peak else phases))
    if not steps.size:
        return 1.0, []
    folds = math.log(sizes[peak] / sizes[end]) if sizes[end] > 0 else 0.0
    advice = "say which with --columns TIME,amp:A,deg:B or TIME,amp:A,rad:B"
    # No sampled phase moves by over π a step, and only degrees wrap round at 360.
    wraps = np.abs(np.abs(np.diff(phases)) - 360).min() < 2 * np.median(steps) + 1
    if np.median(steps) > math.pi or (wraps and np.ptp(phases) <= 360):
        return math.pi / 180, [
            f"The phase moves too fast for radians and was read as degrees; {advice}."
        ]
    if np.median(steps) * steps.size > _SUSPECT_QUALITY * folds > 0:
        return 1.0, [
            f"The phase was read as radians, but moves fast enough to be degrees; {advice}."
        ]
    return 1.0, []
