"""A comparison as text: its verdict, then the causes, then each change."""

from qnr_kernels.comparing.changes import Change, shown
from qnr_kernels.comparing.gate import Comparison
from qnr_kernels.report.text import markdown

HEADER = ("verdict", "metric", "old", "new", "change", "case")

_FEW = 10
"""More rows or causes than this would push the verdict off the screen."""
_WIDEST_PADDING = 28


def row_of(change: Change) -> tuple[str, ...]:
    relative = "" if change.relative is None else f"{change.relative:+.1%}"
    old, new = shown(change.old), shown(change.new)
    return change.verdict, change.metric, old, new, relative, change.case


def as_table(comparison: Comparison, every_row: bool = False) -> str:
    most = None if every_row else _FEW
    rows = [row_of(change) for change in comparison.changes[:most]]
    table = [HEADER, *rows] if rows else []
    widths = [min(max(map(len, column)), _WIDEST_PADDING) for column in zip(*table, strict=True)]
    aligned = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    if hidden := len(comparison.changes) - len(rows):
        aligned.append(f"… and {hidden:,} more, which --all prints")
    lead = [comparison.summary, *(f"  {cause}" for cause in comparison.causes[:most])]
    paragraphs = (lead, aligned, comparison.remarks)
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n"


def as_markdown(comparison: Comparison) -> str:
    rows = [[markdown(cell) for cell in row_of(change)] for change in comparison.changes]
    cells = [HEADER, ["---"] * len(HEADER), *rows] if rows else []
    table = "\n".join(f"| {' | '.join(row)} |" for row in cells)
    if len(rows) > _FEW:
        table = (
            f"<details><summary>Each of {len(rows):,} changes</summary>\n\n{table}\n\n</details>"
        )
    causes = "\n".join(f"- {markdown(cause)}" for cause in comparison.causes)
    paragraphs = (markdown(comparison.summary), causes, *map(markdown, comparison.remarks), table)
    return "\n\n".join(filter(None, paragraphs)) + "\n"
