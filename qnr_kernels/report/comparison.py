"""The page of a comparison: its verdict, and old and new on the same axes."""

from collections.abc import Iterator, Sequence

from qnr_kernels.comparing.changes import Change
from qnr_kernels.comparing.gate import Comparison
from qnr_kernels.comparing.sources import Results
from qnr_kernels.report.figures.old_and_new import OldAndNew
from qnr_kernels.report.pages import formats
from qnr_kernels.report.pages.document import Document, Section
from qnr_kernels.report.pages.drawing import drawings
from qnr_kernels.report.pages.opening import Topic, with_opening
from qnr_kernels.report.prose.blocks import Paragraph
from qnr_kernels.report.tables.table import ReportTable, table
from qnr_kernels.report.text import listed
from qnr_kernels.report.verdict import HEADER, row_of
from qnr_kernels.wording import counted, shortened

_MOST_ROWS = 500
_MOST_OPEN_ROWS = 25
_LONGEST = 160


def comparison_page(comparison: Comparison, old: str, new: str) -> str:
    """One HTML file, which needs no other."""
    document = compose_comparison(comparison, old, new)
    return formats.html(document, dict(drawings(document, pdf=False)), linked=False)


def compose_comparison(comparison: Comparison, old: str, new: str) -> Document:
    changes = comparison.changes
    moved, context, remarks = [], [], comparison.remarks
    if comparison.runs is not None:
        sides = OldAndNew(*comparison.runs, changes)
        moved, context = list(sides.moved_figures()), list(sides.context_figures())
        remarks = [*map(_origin, ("old", "new"), comparison.runs), *remarks]
    sections = [
        Section("What moved", [*moved, *context, *_changes_table(changes)]),
        Section("What was compared", [Paragraph(remark) for remark in remarks]),
    ]
    title = shortened(f"qnr-kernels comparison: {old} → {new}", _LONGEST)
    failed = comparison.regressed
    document = Document(
        title,
        "" if failed else comparison.summary,
        sections,
        alarm=comparison.summary if failed else None,
    )
    # The opening has room for two of what moved beside the whole picture, and for more without it.
    pictures = [figure.name for figure in (*moved[:2], *context, *moved[2:])]
    answers = comparison.causes or ["Nothing that the gate watches has moved beyond its slack."]
    return with_opening(document, [Topic(1, answers, pictures)])


def _origin(side: str, run: Results) -> str:
    commits = listed(sorted({record.commit for record in run.records if record.commit}))
    origin = f"The {side} side holds {counted(len(run.entries), f'{run.kind} result')}"
    return origin + f", from commit {commits}" * bool(commits) + "."


def _changes_table(changes: Sequence[Change]) -> Iterator[ReportTable]:
    entries = (dict(zip(HEADER, row_of(change), strict=True)) for change in changes[:_MOST_ROWS])
    caption = "Regressions first."
    if len(changes) > _MOST_ROWS:
        caption += (
            f" These are {_MOST_ROWS} of {len(changes):,}; qnr compare --all prints them all."
        )
    return table("changes", "Each change", caption, entries, folded=len(changes) > _MOST_OPEN_ROWS)
