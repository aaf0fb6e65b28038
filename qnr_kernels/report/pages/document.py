"""What a report says and in which order, apart from any format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from qnr_kernels.report.figures.figure import ROW_PLOTS, Figure
from qnr_kernels.report.figures.plot import Plot
from qnr_kernels.report.prose.blocks import Finding, Listing, Paragraph
from qnr_kernels.report.tables.table import ReportTable

Content = Figure | ReportTable | Finding | Listing | Paragraph


class FigureRow(list[Figure]):
    """Figures whose plots stand side by side, above one legend."""

    @property
    def files(self) -> dict[str, Plot]:
        return {stem: plot for figure in self for stem, plot in figure.files.items()}


@dataclass(frozen=True)
class Section:
    """A page shows its paragraphs, then its rows of plots, and then the rest."""

    title: str
    blocks: Sequence[Content]
    open_rows: int = 1
    """The rows of plots that are not folded away."""

    @property
    def anchor(self) -> str:
        return "-".join(self.title.lower().replace("'", "").split())

    @property
    def notes(self) -> list[Paragraph]:
        return [block for block in self.blocks if isinstance(block, Paragraph)]

    @property
    def details(self) -> list[Content]:
        return [block for block in self.blocks if not isinstance(block, Figure | Paragraph)]

    @cached_property
    def rows(self) -> list[FigureRow]:
        """Full rows. A figure that does not fit in one goes on in the next."""
        rows: list[FigureRow] = []
        for figure in (block for block in self.blocks if isinstance(block, Figure)):
            while figure.plots:
                if not rows or len(rows[-1].files) == ROW_PLOTS:
                    rows.append(FigureRow())
                room = ROW_PLOTS - len(rows[-1].files)
                rows[-1].append(figure.cut(0, room))
                figure = figure.cut(room)
        return rows

    @property
    def shown(self) -> list[FigureRow]:
        return self.rows[: self.open_rows]

    @property
    def folded(self) -> list[FigureRow]:
        return self.rows[self.open_rows :]

    @property
    def folded_plots(self) -> int:
        return sum(len(row.files) for row in self.folded)

    @property
    def folded_titles(self) -> list[str]:
        return list(dict.fromkeys(figure.title for row in self.folded for figure in row))


@dataclass(frozen=True)
class Document:
    title: str
    summary: str
    """What the records are, in a line."""
    sections: Sequence[Section]
    pictures: Sequence[Figure] = ()
    """The figures that it opens with."""
    answers: Sequence[str] = ()
    """The sentences that it opens with."""
    alarm: str | None = None
    """What failed."""

    def blocks(self) -> Iterator[Content]:
        yield from self.pictures
        for section in self.sections:
            yield from section.blocks

    @property
    def opening(self) -> FigureRow:
        return FigureRow(self.pictures)

    def rows(self, *, folded: bool = True) -> list[FigureRow]:
        rows = (row for s in self.sections for row in (s.rows if folded else s.shown))
        return [row for row in (self.opening, *rows) if row]
