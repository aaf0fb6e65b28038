"""Where the rows of a text table begin, and what one looks like."""

import re
from dataclasses import dataclass, replace

from qnr_kernels.errors import InputError
from qnr_kernels.files.table import MAX_TABLE_COLUMNS
from qnr_kernels.files.table_syntax import Dialect, is_number, without_comments
from qnr_kernels.wording import shortened

LONGEST_ROW = 50_000

_MAX_HEADING_LINES = 10_000
_MAX_HEADING_CHARACTERS = 1_000_000
_ROWS_LIKE_IT = 40
"""How many lines in a row must mix text and numbers alike to be a table and not a preamble."""


@dataclass(frozen=True)
class Layout:
    """What the first row of numbers shows, and the lines above it."""

    dialect: Dialect
    columns: int
    model_line: int
    heading: list[str]
    text_columns: tuple[int, ...] = ()
    """Those whose first cell is no number."""


def find_layout(text: str) -> Layout:
    """The table starts at the first line of numbers alone, or at a run of like lines with text."""
    lines: list[str] = []
    run: list[Layout] = []
    for match in re.finditer(r"^.*$", text, re.MULTILINE):
        if len(lines) > _MAX_HEADING_LINES or match.start() > _MAX_HEADING_CHARACTERS:
            break
        lines.append(match[0])
        written = without_comments(match[0][:LONGEST_ROW])
        if not written.strip():
            continue
        row = _as_row(written, len(lines))
        if row and not row.text_columns:
            has_remarks = run and row.columns < run[0].columns and _is_headed(run[0], lines)
            return _finished(run[0] if has_remarks else row, lines)
        alike = row and run and replace(row, model_line=run[0].model_line) == run[0]
        # Lines that fit no run cannot end a long one: they are the faults of its table.
        if row and (alike or not run or (len(run) < 3 and not _is_headed(run[0], lines))):
            run = [*run, row] if alike else [row]
        if len(run) == _ROWS_LIKE_IT:
            break
    if len(run) > 1 or (run and _is_headed(run[0], lines)):
        return _finished(run[0], lines)
    for number, line in enumerate(lines, start=1):
        if re.match(r"\W*\d", without_comments(line[:LONGEST_ROW])):
            raise InputError(
                f", line {number}: {shortened(line)!r} is not a row of two or more plain numbers; "
                "delete any units or thousands separators"
            )
    raise InputError(" holds no rows of numbers; it needs two or more columns of them")


def _as_row(written: str, line: int) -> Layout | None:
    dialect = Dialect.of(written)
    numbers = dialect.parse(written)
    text_columns = tuple(index for index, number in enumerate(numbers) if number is None)
    if len(numbers) - len(text_columns) < 2:
        return None
    if len(numbers) > MAX_TABLE_COLUMNS:
        raise InputError(
            f", line {line}: more than {MAX_TABLE_COLUMNS:,} columns; "
            "keep only those needed, with one sample on each line"
        )
    return Layout(dialect, len(numbers), line, [], text_columns)


def _is_headed(row: Layout, lines: list[str]) -> bool:
    """Whether the line above has a name for each of the row's cells."""
    above = lines[row.model_line - 2][:LONGEST_ROW] if row.model_line > 1 else ""
    names = row.dialect.cells(above.lstrip("#% "))
    return len(names) == row.columns and not any(map(is_number, names))


def _finished(row: Layout, lines: list[str]) -> Layout:
    layout = replace(row, heading=lines[: row.model_line - 1])
    return _with_damaged_rows(_with_empty_cells(layout, lines[row.model_line - 1]))


def _with_empty_cells(layout: Layout, model: str) -> Layout:
    """A column that the header names counts, though its first cell be empty."""
    header = next((line for line in reversed(layout.heading) if line.strip()), "")
    numbers = layout.dialect.parse(model[:LONGEST_ROW], trimmed=False)
    if layout.columns < len(numbers) == len(layout.dialect.cells(header[:LONGEST_ROW])):
        empty = tuple(index for index, number in enumerate(numbers) if number is None)
        return replace(layout, columns=len(numbers), text_columns=empty)
    return layout


def _with_damaged_rows(layout: Layout) -> Layout:
    """Count a first row with a bad cell as a row, so that it is not passed over as a title."""
    dialect, first_damaged, below_header = layout.dialect, None, False
    for index, line in enumerate(layout.heading):
        written = without_comments(line[:LONGEST_ROW])
        if not dialect.rows(written)[0]:
            continue
        cells = dialect.cells(written)
        numeric = [is_number(cell) for cell in cells]
        has_words = re.search(r"[^\W\d]{2}", written) is not None
        bad = numeric.count(False) - len(layout.text_columns)
        is_near = bad in (0, 1) or below_header or bool(numeric and numeric[0] and not has_words)
        is_damaged = len(cells) == layout.columns and is_near and any(numeric)
        # A title may end in a number, and a lone whole number may count the rows.
        if (is_damaged and (numeric[0] or below_header or not has_words)) or (
            all(numeric) and (len(cells) > 1 or not cells[0].isdigit())
        ):
            first_damaged = index if first_damaged is None else first_damaged
        else:
            first_damaged = None
            below_header = len(cells) == layout.columns and not any(numeric)
    return replace(layout, heading=layout.heading[:first_damaged])
