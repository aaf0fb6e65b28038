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
_BARE_EXPONENT = re.compile(r"(\.\d+)([+-]\d{3})$")
_FRACTION = re.compile(r"(?<![\w./])(\d++)/(\d++)(?![./eE])")
_RESPELT = {
    "*^": "e", "*10^": "e", "D": "e", "d": "e", "−": "-", "–": "-", "\xa0": " ", "\u202f": " ",
    "\u200b": "", '"': " ", "'": " ", "{": " ", "}": " ", "[": " ", "]": " ",
}  # fmt: skip

_PART = r" *([-+]?[\d.][-+\d.eEdD*^`]*+) *"
_PAIR = re.compile(rf"(?:Complex\[|\(){_PART},{_PART}[)\]]")
_IMAGINARY_UNIT = re.compile(r"(?:\* ?[Iij]| ?I|im?)\b")
_SPACED_SIGN = re.compile(r" ([+-]) (?=[-+\d.eEdD*^`]{0,80}j)")
_LIST_START = re.compile(r"^(?:\w+ *= *)?[{\[]\s*[{\[]", re.MULTILINE)
_LIST_COMMENT = re.compile(r"\(\*.{0,2000}?\*\)", re.DOTALL)
_BETWEEN_ROWS = re.compile(r"[}\]] *+,? *+[{\[]")
_LIST_HEADING = 20_000


@dataclass(frozen=True)
class Dialect:
    """A way to separate cells. Any but a comma leaves commas free to be decimal marks."""

    separator: str | None
    """None stands for any run of spaces and tabs."""

    @classmethod
    def of(cls, line: str) -> "Dialect":
        bare = _QUOTED.sub("0", _with_plain_complex(line))
        bare = bare.replace("{", "").replace("}", "").strip()
        for separator in ";|":
            if separator in bare:
                return cls(separator)
        if "\t" in bare and _SPACED_THOUSANDS.search(bare):
            return cls("\t")
        if "," in bare and not _SPACED_CELLS.search(bare):
            return cls(",")
        if None in cls(None).parse(bare):
            # Spaces within a cell of text separate nothing.
            for dialect in (cls("\t"), cls(",")):
                if sum(number is not None for number in dialect.parse(bare)) > 1:
                    return dialect
        return cls(None)

    def rows(self, text: str, *, trimmed: bool = True) -> list[str]:
        """The lines of `text`, with numbers spelt as Python spells them. A blank row is empty."""
        text = _with_plain_complex(without_comments(text))
        if self.separator != ",":
            text = text.replace(",", ".")
        if '"' in text:
            text = _QUOTED.sub(self._as_one_cell, text)
        if "`" in text:
            text = _PRECISION_MARK.sub("", text)
        for written, plain in _RESPELT.items():
            text = text.replace(written, plain)
        padding = " \t\f" + (self.separator or "") if trimmed else ""
        return [line.strip(padding) for line in text.split("\n")]

    def numbers(self, row: str) -> list[complex | None]:
        """The cells of one of the `rows`, with None for each that is not a number."""
        return [as_number(cell) for cell in row.split(self.separator)]

    def parse(self, line: str, *, trimmed: bool = True) -> list[complex | None]:
        return self.numbers(self.rows(line, trimmed=trimmed)[0])

    def cells(self, line: str) -> list[str]:
        """The cells of a line as they were written, for names and messages."""
        tabbed = self.separator is None and "\t" in line.strip()
        separator = "\t" if tabbed else self.separator
        padded = line.strip().strip(separator)
        if separator is None:
            cells = re.findall(r'"[^"]*"|\S+(?:\s++[(\[][^)\]]{0,80}[)\]])?', padded)
        else:
            cells = re.findall(rf'(?:^|[{separator}])( *+"[^"]*"|[^{separator}]*)', padded)
        return [cell.strip().strip("\"'") for cell in cells]

    def _as_one_cell(self, quoted: re.Match[str]) -> str:
        """A separator inside quotes becomes "_", which splits nothing and is in no number."""
        cell = quoted[0].replace(",", ".")
        if self.separator is not None:
            return cell.replace(self.separator, "_")
        return f" {'_'.join(cell[1:-1].split())} " if re.search(r"[a-zA-Z]{2}", cell) else cell


def is_number(cell: str) -> bool:
    return as_number(Dialect(None).rows(cell)[0]) is not None


def without_comments(text: str) -> str:
    return _COMMENT.sub("", text) if any(mark in text for mark in "#%!/") else text


def list_as_lines(text: str) -> str | None:
    """A list of lists, as Mathematica and Python print one, with a row on each line."""
    head = _LIST_COMMENT.sub(
        lambda comment: " " * (len(comment[0]) - 1) + "\n", text[:_LIST_HEADING]
    )
    start = _LIST_START.search(head)
    if start is None:
        return None
    heading = [f"# {line}" for line in re.split(r"\n|\(\*|\*\)", text[: start.start()])]
    body = _LIST_COMMENT.sub("", without_comments(text[start.end() :]))
    body = " ".join(line.strip() for line in body.replace("\\\n", "").split("\n"))
    body = _BETWEEN_ROWS.sub("\n", body).rstrip("; ")
    return "\n".join([*heading, body]) + "\n" * body.endswith(("}", "]"))


def _with_plain_complex(text: str) -> str:
    """1 + 2*I, 1 + 2i, (1,2) and Complex[1, 2], all as 1+2j."""
    if "," in text and ("(" in text or "Complex" in text):
        text = _PAIR.sub(r"\1+\2j", text).replace("++", "+")
    if "I" in text or "i" in text or "*j" in text:
        text = _IMAGINARY_UNIT.sub(_as_j, text)
    return _SPACED_SIGN.sub(r"\1", text) if "j" in text else text


def _as_j(unit: re.Match[str]) -> str:
    before = unit.string[unit.start() - 1 : unit.start()]
    if before in ("+", "-"):
        return unit[0].replace("I", "1j")
    return "j" if before.isdigit() or before in (".", "`") else unit[0]


def as_number(cell: str) -> complex | None:
    if "_" in cell:
        return None
    try:
        return float(cell)
    except ValueError:
        cell = cell.strip()
    try:
        if "/" in cell:
            cell = _FRACTION.sub(lambda parts: repr(int(parts[1]) / int(parts[2])), cell, count=2)
        if "j" in cell and any(map(str.isdigit, cell)):
            return complex(cell.replace("+-", "-"))
        return float(_BARE_EXPONENT.sub(r"\1e\2", cell))
    except (ValueError, ArithmeticError):
        return None
