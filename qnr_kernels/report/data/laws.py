"""The law by which a count grows with the grid qubits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.report.text import number, raised

UNDECIDED = "undecided"
MOST_MISFIT = 0.05
_SPARE = 2
"""Points more than a law has coefficients, which keep a coincidence from passing for one."""
FEWEST_SIZES = 2 + _SPARE
_SMALLEST_REGULAR = 4
"""Constructions have special cases below this many grid qubits."""
_POWERS = ("", "m", "m²", "m³", "m⁴")
_BASES = (2, 4, 8)
_LARGEST_DENOMINATOR = 24
_DECISIVE = 1.5
"""How much worse a power must fit than an exponential, or the reverse, to tell which it is."""
_LEVEL_POWER = 0.5
"""Slower growth than this power of m, over the upper half of the range, is levelling off."""


@dataclass(frozen=True)
class Law:
    kind: str
    """constant, levelling off, polynomial, exponential or undecided."""
    formula: str | None
    first: int
    last: int
    misfit: float | None = None
    """The largest relative miss of a point, by the formula as it is written."""

    @property
    def is_exact(self) -> bool:
        return self.misfit == 0


def fit_law(sizes: Sequence[int], counts: Sequence[float]) -> Law | None:
    """An exact law if one holds, or else one that fits. Either covers half the range or more."""
    if len(sizes) < FEWEST_SIZES:
        return None
    start = min(sum(size < _SMALLEST_REGULAR for size in sizes), len(sizes) - FEWEST_SIZES)
    m, y = [int(size) for size in sizes[start:]], list(counts[start:])
    starts = range(min(len(m) // 2, len(m) - FEWEST_SIZES) + 1)
    exact = (law for k in starts for law in _exact(m[k:], y[k:]))
    kind = _kind(m, y)
    fitted = (law for k in starts for law in _fitted(kind, m[k:], y[k:]))
    return next(exact, None) or _level(m, y) or next(fitted, None) or _bounded(kind, m, y)


def _exact(m: Sequence[int], y: Sequence[float]) -> Iterator[Law]:
    """A polynomial, or a power of the sites plus one, by the fewest coefficients."""
    for size in range(1, min(len(_POWERS), len(m) - _SPARE) + 1):
        for base in (None, *_BASES):
            names = [*_POWERS[: size - 1], f"{base}ᵐ" if base else _POWERS[size - 1]]
            rows = [
                [*(x**k for k in range(size - 1)), base**x if base else x ** (size - 1)] for x in m
            ]
            solved = np.linalg.solve(np.array(rows[:size], float), np.array(y[:size], float))
            terms = [Fraction(value).limit_denominator(_LARGEST_DENOMINATOR) for value in solved]
            values = (sum(c * term for c, term in zip(terms, row, strict=True)) for row in rows)
            if all(value == count for value, count in zip(values, y, strict=True)):
                kind = "exponential" if base else "polynomial" if size > 1 else "constant"
                yield Law(kind, f"exactly {_sum(terms, names)}", m[0], m[-1], 0.0)


def _sum(terms: Sequence[Fraction | float], names: Sequence[str]) -> str:
    text = ""
    for name, term in reversed(list(zip(names, terms, strict=False))):
        whole = not isinstance(term, Fraction) or term.denominator == 1
        size = number(abs(float(term)), 6) if whole else f"({abs(term)})"
        times = " · " if name[:1].isdigit() or "×" in size else ""
        if term:
            text += f" {'+' if term > 0 else '−'} "
            text += name if name and size == "1" else f"{size}{times * bool(name)}{name}"
    return text.removeprefix(" +").strip()


def _powers(m: Sequence[int], y: Sequence[float]) -> list[float]:
    """The power of m by which the count grows over the lower and the upper half of the range."""
    ends = pairwise((0, (len(m) - 1) // 2, -1))
    return [math.log(y[j] / y[i]) / math.log(m[j] / m[i]) for i, j in ends]


def _level(m: Sequence[int], y: Sequence[float]) -> Law | None:
    if _powers(m, y)[1] >= _LEVEL_POWER:
        return None
    return Law("levelling off", f"at most {number(round(max(y)))}", m[0], m[-1])


def _kind(sizes: Sequence[int], y: Sequence[float]) -> str:
    """Whether a·m^k or a·bᵐ is clearly the nearer to the counts, over their whole range."""
    m, logarithm = np.array(sizes, dtype=float), np.log(np.array(y, dtype=float))
    power, exponential = (
        np.std(np.polyval(np.polyfit(x, logarithm, 1), x) - logarithm) for x in (np.log(m), m)
    )
    if power > _DECISIVE * exponential:
        return "exponential"
    return "polynomial" if exponential > _DECISIVE * power else UNDECIDED


def _fitted(kind: str, sizes: Sequence[int], counts: Sequence[float]) -> Iterator[Law]:
    m, y = np.array(sizes, dtype=float), np.array(counts, dtype=float)
    candidates: list[tuple[str, Reals]] = []
    if kind == "exponential":
        base = _rounded(math.exp(np.polyfit(m, np.log(y), 1)[0]), 4)
        factor = _rounded(math.exp(np.mean(np.log(y) - m * math.log(base))), 3)
        candidates.append((f"{number(factor)} · {base:g}ᵐ", factor * base**m))
    elif kind == "polynomial":
        # Almost any smooth curve is near a polynomial, so this needs one more point to spare.
        for degree in range(1, min(len(_POWERS), len(m) - _SPARE - 1)):
            terms = [_rounded(c, 3) for c in np.polyfit(m, y, degree, w=1 / y)]
            if terms[0] > 0:
                candidates.append((_sum(terms[::-1], _POWERS), np.polyval(terms, m)))
    for formula, values in candidates:
        if (misfit := float(np.abs(values / y - 1).max())) <= MOST_MISFIT:
            yield Law(kind, f"about {formula}", sizes[0], sizes[-1], misfit or None)


def _bounded(kind: str, m: Sequence[int], y: Sequence[float]) -> Law:
    """What can be said of growth that no formula fits.

    The power of m by which an exponential grows rises without end, and a polynomial's does not.
    """
    lower, upper = _powers(m, y)
    if len(m) > FEWEST_SIZES and all(a < b for a, b in pairwise(y)):
        if kind == "polynomial" and upper <= lower:
            return Law(kind, f"no faster than m{raised(math.ceil(upper))}", m[0], m[-1])
        if kind == "exponential":
            steps = pairwise(zip(m, y, strict=True))
            least = min((b / a) ** (1 / (j - i)) for (i, a), (j, b) in steps)
            return Law(kind, f"no slower than {math.floor(10 * least) / 10:g}ᵐ", m[0], m[-1])
    return Law(UNDECIDED, None, m[0], m[-1])


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
