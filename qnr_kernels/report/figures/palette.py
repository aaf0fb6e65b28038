"""Colours for a light and a dark page, dashes, and the marker of each kind of evidence."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import pandas as pd
import seaborn as sns
from matplotlib.markers import MarkerStyle
from pandas import DataFrame

from qnr_kernels.report.data import evidence

PAPER, INK, FAINT_INK, RULE, GRID = "#ffffff", "#1c2530", "#55606c", "#9aa3ad", "#e6e9ec"
BACKDROP, HIGHLIGHT = "#c3c8ce", "#f5e3a3"
_BRIGHT, _DEEP = sns.color_palette("colorblind"), sns.color_palette("dark")
# Without the yellow, pink and grey of the first, which are faint on white.
HUES = [
    *(_BRIGHT[k] for k in (0, 3, 2, 4, 1)),
    _DEEP[4],
    _BRIGHT[9],
    *(_DEEP[k] for k in (5, 3, 2)),
]
_DASHES = ((), (3.6, 1.6), (1.0, 1.5), (5.0, 1.4, 1.0, 1.4))
_MOST_SHARED = 10

DARK = {
    PAPER: "#14181d",
    INK: "#e2e6ea",
    FAINT_INK: "#a9b2bc",
    RULE: "#6b7580",
    GRID: "#2a3139",
    BACKDROP: "#5a646f",
    HIGHLIGHT: "#5e5226",
}
"""What each colour becomes on a dark page."""


def _shades(paper: str, hue: object, ink: str) -> list[str]:
    """A hue, then darker, paler and darker still: one for each of the dashes."""
    blend = sns.blend_palette([paper, hue, ink], 11).as_hex()
    return [blend[k] for k in (5, 7, 3, 8)]


_SHADES = [_shades(PAPER, hue, INK) for hue in HUES]
for _hue, _light in zip(HUES, _SHADES, strict=True):
    _dark = _shades(DARK[PAPER], sns.set_hls_values(_hue, l=0.64, s=0.65), DARK[INK])
    DARK |= zip(_light, _dark, strict=True)

_SHAPES = {
    "o": (
        *(evidence.TRANSPILED, evidence.COMPOSED, evidence.TIMED, evidence.TIMED_PARTS),
        *(evidence.CLASSICAL_RATE, evidence.RECORDED),
    ),
    "D": (evidence.CALIBRATION, evidence.ERROR_CORRECTED),
    "*": (evidence.DEVICE, evidence.CROSSING, evidence.FAR_CROSSING),
    "^": (evidence.FORMULA,),
    "s": (evidence.IDEAL,),
    "p": (evidence.IDEAL_SHOTS,),
    "v": (evidence.NOISE_MODEL,),
    "X": (evidence.CLASSICAL,),
    "h": (evidence.RICHARDSON,),
    "x": (evidence.DOUBTFUL,),
    "d": (evidence.UNSTATED,),
}
_FILLS: dict[str, Literal["left", "none"]] = {
    **dict.fromkeys((evidence.COMPOSED, evidence.TIMED_PARTS), "left"),
    **dict.fromkeys((evidence.FORMULA, evidence.CALIBRATION, evidence.CLASSICAL_RATE), "none"),
    **dict.fromkeys((evidence.RICHARDSON, evidence.FAR_CROSSING, evidence.UNSTATED), "none"),
}
_SIZES = {"*": 1.8, "+": 2.6, "p": 1.3, "h": 1.2, "X": 1.2, "x": 1.2}


def marker(obtained: str) -> MarkerStyle:
    """Of an error beside its gates, the shape tells of the first and the fill of the second.

    Any other words name a reference value, which is a plus.
    """
    kinds = obtained.split(evidence.AND_GATES)
    shape = next((shape for shape, own in _SHAPES.items() if kinds[0] in own), "+")
    return MarkerStyle(shape, _FILLS.get(kinds[-1], "full")).scaled(_SIZES.get(shape, 1))


class LineStyle(NamedTuple):
    colour: str
    dashes: tuple[float, ...] = ()


LineStyles = dict[tuple[str, str], LineStyle]
"""By scheme and series."""


def line_styles(series: DataFrame, schemes: Sequence[str] = ()) -> LineStyles:
    """Each of `schemes` has its own hue, in shades. Other series take the hues that follow."""
    shaded = series[series.scheme.isin([] if _is_crowded(series, schemes) else schemes)]
    # The series with the fewest options in its name gets the solid line.
    shaded = shaded.sort_values("series", key=lambda names: names.str.count(","), kind="stable")
    variants = shaded.groupby("scheme").cumcount()
    styles = {
        (scheme, name): LineStyle(_SHADES[schemes.index(scheme) % len(HUES)][k], _DASHES[k])
        for scheme, name, k in zip(shaded.scheme, shaded.series, variants, strict=True)
    }
    others = [key for key in zip(series.scheme, series.series, strict=True) if key not in styles]
    for k, key in enumerate(others):
        colour = _SHADES[(len(schemes) + k) % len(HUES)][0]
        styles[key] = LineStyle(colour, _DASHES[k % len(_DASHES)])
    return styles


def shared_line_styles(each: Sequence[DataFrame], schemes: Sequence[str]) -> list[LineStyles]:
    """For plots side by side. A series that they share looks the same in all, if it can."""
    every = pd.concat(each)
    distinct = every.drop_duplicates()
    overlap = len(distinct) < len(every)
    if overlap and len(distinct) <= _MOST_SHARED and not _is_crowded(distinct, schemes):
        return [line_styles(distinct, schemes)] * len(each)
    return [line_styles(series, schemes) for series in each]


def _is_crowded(series: DataFrame, schemes: Sequence[str]) -> bool:
    """Whether a scheme has more series than shades, which only hues can then tell apart."""
    return any(series.scheme[series.scheme.isin(schemes)].value_counts() > len(_DASHES))
