"""A table as a function of one of its columns: a signal of time, or a potential of x."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.errors import InputError
from qnr_kernels.files.tables import Table, read_table

_SAME_VALUE = 1e-6
"""The share of a column's largest value by which a row may change when a restart repeats it."""
_SAME_POINT = 1e-11
_ROW_NUMBER = r"|index|idx|row|no|n|i|it|iter|iteration|step|unnamed: 0"
_NEVER_A_VALUE = r"(err|sigma|std|uncert|phase|arg|abs).*"


@dataclass(frozen=True)
class Column:
    """A column that a file is expected to hold."""

    title: str
    pattern: str
    """A regular expression for the names that headers give it, in lower case and without units."""
    optional: bool = False


def read_series(path: str | os.PathLike[str], columns: Sequence[Column]) -> Reals:
    """The wanted columns, shaped (column, row), with the first ascending and never repeated.

    Columns are taken in order, unless the header shows that they stand in another.
    """
    table = read_table(path)
    values = table.values[:, _choose(path, table, columns)]
    order = np.argsort(values[:, 0], kind="stable")
    values = values[order]
    repeats = _repeats(path, values, table.lines[order], columns[0].title)
    return np.ascontiguousarray(values[np.append(~repeats, True)].T)


def _choose(path: str | os.PathLike[str], table: Table, columns: Sequence[Column]) -> list[int]:
    count = table.values.shape[1]
    names = [re.split(r"\s+[(\[]|[\[/]", name.lower())[0].strip() for name in table.names]
    named = [
        [index for index, name in enumerate(names) if re.fullmatch(column.pattern, name)]
        for column in columns
    ]
    claimed = [found[0] if len(found) == 1 else None for found in named]
    free = [index for index in range(count) if index not in claimed]
    if names and 0 in free and count > 2 and _numbers_rows(names[0], table.values[:, 0]):
        free.remove(0)

    required = sum(not column.optional for column in columns)
    chosen = [free.pop(0) if at is None and free else at for at in claimed]
    # Spare columns are left out only if the header names every one that is wanted.
    if None not in chosen[:required] and (not free or None not in claimed):
        return _checked(path, [at for at in chosen if at is not None], names, columns)
    titles = ", ".join(column.title + " if any" * column.optional for column in columns)
    raise InputError(
        f"{path}, line {table.lines[0]}: there are {count} columns, and the header does not say "
        f"which to use; keep only these: {titles} (decimal commas need semicolons or tabs between)"
    )


def _numbers_rows(name: str, values: Reals) -> bool:
    return bool(re.fullmatch(_ROW_NUMBER, name) and (values == np.round(values)).all())


def _checked(
    path: str | os.PathLike[str], chosen: list[int], names: list[str], columns: Sequence[Column]
) -> list[int]:
    for index, column in zip(chosen[2:], columns[2:], strict=False):
        if names and re.fullmatch(_NEVER_A_VALUE, names[index]):
            raise InputError(
                f"{path}: column {index + 1} is headed {names[index]!r}, but would be read as the "
                f"{column.title}; delete it, or convert the columns"
            )
    return chosen


def _repeats(
    path: str | os.PathLike[str], values: Reals, lines: Integers, title: str
) -> NDArray[np.bool_]:
    """Whether each sorted row but the last is given again by the next."""
    changes, sizes = np.abs(np.diff(values, axis=0)), np.abs(values).max(axis=0)
    agree = (changes[:, 1:] <= _SAME_VALUE * sizes[1:].max()).all(axis=1)
    clashes = np.flatnonzero((changes[:, 0] == 0) & ~agree)
    if clashes.size:
        at = clashes[0]
        raise InputError(
            f"{path}, line {lines[at + 1]}: {title} {values[at, 0]:g} is also on line {lines[at]}, "
            "with another value; delete the rows of the run that does not count"
        )
    return np.asarray(agree & (changes[:, 0] <= _SAME_POINT * np.ptp(values[:, 0])))
