"""Numbers as text, and users' text kept as text in every format."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from numbers import Integral

_SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_RAISE = str.maketrans("-0123456789", _SUPERSCRIPTS)
_LOWER = str.maketrans(_SUPERSCRIPTS, "-0123456789")
_LONGEST_INTEGER = 10**12
_LATEX = {
    **{special: "\\" + special for special in "&%$#_{}"},
    **{bracket: "{" + bracket + "}" for bracket in "[]*`"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"{\char34}",
    "–": "--",
    "…": r"\dots{}",
    "−": "$-$",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "±": r"$\pm$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "ω": r"$\omega$",
    "ℓ": r"$\ell$",
    "Ψ": r"$\Psi$",
    "₄": "$_4$",
    "ᵐ": "$^m$",
}


def raised(exponent: int) -> str:
    return str(exponent).translate(_RAISE)


def power_of_ten(exponent: int) -> str:
    return "10" + raised(exponent)


def number(value: float, digits: int = 3) -> str:
    """Counts in full, and other numbers to a few digits."""
    if abs(value) < _LONGEST_INTEGER and (isinstance(value, Integral) or 1e3 <= abs(value) < 1e6):
        return f"{round(value):,}".replace("-", "−")
    if value == 0 or 1e-2 <= abs(value) < 1e3:
        return f"{float(f'{value:.{digits}g}'):g}".replace("-", "−")
    return _scientific(value, digits)


def tick_label(value: float) -> str:
    """Short enough to stand beside its neighbours, with the digits that tell it from them."""
    return number(value, 6) if abs(value) < 1e4 else _scientific(value, 4)


def _scientific(value: float, digits: int) -> str:
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    text = f"{float(mantissa):g}×{power_of_ten(int(exponent))}" if exponent else mantissa
    return re.sub(r"^(−?)1×", r"\1", text.replace("-", "−"))


def frequency(real: float | None, imag: float | None, decimals: int = 6) -> str | None:
    if real is None or imag is None:
        return None
    return f"{real:.{decimals}f} {'−' if imag < 0 else '+'} {abs(imag):.{decimals}f}i"


def percent(share: float) -> str:
    """An error as it is usually said: a percentage, unless it is very small or large."""
    return f"{number(100 * share, 2)}%" if 1e-3 <= share < 10 else number(share, 2)


def signed_percent(share: float) -> str:
    return f"{share:+,.1%}".replace("-", "−")


def listed(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def cell(value: str | float | None) -> str:
    if value is None:
        return "–"
    return one_line(value) if isinstance(value, str) else number(value)


def printable(text: str) -> str:
    """The text without the control characters that XML, TeX or UTF-8 would refuse."""
    if text.isprintable():
        return text
    refused = ("Cc", "Cs", "Cn")
    return "".join(c if c == "\n" or unicodedata.category(c) not in refused else " " for c in text)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def unbroken(text: str) -> str:
    """One line, which wraps anywhere but at an equals sign."""
    return one_line(text).replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")


def wrapped(text: str, columns: int) -> str:
    """A list of phrases in lines, broken at its commas where it can be."""
    glued = re.sub(r"(?<!,) (?!\()", "\0", one_line(text))
    return textwrap.fill(glued, columns, break_on_hyphens=False).replace("\0", " ")


def markdown(text: str) -> str:
    """Inline Markdown that shows the text and makes no markup, link, formula or HTML of it."""
    escaped = re.sub(r"[\\`*_\[\]|#~$@]|:(?=\S)|(?<=www)\.|^[-+=]", r"\\\g<0>", one_line(text))
    escaped = re.sub(r"^(\d+)([.)])(?= |$)", r"\1\\\2", escaped)
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def latex(text: str) -> str:
    escaped = "".join(_LATEX.get(character, character) for character in one_line(text))
    return re.sub(f"[{_SUPERSCRIPTS}]+", lambda run: f"$^{{{run[0].translate(_LOWER)}}}$", escaped)


def spreadsheet(text: str) -> str:
    """A CSV field that no spreadsheet takes for a formula."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
