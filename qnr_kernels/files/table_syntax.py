"""How people write rows of numbers: separators, decimal marks, exponents and comments."""

import re
from dataclasses import dataclass

# A spreadsheet's error value begins with #, but is a broken cell and no comment.
_COMMENT = re.compile(
    r"#(?!N/A\b|DIV/0!|VALUE!|REF!|NUM!|NULL!|NAME\?).*|^[ \t]*(?:%|!|//).*", re.MULTILINE
)
_SPACED_THOUSANDS = re.compile(r"(?:^|\t)-?\d{1,3}[ \xa0\u202f]\d{3}\b")
_QUOTED = re.compile(r'"[^"\n]*"')
_SPACED_CELLS = re.compile(r"[^,\s]\s+[^,\s]")
_PRECISION_MARK = re.compile(r"`+[\d.]*")
# Fortran drops the letter to make room for a third digit: 1.0-100.
_BARE_EXPONENT = re.compile(r"(\.\d+)([+-]\d{3})\b")
_RESPELT = {
    "*^": "e", "D": "e", "d": "e", "−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u200b": "",
    '"': " ", "'": " ", "{": " ", "}": " ", "[": " ", "]": " ",
}  # fmt: skip


@dataclass(frozen=True)
class Dialect:
    """A way to separate cells. Any but a comma leaves commas free to be decimal marks."""

    separator: str | None
    """None stands for any run of spaces and tabs."""

    @classmethod
    def of(cls, line: str) -> "Dialect":
        bare = _QUOTED.sub("0", line).replace("{", "").replace("}", "").strip()
        for separator in ";|":
            if separator in bare:
                return cls(separator)
        if "\t" in bare and _SPACED_THOUSANDS.search(bare):
            return cls("\t")
        return cls("," if "," in bare and not _SPACED_CELLS.search(bare) else None)

    def rows(self, text: str) -> list[str]:
        """The lines of `text`, with numbers spelt as Python spells them. A blank row is empty."""
        text = without_comments(text)
        if self.separator != ",":
            text = text.replace(",", ".")
        elif '"' in text:
            text = _QUOTED.sub(lambda cell: cell[0].replace(",", "."), text)
        if "`" in text:
            text = _PRECISION_MARK.sub("", text)
        for written, plain in _RESPELT.items():
            text = text.replace(written, plain)
        padding = " \t\f" + (self.separator or "")
        return [line.strip(padding) for line in text.split("\n")]

    def numbers(self, row: str) -> list[float | None]:
        """The cells of one of the `rows`, with None for each that is not a number."""
        return [_number(cell) for cell in row.split(self.separator)]

    def cells(self, line: str) -> list[str]:
        """The cells of a line as they were written, for names and messages."""
        tabbed = self.separator is None and "\t" in line.strip()
        separator = "\t" if tabbed else self.separator
        padded = line.strip().strip(separator)
        if separator is None:
            cells = re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]])?', padded)
        else:
            cells = re.findall(rf'(?:^|[{separator}])(\s*"[^"]*"|[^{separator}]*)', padded)
        return [cell.strip().strip("\"'") for cell in cells]


def is_number(cell: str) -> bool:
    return _number(Dialect(None).rows(cell)[0]) is not None


def without_comments(text: str) -> str:
    return _COMMENT.sub("", text) if any(mark in text for mark in "#%!/") else text


def _number(cell: str) -> float | None:
    try:
        return None if "_" in cell else float(_BARE_EXPONENT.sub(r"\1e\2", cell))
    except ValueError:
        return None
