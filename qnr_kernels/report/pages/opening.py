"""The first screen: the pictures and sentences that best answer a study's question."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from qnr_kernels.report.figures.figure import ROW_PLOTS, Figure
from qnr_kernels.report.pages.document import Content, Document

MOST_ANSWERS = 5


@dataclass(frozen=True)
class Topic:
    """A question that a study may ask."""

    weight: float
    """How much of the study is about it."""
    answers: Sequence[str]
    pictures: Sequence[str]
    """The names of its figures, the best first. One named twice gives two plots."""
    essential: int = 1
    """How many of its answers come before those of a lesser topic."""


def with_opening(document: Document, topics: Iterable[Topic]) -> Document:
    """The document, with its best plots moved to the front and its answers written."""
    ranked = sorted((t for t in topics if t.weight), key=lambda topic: -topic.weight)
    order = [(t, a) for t in ranked for a in t.answers[: t.essential]]
    order += [(t, a) for t in ranked for a in t.answers[t.essential :]]
    chosen = sorted(order[:MOST_ANSWERS], key=lambda answer: ranked.index(answer[0]))
    figures = {block.name: block for block in document.blocks() if isinstance(block, Figure)}
    taken = _taken(figures, chain.from_iterable(topic.pictures for topic in ranked))
    taken = taken or _taken(figures, figures)

    def rest(blocks: Iterable[Content]) -> list[Content]:
        cut = (b.cut(taken.get(b.name, 0)) if isinstance(b, Figure) else b for b in blocks)
        return [block for block in cut if not isinstance(block, Figure) or block.plots]

    sections = (replace(section, blocks=rest(section.blocks)) for section in document.sections)
    return replace(
        document,
        sections=[section for section in sections if section.blocks],
        pictures=[figures[name].cut(0, count) for name, count in taken.items()],
        answers=[answer for _, answer in chosen],
    )


def _taken(figures: dict[str, Figure], wanted: Iterable[str]) -> dict[str, int]:
    """How many plots of each figure fill one row."""
    taken: dict[str, int] = {}
    for name in wanted:
        available = name in figures and taken.get(name, 0) < len(figures[name].plots)
        if available and sum(taken.values()) < ROW_PLOTS:
            taken[name] = taken.get(name, 0) + 1
    return taken
