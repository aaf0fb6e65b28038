"""A document's plots as SVG and PDF. The same plot always gives the same bytes."""

import io
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import matplotlib.style
import seaborn as sns
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox

from qnr_kernels.report.figures import palette
from qnr_kernels.report.figures.plot import LegendKey, Plot
from qnr_kernels.report.pages import svg
from qnr_kernels.report.pages.document import Document
from qnr_kernels.report.text import wrapped

TITLE_COLUMNS, LEGEND_COLUMNS = 58, 66
_INCHES = (4.8, 3.5)
_AXES = (0.165, 0.135, 0.815, 0.845)
_POINTS_AN_INCH = 72
_STYLE: dict[Any, Any] = sns.axes_style("whitegrid") | {
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "legend.fontsize": 8,
    **dict.fromkeys(("text.color", "axes.labelcolor"), palette.INK),
    **dict.fromkeys(("xtick.color", "ytick.color"), palette.FAINT_INK),
    **dict.fromkeys(("axes.spines.top", "axes.spines.right"), False),
    "grid.color": palette.GRID,
    "axes.edgecolor": palette.RULE,
    # Labels hold users' text, in which a dollar sign starts no formula.
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "qnr-kernels",
    "pdf.compression": 9,
}


class PageKey(NamedTuple):
    """An entry of a legend that a page sets as text, beside a small SVG."""

    label: str
    swatch: str
    is_general: bool


@dataclass(frozen=True)
class Drawing:
    svg: str
    pdf: bytes
    bare: str
    """The SVG without its title and legend, which a page sets as text."""
    keys: Sequence[PageKey]


def drawings(document: Document, *, pdf: bool = True) -> Iterator[tuple[str, Drawing]]:
    """Each plot, by the stem of its files. The commonest scheme gets the first hue."""
    plots = {stem: plot for row in document.rows() for stem, plot in row.files.items()}
    used = Counter(scheme for plot in plots.values() for scheme in plot.series.scheme if scheme)
    colours = palette.Palette([scheme for scheme, _ in used.most_common()])
    for stem, plot in plots.items():
        yield stem, _drawing(plot, colours.styles(plot.series), with_pdf=pdf)


def _drawing(plot: Plot, styles: palette.LineStyles, *, with_pdf: bool) -> Drawing:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # A name in a script that the font lacks still shows in the SVG, which keeps it as text.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=_INCHES)
        FigureCanvasAgg(figure)
        ax = figure.add_axes(_AXES)
        keys = plot.draw(ax, styles)
        if (inside := ax.get_legend()) is not None:
            inside.remove()
        bare = Bbox.union([figure.get_tightbbox(), figure.bbox_inches])
        title = wrapped(plot.title, TITLE_COLUMNS)
        margins = [
            figure.text(0.55, bare.y1 / _INCHES[1] + 0.01, title, size=9, ha="center", va="bottom"),
            *_legend_below(figure, keys, bare.y0 / _INCHES[1]),
        ]
        to_inches = figure.dpi_scale_trans.inverted()
        extents = [margin.get_window_extent().transformed(to_inches) for margin in margins]
        whole = Bbox.union([bare, *extents]).padded(0.04)
        for margin in margins:
            margin.set(gid=svg.MARGIN, zorder=10)
        text, pdf = io.StringIO(), io.BytesIO()
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(text, format="svg", bbox_inches=whole, metadata=blank)
        if with_pdf:
            figure.savefig(pdf, format="pdf", bbox_inches=whole, metadata={"CreationDate": None})
    inches = (bare.x0 - whole.x0, whole.y1 - bare.y1, bare.width, bare.height)
    cropped = svg.cropped(text.getvalue(), [_POINTS_AN_INCH * length for length in inches])
    page_keys = [PageKey(str(k.line.get_label()), svg.swatch(k), k.is_general) for k in keys]
    return Drawing(svg.standalone(text.getvalue()), pdf.getvalue(), cropped, page_keys)


def _legend_below(figure: Figure, keys: Sequence[LegendKey], top: float) -> Iterator[Legend]:
    if keys:
        labels = [wrapped(str(key.line.get_label()), LEGEND_COLUMNS) for key in keys]
        lengths, half = [len(label) for label in labels], (len(labels) + 1) // 2
        fits_two = max(lengths[:half]) + max(lengths[half:], default=0) <= LEGEND_COLUMNS - 10
        yield figure.legend(
            [key.line for key in keys],
            labels,
            loc="upper left",
            bbox_to_anchor=(0.02, top),
            ncols=1 + fits_two,
            frameon=False,
            handlelength=2.6,
            labelspacing=0.35,
        )
