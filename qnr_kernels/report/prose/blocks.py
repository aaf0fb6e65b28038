"""The kinds of text in a section. Every string in them is plain text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

_MOST_SUBJECTS = 10
_MOST_POINTS = 10


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Listing:
    """Text whose lines and spacing matter."""

    title: str
    text: str


@dataclass(frozen=True)
class Finding:
    """The answer to one question, for each subject."""

    topic: str
    statements: Sequence[tuple[str, Sequence[str]]]
    """Each subject, with what was found of it."""


def finding(topic: str, statements: Sequence[tuple[str, Sequence[str]]]) -> Iterator[Finding]:
    """The finding, cut to a length that can be read, if there are any statements."""
    shown = [
        (subject, [*points[:_MOST_POINTS], *_more(len(points) - _MOST_POINTS)])
        for subject, points in statements[:_MOST_SUBJECTS]
    ]
    shown += [(rest, []) for rest in _more(len(statements) - _MOST_SUBJECTS)]
    if shown:
        yield Finding(topic, shown)


def _more(count: int) -> list[str]:
    return [f"and {count:,} more in the table"] if count > 0 else []
