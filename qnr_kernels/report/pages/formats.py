"""A document as HTML and Markdown, and its tables as CSV and LaTeX."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape
from markupsafe import Markup

from qnr_kernels.records.record import Record
from qnr_kernels.report import text
from qnr_kernels.report.pages import svg
from qnr_kernels.report.pages.document import Document, FigureRow
from qnr_kernels.report.pages.drawing import Drawing, PageKey
from qnr_kernels.report.tables.table import ReportTable
from qnr_kernels.wording import counted

MARKDOWN_FIGURES = "figures/markdown"
"""The only files that report.md needs."""

_TEMPLATES = Environment(
    loader=PackageLoader("qnr_kernels.report.pages"),
    autoescape=select_autoescape(["html"]),
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_TEMPLATES.filters |= {
    "cell": text.cell,
    "counted": counted,
    "md": text.markdown,
    "printable": text.printable,
    "line": text.unbroken,
    "kind": lambda block: type(block).__name__,
}
_WIDE_COLUMN = 24
_MOST_SHARED_KEYS = 10
_BULKY = {"circuit_drawing"} | {
    name for name, field in Record.model_fields.items() if "list[float]" in str(field.annotation)
}


def html(document: Document, drawings: Mapping[str, Drawing], *, linked: bool = True) -> str:
    """One page that holds its own drawings. If `linked`, its figures and tables lie beside it."""
    styles, prefixes = svg.StyleSheet(), {stem: f"d{n}" for n, stem in enumerate(drawings)}
    return _TEMPLATES.get_template("report.html").render(
        document=document,
        drawings=drawings,
        linked=linked,
        styles=styles,
        shared_keys=lambda row: shared_keys(row, drawings),
        # Matplotlib has escaped the text of a drawing, and a swatch has none.
        drawing=lambda stem: Markup(styles.classed(drawings[stem].bare, prefixes[stem])),
        swatch=lambda key: Markup(styles.classed(key.swatch)),
    )


def shared_keys(row: FigureRow, drawings: Mapping[str, Drawing]) -> list[PageKey]:
    """A row's markers and, where its plots have series in common and none is ambiguous, those."""
    every = [key for stem in row.files for key in drawings[stem].keys]
    series = [key for key in every if not key.is_general]
    distinct = list(dict.fromkeys(series))
    labels, swatches = {key.label for key in distinct}, {key.swatch for key in distinct}
    clear = len(labels) == len(swatches) == len(distinct) <= _MOST_SHARED_KEYS
    general = dict.fromkeys(key for key in every if key.is_general)
    return [*(distinct if clear and len(distinct) < len(series) else ()), *general]


def markdown(document: Document) -> str:
    return _TEMPLATES.get_template("report.md").render(document=document, folder=MARKDOWN_FIGURES)


def table_csv(table: ReportTable) -> str:
    return _csv([table.data.columns, *table.data.values])


def results_csv(records: Sequence[Record]) -> str:
    """A line a record. Arrays and drawings stay in the records alone; the rest is JSON."""
    rows = [record.model_dump(exclude=_BULKY) for record in records]
    names = dict.fromkeys(("case_id", "status", *Record.model_fields, *chain.from_iterable(rows)))
    columns = [name for name in names if name not in _BULKY]
    return _csv([columns, *([row.get(name) for name in columns] for row in rows)])


def _csv(rows: Iterable[Iterable[object]]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_field, row) for row in rows)
    return out.getvalue()


def _field(value: object) -> object:
    if isinstance(value, dict | list):
        value = json.dumps(value, separators=(",", ":"), ensure_ascii=False)
    return text.spreadsheet(value) if isinstance(value, str) else value


def table_latex(table: ReportTable) -> str:
    """A table for \\input, which needs the booktabs package."""
    cells = [[text.cell(value) for value in row] for row in table.shown.values]
    widths = [max(len(row[index]) for row in cells) for index in range(len(table.data.columns))]
    layout = "".join(
        "r" if numeric else "p{4cm}" if width > _WIDE_COLUMN else "l"
        for numeric, width in zip(table.numeric, widths, strict=True)
    )
    head, *body = (" & ".join(map(text.latex, row)) + r" \\" for row in (table.data, *cells))
    lines = [
        f"% {table.title}. {table.shown_caption}",
        rf"\begin{{tabular}}{{{layout}}}",
        r"\toprule",
        head,
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"
