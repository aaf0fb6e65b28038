"""Columns of numbers from a file of any format, and the user's choice among them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from qnr_kernels.arrays import Integers, Numbers, Reals
from qnr_kernels.errors import InputError
from qnr_kernels.wording import shortened

MAX_TABLE_BYTES = 160_000_000
MAX_TABLE_LINES = 2_100_000
MAX_TABLE_COLUMNS = 1_000
MAX_TABLE_CELLS = 20_000_000

_MOST_LISTED = 40


@dataclass(frozen=True)
class Table:
    """Cells shaped (row, column), in the file's order. One that holds no number is NaN."""

    source: str
    values: Numbers
    lines: Integers
    """Where each row came from, counted from 1."""
    names: tuple[str, ...] = ()
    """The header's name for each column, or nothing if no header names them."""
    heading: tuple[str, ...] = ()
    """The lines above the numbers."""
    faults: Mapping[int, str] = field(default_factory=dict)
    """For a column, its first cell that is not a number. That matters only if it is used."""
    warnings: tuple[str, ...] = ()
    counted_in: str = "line"
    dataset: str | None = None

    @property
    def width(self) -> int:
        return int(self.values.shape[1])

    def name(self, index: int) -> str:
        return self.names[index] if self.names else ""

    def label(self, index: int) -> str:
        """A column's number from 1, and its name."""
        return (
            f"{index + 1} ({shortened(self.name(index))})" if self.name(index) else f"{index + 1}"
        )

    def place(self, row: int) -> str:
        return f"{self.counted_in} {self.lines[row]}"

    def is_text(self, index: int) -> bool:
        return index in self.faults and bool(np.isnan(self.values[:, index]).all())

    def numbers(self, index: int) -> Numbers:
        """A column that must be finite throughout. It is complex only if it has to be."""
        if index in self.faults:
            raise InputError(f"{self.source}, {self.faults[index]}")
        column = self.values[:, index]
        if (broken := np.flatnonzero(~np.isfinite(column))).size:
            raise InputError(
                f"{self.source}, {self.place(broken[0])}: a value is NaN or infinite; "
                "mend or delete the row"
            )
        return column if column.imag.any() else column.real

    def reals(self, index: int) -> Reals:
        column = self.numbers(index)
        if np.iscomplexobj(column):
            raise InputError(
                f"{self.source}: column {self.label(index)} holds complex numbers, "
                "where real ones are needed"
            )
        return column

    def listing(self) -> str:
        if not self.names:
            return f"there are {self.width} columns, with no names"
        return f"the columns are {listed([self.label(index) for index in range(self.width)])}"

    def find(self, wanted: str) -> int:
        """The column with this number from 1, or with this name, with or without its unit."""
        if re.fullmatch(r"[0-9]{1,9}", wanted):
            found = [int(wanted) - 1] if 1 <= int(wanted) <= self.width else []
        else:
            spellings = (str, str.casefold, without_unit)
            matches = (
                [at for at, name in enumerate(self.names) if name and spell(name) == spell(wanted)]
                for spell in spellings
            )
            found = next(filter(None, matches), [])
        if len(found) == 1:
            return found[0]
        fault = "has several columns named" if found else "has no column"
        raise InputError(
            f"{self.source} {fault} {shortened(wanted)!r}; {self.listing()}; "
            "give a name, or a number counted from 1"
        )


def split_choice(columns: str) -> list[str]:
    """The entries of "A,B,C". A comma in brackets, as in Re(2,2), belongs to a name."""
    return [entry.strip() for entry in re.split(r",(?![^(\[{]*[)\]}])", columns)]


def without_unit(name: str) -> str:
    """In lower case, and without a closing "[ms]", " (s)" or "/M"."""
    return re.split(r"\s[(\[]|[\[/]", name.casefold())[0].strip()


def listed(entries: list[str]) -> str:
    more = len(entries) - _MOST_LISTED
    return ", ".join(entries[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")
