"""Matplotlib's SVG at half its size, as a file or inside a page, light or dark."""

import hashlib
import re
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.colors import to_hex
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D

from qnr_kernels.report.figures.palette import DARK
from qnr_kernels.report.figures.plot import LegendKey

MARGIN = "margin"
"""The id of a figure's title and legend, which are drawn after all else."""

# Text cannot match, since its angle brackets are escaped.
_TAG = re.compile(r"<[a-z][^>]*>")
_STYLE = re.compile(r' style="([^"]*)"')
_COLOUR = re.compile("#[0-9a-f]{6}")
_DARK_SCREEN = "@media screen and (prefers-color-scheme: dark)"


def standalone(source: str) -> str:
    """Without prologue, indentation, unused ids and fine digits, and with styles as classes."""
    styles = StyleSheet()
    return styles.classed(_compact(source)).replace("</style>", f"{styles.light()}</style>", 1)


def themed(file: str) -> str:
    """A standalone figure that turns dark with the page that shows it."""
    rules = re.findall(r"\.(s\w+)\{([^}]*)\}", file.partition("</style>")[0])
    return file.replace("</style>", f"{_dark(rules)}</style>", 1)


def cropped(source: str, box: Sequence[float]) -> str:
    """The part inside the box, without its margins. Its size is left to the page."""
    body = re.sub(rf'<g id="{MARGIN}">.*</g>', "</g>", source, flags=re.DOTALL)
    body = re.sub("<defs><style.*?</style></defs>", "", _compact(body), count=1)
    view = " ".join(f"{length:.1f}" for length in box)
    return f'<svg viewBox="{view}">{body.partition(">")[2]}'


def swatch(key: LegendKey) -> str:
    """A legend's sample of a line or a marker."""
    line, colour = key.line, to_hex(key.line.get_color())
    stroke = f"stroke: {colour}; opacity: {line.get_alpha() or 1}"
    if line.get_marker() == "None":
        width = line.get_linewidth()
        dashes = " ".join(f"{length * width:.1f}" for length in key.dashes) or "none"
        style = f"{stroke}; stroke-width: {width}; stroke-dasharray: {dashes}"
        return f'<svg viewBox="0 -6 22 12"><path d="M0 0H22" style="{style}"/></svg>'
    paths = ""
    whole, part = (
        MarkerStyle(line.get_marker()),
        MarkerStyle(line.get_marker(), line.get_fillstyle()),
    )
    for marker, fill in ((whole, "none"), (part, colour if part.is_filled() else "none")):
        scaled = marker.get_transform() + Affine2D().scale(7, -7)
        edges = marker.get_path().to_polygons(scaled, closed_only=False)
        d = "".join("M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in np.array(edge)) for edge in edges)
        paths += f'<path d="{d}" style="{stroke}; fill: {fill}"/>'
    return f'<svg viewBox="-6 -6 12 12">{paths}</svg>'


class StyleSheet:
    """The style sheet of the drawings in one file."""

    def __init__(self) -> None:
        self._rules: dict[str, str] = {}

    def classed(self, drawing: str, prefix: str = "") -> str:
        """The drawing with its styles moved here, and a prefix that makes its ids its own."""

        def as_class(style: re.Match[str]) -> str:
            name = "s" + hashlib.sha256(style[1].encode()).hexdigest()[:7]
            self._rules[name] = style[1]
            return f' class="{name}"'

        def rewritten(tag: re.Match[str]) -> str:
            own = re.sub(r' id="|href="#|url\(#', rf"\g<0>{prefix}", tag[0]) if prefix else tag[0]
            return _STYLE.sub(as_class, own)

        return _TAG.sub(rewritten, drawing)

    def light(self) -> str:
        return "".join(f".{name}{{{style}}}" for name, style in self._rules.items())

    def dark(self) -> str:
        return _dark(self._rules.items())


def _dark(rules: Iterable[tuple[str, str]]) -> str:
    sheet = ""
    for name, style in rules:
        coloured = ";".join(part for part in style.split("; ") if _COLOUR.search(part))
        if coloured:
            sheet += f".{name}{{{_COLOUR.sub(lambda c: DARK.get(c[0], c[0]), coloured)}}}"
    return f"{_DARK_SCREEN}{{{sheet}}}"


def _compact(source: str) -> str:
    def compact(tag: re.Match[str]) -> str:
        text = re.sub(r' (d|x|y)="[^"]*"', _rounded, tag[0])
        return re.sub(r' transform="rotate\(-0 [^")]*\)"', "", text)

    body = re.sub(r">\s*\n\s*<", "><", source[source.index("<svg") :].rstrip())
    return _TAG.sub(compact, re.sub(r'<g id="[^"]*"', "<g", body))


def _rounded(attribute: re.Match[str]) -> str:
    return re.sub(r"\s+", " ", re.sub(r"(\.\d\d)\d+", r"\1", attribute[0]))
