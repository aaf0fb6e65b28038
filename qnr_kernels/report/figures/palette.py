"""Colours for a light and a dark page, dashes, and the marker of each kind of evidence."""

import itertools
from collections.abc import Sequence
from typing import Literal, NamedTuple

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
for _k, _hue in enumerate(HUES):
    # The later hues resemble the first five, so on a dark page they are paler.
    _lifted = sns.set_hls_values(_hue, l=0.55 if _k < 5 else 0.8, s=0.7)
    DARK |= zip(_SHADES[_k], _shades(DARK[PAPER], _lifted, DARK[INK]), strict=True)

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


_Series = tuple[str, str]
"""A scheme, and the name of one of its series."""
LineStyles = dict[_Series, LineStyle]


class Palette:
    """Gives out line styles. A series keeps its own in every plot in which that is free."""

    def __init__(self, schemes: Sequence[str] = ()) -> None:
        self._schemes = schemes
        """Each has its own hue, in shades. Other series take the hues that follow."""
        self._shades, self._hues = dict[_Series, int](), dict[_Series, int]()

    def styles(self, series: DataFrame) -> LineStyles:
        every = list(zip(series.scheme, series.series, strict=True))
        own = series.scheme[series.scheme.isin(self._schemes)].value_counts()
        styles: LineStyles = {}
        # More series of one scheme than it has shades are told apart by hue after all.
        for scheme in () if any(own > len(_DASHES)) else own.index:
            shades = _SHADES[self._schemes.index(scheme) % len(HUES)]
            # The series with the fewest options in its name gets the solid line.
            keys = sorted((key for key in every if key[0] == scheme), key=lambda k: k[1].count(","))
            for key, k in _places(keys, len(_DASHES), self._shades).items():
                styles[key] = LineStyle(shades[k], _DASHES[k])
        others = [key for key in every if key not in styles]
        for key, k in _places(others, len(HUES), self._hues).items():
            colour = _SHADES[(len(self._schemes) + k) % len(HUES)][0]
            # The hues run round to those of the schemes, whose lines are mostly solid.
            dashed = [
                LineStyle(colour, _DASHES[(k + n) % len(_DASHES)]) for n in range(len(_DASHES))
            ]
            styles[key] = next((s for s in dashed if s not in styles.values()), dashed[0])
        return styles


def _places(keys: list[_Series], count: int, usual: dict[_Series, int]) -> dict[_Series, int]:
    """A number for each key: its usual one, or else the lowest that is free."""
    holders = {usual[key]: key for key in reversed(keys) if usual.get(key, count) < count}
    places = {key: place for place, key in holders.items()}
    free = (place for place in itertools.count() if place not in holders)
    for key in keys:
        if key not in places:
            places[key] = next(free)
            usual.setdefault(key, places[key])
    return places
