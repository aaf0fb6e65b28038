"""The one reader for tables of numbers, as people and their programs really save them."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.errors import InputError
from qnr_kernels.files.table_syntax import Dialect, is_number, without_comments
from qnr_kernels.files.text import read_text

MAX_TABLE_BYTES = 160_000_000
MAX_TABLE_LINES = 2_100_000
MAX_TABLE_COLUMNS = 8

_MAX_HEADING_LINES = 10_000
_LONGEST_ROW = 2_000
_CHUNK_CHARACTERS = 2_000_000


@dataclass(frozen=True)
class Table:
    """Finite numbers shaped (row, column), in the file's order."""

    values: Reals
    lines: Integers
    """The line of the file, counted from 1, that each row came from."""
    names: tuple[str, ...]
    """The header's name for each column, or nothing if no header names them all."""


def read_table(path: str | os.PathLike[str]) -> Table:
    """Every row of numbers below the title and the header. Any other line there is an error."""
    text = read_text(path, MAX_TABLE_BYTES, any_code_page=True)
    try:
        return _parse(text)
    except InputError as error:
        raise InputError(f"{path}{error}") from None


@dataclass(frozen=True)
class _Layout:
    """What the first row of numbers shows, and the lines above it."""

    dialect: Dialect
    columns: int
    model_line: int
    heading: list[str]


def _parse(text: str) -> Table:
    if text.count("\n") > MAX_TABLE_LINES:
        raise InputError(f" has more than the limit of {MAX_TABLE_LINES:,} lines; thin it out")
    layout = _find_layout(text)
    blocks, numbering, marks = [], [], dict[str, int]()
    for first_line, chunk in _chunks(text, layout.heading):
        values, lines = _parse_chunk(chunk, first_line, layout)
        blocks.append(values)
        numbering.append(lines)
        if layout.dialect.separator != "," or '"' in chunk:
            _check_decimal_marks(chunk, first_line, lines, layout.dialect, marks)
    table = Table(np.concatenate(blocks), np.concatenate(numbering), _names(layout))
    broken = ~np.isfinite(table.values).all(axis=1)
    if broken.any():
        raise InputError(
            f", line {table.lines[broken][0]}: a value is NaN or infinite; mend or delete the row"
        )
    return table


def _find_layout(text: str) -> _Layout:
    """The table starts at the first line of two or more numbers and nothing else."""
    heading: list[str] = []
    for match in re.finditer(r"^.*$", text, re.MULTILINE):
        line = match[0]
        dialect = Dialect.of(without_comments(line[:_LONGEST_ROW]))
        numbers = dialect.numbers(dialect.rows(line[:_LONGEST_ROW])[0])
        if len(numbers) > 1 and None not in numbers:
            if len(numbers) > MAX_TABLE_COLUMNS:
                raise InputError(
                    f", line {len(heading) + 1}: more than {MAX_TABLE_COLUMNS} columns; "
                    "keep only those needed, with one sample on each line"
                )
            return _with_damaged_rows(_Layout(dialect, len(numbers), len(heading) + 1, heading))
        heading.append(line)
        if len(heading) > _MAX_HEADING_LINES:
            break
    for number, line in enumerate(heading, start=1):
        if re.match(r"\W*\d", without_comments(line)):
            raise InputError(
                f", line {number}: {_quote(line)} is not a row of two or more plain numbers; "
                "delete any column of text, units or thousands separators"
            )
    raise InputError(" holds no rows of numbers; it needs two or more columns of them")


def _with_damaged_rows(layout: _Layout) -> _Layout:
    """Count a first row with a bad cell as a row, so that it is not passed over as a title."""
    dialect, first_damaged, below_header = layout.dialect, None, False
    for index, line in enumerate(layout.heading):
        written = without_comments(line[:_LONGEST_ROW])
        if not dialect.rows(written)[0]:
            continue
        cells = dialect.cells(written)
        numeric = [is_number(cell) for cell in cells]
        has_words = re.search(r"[^\W\d]{2}", written) is not None
        one_bad = len(cells) == layout.columns and numeric.count(False) == 1
        # A title may end in a number, and a lone whole number may count the rows.
        if (one_bad and (numeric[0] or below_header or not has_words)) or (
            all(numeric) and (len(cells) > 1 or not cells[0].isdigit())
        ):
            first_damaged = index if first_damaged is None else first_damaged
        else:
            first_damaged = None
            below_header = len(cells) == layout.columns and not any(numeric)
    return replace(layout, heading=layout.heading[:first_damaged])


def _chunks(text: str, heading: list[str]) -> Iterator[tuple[int, str]]:
    """Whole lines below the heading, a few megabytes at a time, and the number of the first."""
    start, line = sum(len(above) + 1 for above in heading), len(heading) + 1
    while start < len(text):
        stop = text.find("\n", start + _CHUNK_CHARACTERS) + 1 or len(text)
        yield line, text[start:stop]
        start, line = stop, line + text.count("\n", start, stop)


def _parse_chunk(chunk: str, first_line: int, layout: _Layout) -> tuple[Reals, Integers]:
    rows = layout.dialect.rows(chunk)
    # A program that restarts writes its heading again.
    skipped = {"", *layout.dialect.rows("\n".join(layout.heading))}
    kept = [index for index, row in enumerate(rows) if row not in skipped]
    lines = np.array(kept, dtype=np.int64) + first_line
    if kept and max(map(len, rows)) <= _LONGEST_ROW:
        with suppress(ValueError):
            plain = [rows[index] for index in kept]
            values = np.loadtxt(plain, delimiter=layout.dialect.separator, comments=None, ndmin=2)
            if values.shape == (len(kept), layout.columns):
                return values, lines

    # The slow way, which knows rarer spellings and can name the line at fault.
    written = chunk.split("\n")
    parsed = [_parse_row(rows[i], written[i], first_line + i, layout) for i in kept]
    return np.array(parsed, dtype=float).reshape(-1, layout.columns), lines


def _parse_row(row: str, written: str, line: int, layout: _Layout) -> list[float | None]:
    numbers = layout.dialect.numbers(row[:_LONGEST_ROW])
    if None in numbers:
        cells, at = layout.dialect.cells(written[:_LONGEST_ROW]), numbers.index(None)
        cell = cells[at] if len(cells) == len(numbers) else written
        fault = f"{_quote(cell)} is not a number" if cell else f"column {at + 1} is empty"
        raise InputError(f", line {line}: {fault}; mend the row, or put # before it")
    if len(numbers) != layout.columns:
        raise InputError(
            f", line {line}: the number of columns is {len(numbers)}, but {layout.columns} on line "
            f"{layout.model_line}; mend the row that is wrong, or put # before it"
        )
    return numbers


def _check_decimal_marks(
    chunk: str, first_line: int, lines: Integers, dialect: Dialect, seen: dict[str, int]
) -> None:
    """Beside 0,5 the cell 1.234 may mean a thousand and more, and so may 1,234 beside 0.5."""
    text = without_comments(chunk)
    comma = r'"[^"\n,]*\d,\d+[^"\n,]*"' if dialect.separator == "," else ","
    for mark, pattern in (("comma", comma), ("point", r"\.")):
        if mark not in seen and re.search(pattern, text):
            written = text.split("\n")
            found = (int(n) for n in lines if re.search(pattern, written[n - first_line]))
            if line := next(found, 0):
                seen[mark] = line
    if len(seen) == 2:
        raise InputError(
            f", line {max(seen.values())}: numbers hold both commas (line {seen['comma']}) and "
            f"points (line {seen['point']}); use one decimal mark and no thousands separators"
        )


def _names(layout: _Layout) -> tuple[str, ...]:
    """The last two lines of the heading may name the columns, if the second gives their units."""
    lines = [line.lstrip("#%! ") for line in layout.heading if re.search(r"[^\W\d]", line)]
    for line in reversed(lines[-2:]):
        header = line[:_LONGEST_ROW]
        for dialect in (layout.dialect, Dialect(",")):
            names = dialect.cells(header)
            # pandas and R leave their column of row numbers unnamed.
            if len(names) == layout.columns - 1 and header.startswith(dialect.separator or "\t"):
                names = ["", *names]
            if len(names) == layout.columns and not header.startswith(("(", "[")):
                return tuple(names)
    return ()


def _quote(text: str) -> str:
    text = text.strip()
    return repr(text if len(text) <= 40 else text[:37] + "...")
