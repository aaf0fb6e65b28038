"""Tables of numbers in text, as people and their programs really save them."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qnr_kernels.arrays import Integers, Numbers
from qnr_kernels.errors import InputError
from qnr_kernels.files.last_line import cut_line_start, restarts_at
from qnr_kernels.files.layout import LONGEST_ROW, Layout, find_layout
from qnr_kernels.files.legend import column_names
from qnr_kernels.files.table import MAX_TABLE_CELLS, MAX_TABLE_LINES, Table
from qnr_kernels.files.table_syntax import as_number, list_as_lines, without_comments
from qnr_kernels.wording import shortened

_CHUNK_CHARACTERS = 2_000_000
_MOST_MISFITS = 100
_MEND = "mend the row, or put # before it"


def parse_table(text: str, source: str) -> Table:
    """Every row below the title and the header. A line of another width there is an error."""
    # A crash can leave a file padded with zero bytes.
    text = text.rstrip("\0")
    unfolded = list_as_lines(text)
    try:
        return _parse(unfolded or text, source, is_list=unfolded is not None)
    except InputError as error:
        # Each message here and in layout.py is written to follow the file's name.
        raise InputError(f"{source}{error}") from None


def _parse(text: str, source: str, *, is_list: bool) -> Table:
    count = text.count("\n")
    if count > MAX_TABLE_LINES:
        raise InputError(f" has more than the limit of {MAX_TABLE_LINES:,} lines; thin it out")
    layout = find_layout(text)
    if min((count - len(layout.heading)) * layout.columns, len(text) // 2) > MAX_TABLE_CELLS:
        raise InputError(f" has more than the limit of {MAX_TABLE_CELLS:,} numbers; thin it out")
    # A list's rows are not its lines, so they are counted from its first.
    rows = _Rows(layout, "row" if is_list else "line", len(layout.heading) if is_list else 0)
    cut = cut_line_start(text, layout)
    warnings = []
    if cut is not None:
        place = rows.place(text.count("\n", 0, cut) + 1)
        warnings.append(f"The last row, {place}, is cut short or damaged, and was dropped.")
    blocks = [rows.parse(chunk, line) for line, chunk in _chunks(text, layout.heading, cut)]
    values, lines = (np.concatenate(parts) for parts in zip(*blocks, strict=True))
    if rows.misfits:
        is_whole = ~np.isin(lines, list(rows.misfits))
        values, lines = values[is_whole], lines[is_whole]
    for line, fault in rows.misfits.items():
        if not restarts_at(values, int(np.searchsorted(lines, line))):
            raise InputError(fault)
        warnings.append(
            f"A row before a restart, {rows.place(line)}, is cut short and was dropped."
        )
    heading = tuple(line[:LONGEST_ROW] for line in layout.heading)
    names = column_names(heading, layout.columns, layout.dialect)
    return Table(
        source,
        values,
        lines - rows.skipped,
        names,
        heading,
        rows.faults,
        tuple(warnings),
        rows.unit,
    )


def _number_or_nan(cell: str) -> float:
    number = as_number(cell) if any(map(str.isdigit, cell)) else None
    if isinstance(number, complex):
        raise ValueError(cell)
    return math.nan if number is None else number


def _chunks(text: str, heading: list[str], end: int | None) -> Iterator[tuple[int, str]]:
    """Whole lines below the heading, a few megabytes at a time, and the number of the first."""
    start, line = sum(len(above) + 1 for above in heading), len(heading) + 1
    end = len(text) if end is None else end
    while start < end:
        stop = text.find("\n", start + _CHUNK_CHARACTERS, end) + 1 or end
        yield line, text[start:stop]
        start, line = stop, line + text.count("\n", start, stop)


@dataclass
class _Rows:
    """Reads a table's chunks in order, and remembers what was wrong in each column."""

    layout: Layout
    unit: str
    skipped: int
    faults: dict[int, str] = field(default_factory=dict)
    misfits: dict[int, str] = field(default_factory=dict)
    """What is wrong with each line of another width."""
    marks: dict[str, int] = field(default_factory=dict)

    def place(self, line: int) -> str:
        return f"{self.unit} {line - self.skipped}"

    def parse(self, chunk: str, first_line: int) -> tuple[Numbers, Integers]:
        dialect = self.layout.dialect
        rows = dialect.rows(chunk)
        # A program that restarts writes its heading again.
        skipped = {"", *dialect.rows("\n".join(self.layout.heading))}
        kept = [index for index, row in enumerate(rows) if row not in skipped]
        lines = np.array(kept, dtype=np.int64) + first_line
        values = self._quickly([rows[index] for index in kept])
        if values is None:
            # The slow way, which knows rarer spellings and can name the line at fault.
            written = chunk.split("\n")
            parsed = [self._row(rows[i], written[i], first_line + i) for i in kept]
            values = np.array(parsed).reshape(-1, self.layout.columns)
        for column in set(self.layout.text_columns) - set(self.faults):
            for row in np.flatnonzero(np.isnan(values[:, column]))[:1]:
                self._row(rows[kept[row]], chunk.split("\n")[kept[row]], int(lines[row]))
        if not self.layout.text_columns and (dialect.separator != "," or '"' in chunk):
            self._check_decimal_marks(chunk, first_line, lines)
        return values, lines

    def _quickly(self, rows: list[str]) -> Numbers | None:
        if not rows or max(map(len, rows)) > LONGEST_ROW:
            return None
        text: Any = dict.fromkeys(self.layout.text_columns, _number_or_nan) or None
        separator, whole = self.layout.dialect.separator, "".join(rows)
        # NumPy would take an accountant's (1.5), which is negative, for a complex number.
        is_complex = "j" in whole and whole.count("(") == whole.count("j)")
        for kind in (float, complex) if is_complex else (float,):
            with suppress(ValueError):
                values = np.loadtxt(rows, kind, None, separator, text, ndmin=2)
                return values if values.shape == (len(rows), self.layout.columns) else None
        return None

    def _row(self, row: str, written: str, line: int) -> list[complex]:
        layout, written = self.layout, written[:LONGEST_ROW]
        numbers = layout.dialect.numbers(row[:LONGEST_ROW])
        if len(numbers) != layout.columns:
            numbers = self._refitted(numbers, written, line)
        for at, number in enumerate(numbers):
            if number is None and at not in self.faults:
                cells = layout.dialect.cells(written)
                cell = cells[at] if len(cells) == len(numbers) else written
                fault = (
                    f"{shortened(cell)!r} is not a number" if cell else f"column {at + 1} is empty"
                )
                self.faults[at] = f"{self.place(line)}: {fault}; {_MEND}"
        return [math.nan if number is None else number for number in numbers]

    def _refitted(self, numbers: list[complex | None], written: str, line: int) -> list[Any]:
        """A row of another width, if empty cells or a closing remark explain that."""
        layout = self.layout
        if layout.text_columns:
            untrimmed = layout.dialect.parse(written, trimmed=False)
            if len(untrimmed) == layout.columns:
                return untrimmed
            if layout.columns - 1 in layout.text_columns and len(numbers) >= layout.columns - 1:
                return [*numbers[: layout.columns - 1], None]
        fault = (
            f"the number of columns is {len(numbers)}, but {layout.columns} on "
            f"{self.place(layout.model_line)}; mend the row that is wrong, or put # before it"
        )
        if not any(number is not None for number in numbers):
            fault = f"{shortened(written)!r} is not a number; {_MEND}"
        self.misfits[line] = f", {self.place(line)}: {fault}"
        if len(self.misfits) > _MOST_MISFITS:
            raise InputError(next(iter(self.misfits.values())))
        return [math.nan] * layout.columns

    def _check_decimal_marks(self, chunk: str, first_line: int, lines: Integers) -> None:
        """Beside 0,5 the cell 1.234 may mean a thousand and more, and so may 1,234 beside 0.5."""
        text, seen = without_comments(chunk), self.marks
        if "(" in text:
            text = re.sub(r"\([^()\n]*\)", "", text)
        comma = r'"[^"\n,]*\d,\d+[^"\n,]*"' if self.layout.dialect.separator == "," else ","
        for mark, pattern in (("comma", comma), ("point", r"\.")):
            if mark not in seen and re.search(pattern, text):
                written = text.split("\n")
                found = (int(n) for n in lines if re.search(pattern, written[n - first_line]))
                if line := next(found, 0):
                    seen[mark] = line
        if len(seen) == 2:
            raise InputError(
                f", {self.place(max(seen.values()))}: numbers hold both commas "
                f"({self.place(seen['comma'])}) and points ({self.place(seen['point'])}); "
                "use one decimal mark and no thousands separators"
            )
