"""Pieces of messages."""


def shortened(text: str, longest: int = 40) -> str:
    """A user's text, fit to be quoted: printable, on one line, and of at most this length."""
    text = "".join(c if c.isprintable() else " " for c in text.strip()[: longest + 1])
    return text if len(text) <= longest else text[: longest - 1] + "…"


def counted(count: int, noun: str) -> str:
    """As in "1 case" and "2,000 cases"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
