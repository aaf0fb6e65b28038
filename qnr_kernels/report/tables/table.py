"""A table, apart from any format."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from pandas import DataFrame

MOST_SHOWN_ROWS = 40


@dataclass(frozen=True)
class ReportTable:
    name: str
    """The stem of its files."""
    title: str
    caption: str
    data: DataFrame
    """Text, numbers and None, as Python's objects, so that large counts stay exact."""
    folded: bool

    @property
    def shown(self) -> DataFrame:
        return self.data.head(MOST_SHOWN_ROWS)

    @property
    def shown_caption(self) -> str:
        if len(self.data) <= MOST_SHOWN_ROWS:
            return self.caption
        return (
            f"{self.caption} The first {MOST_SHOWN_ROWS} of {len(self.data):,} rows are shown; "
            "the CSV file holds them all."
        )

    @property
    def numeric(self) -> list[bool]:
        """Whether each column holds numbers alone."""
        return [not any(isinstance(cell, str) for cell in cells) for cells in self.shown.values.T]


def table(
    name: str,
    title: str,
    caption: str,
    rows: Iterable[Mapping[str, object]],
    *,
    folded: bool = True,
) -> Iterator[ReportTable]:
    """The table of rows keyed by column, without its empty columns, if there are any rows."""
    data = DataFrame(list(rows), dtype=object).dropna(axis="columns", how="all")
    if len(data):
        yield ReportTable(name, title, caption, data.where(data.notna(), None), folded)
