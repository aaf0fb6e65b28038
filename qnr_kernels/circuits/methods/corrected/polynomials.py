"""A profile as polynomials on dyadic pieces, and their exact values in fixed point."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from qnr_kernels.arrays import Integers, Reals, integers
from qnr_kernels.circuits.methods.approximate.blocks import DyadicBlock, nearest_offsets
from qnr_kernels.circuits.methods.corrected.products import multiplied

_FIT_SHARE = 0.6
_ARGUMENT_SHARE = 0.15
"""Of the tolerance, for the fit and for the bits of the site left out. Rounding has the rest."""
_MARGIN = 0.99
_NODES = 33
_MOST_WIDTH = 60
_MOST_TABULATED_BITS, _FEWEST_TO_TABULATE = 21, 1 << 15


class PieceFit(NamedTuple):
    block: DyadicBlock
    coefficients: Reals
    misfit: float
    tolerance: float


@dataclass(frozen=True, eq=False)
class FixedPoint:
    """Horner's rule in whole multiples of `unit`, with one row of coefficients for each piece.

    Its argument u = Σⱼ ±2^(−j) has the signs of the top `argument_bits` bits of the place in the
    piece, and a missing bit counts as 0. So a product is a signed sum of shifted copies.
    """

    pieces: list[DyadicBlock]
    coefficients: Integers
    unit: float
    middle: float
    """Added to every result, which keeps the registers short."""
    argument_bits: int

    @property
    def degree(self) -> int:
        return int(self.coefficients.shape[1] - 1)

    @cached_property
    def widths(self) -> list[int]:
        """The bits, sign included, that hold each of Horner's partial results."""
        bounds = np.cumsum(np.abs(self.coefficients[:, ::-1]) + self.argument_bits, axis=1)
        return [int(bound).bit_length() + 1 for bound in bounds.max(axis=0)[::-1]]

    @cached_property
    def sizes(self) -> Integers:
        """The bits of each piece."""
        return np.array([piece.bits for piece in self.pieces])

    @property
    def near_ends(self) -> Integers:
        """Near both ends of each piece, where the products and so the carries are largest."""
        lengths = 1 << integers(self.sizes, self._index_bits)
        return np.append(self._starts + lengths // 16, self._starts + lengths - 1)

    def pieces_at(self, indices: Integers) -> Integers:
        return np.asarray(np.searchsorted(self._starts, indices, "right") - 1)

    def values(self, indices: Integers) -> Integers:
        """The very numbers that the circuit computes."""
        if self._index_bits <= _MOST_TABULATED_BITS and indices.size >= _FEWEST_TO_TABULATE:
            return np.asarray(self._table[indices])
        return self._evaluated(indices.ravel()).reshape(indices.shape)

    def __call__(self, indices: Integers) -> Reals:
        return np.asarray(self.middle + self.unit * self.values(indices))

    def error(self) -> float:
        worst = 0.0
        for piece in self.pieces:
            offsets, wanted = piece.samples()
            made = self(piece.start + integers(offsets, self._index_bits))
            worst = np.maximum(worst, np.abs(made - wanted).max())
        return float(worst)

    @property
    def _index_bits(self) -> int:
        return self.pieces[0].profile.qubits

    @cached_property
    def _starts(self) -> Integers:
        return integers([piece.start for piece in self.pieces], self._index_bits)

    @cached_property
    def _table(self) -> Integers:
        return self._evaluated(np.arange(1 << self._index_bits))

    def _evaluated(self, indices: Integers) -> Integers:
        count, pieces = self.argument_bits, self.pieces_at(indices)
        spare, places = self.sizes[pieces] - count, indices - self._starts[pieces]
        digits = integers(places >> np.maximum(spare, 0), count) << np.maximum(-spare, 0)
        # On a fine grid, long runs of neighbours share their piece and their digits.
        firsts = np.flatnonzero(np.diff(pieces, prepend=-1) | np.diff(digits, prepend=0))
        pieces, digits = pieces[firsts], digits[firsts]
        result = self.coefficients[pieces, -1]
        for power in reversed(range(self.degree)):
            product = multiplied(digits, count, result, self.widths[power + 1])
            result = self.coefficients[pieces, power] + product
        return np.repeat(result, np.diff(firsts, append=len(indices)))


def fixed_point(
    whole: DyadicBlock,
    degree: int,
    allowed: Callable[[DyadicBlock], float],
    most_pieces: int,
    grain: float | None = None,
) -> FixedPoint | None:
    """Polynomials within the error that each block is allowed, or None for too many pieces or bits.

    Given a `grain`, the unit is that over a power of two, and nothing is added to the results.
    """
    fits = _cover(whole, degree, allowed, most_pieces)
    if fits is None:
        return None
    pieces, real = [fit.block for fit in fits], np.array([fit.coefficients for fit in fits])
    steepest = max(1, *(_slope(fit) / (_ARGUMENT_SHARE * fit.tolerance) for fit in fits))
    needed = math.ceil(math.log2(steepest))
    bits = min(max(needed, 1), max(piece.bits for piece in pieces)) if degree else 0
    for row, piece in zip(real, pieces, strict=True):
        row[:] = _shifted(row, max(2.0**-piece.bits - 2.0**-bits, 0))
    # Each shifted copy loses under one unit, and each coefficient half of one.
    roundings = degree * (bits + 1) + (degree + 1) / 2
    losses = [fit.misfit + _slope(fit) * 2.0**-bits * (fit.block.bits > bits) for fit in fits]
    left = min(fit.tolerance - loss for fit, loss in zip(fits, losses, strict=True))
    unit = _MARGIN * left / roundings
    middle = float(real[:, 0].max() + real[:, 0].min()) / 2
    if grain:
        unit, middle = math.ldexp(grain, math.floor(math.log2(min(unit / grain, 1 / 4)))), 0.0
    real[:, 0] -= middle
    if not np.abs(real).sum(axis=1).max() < unit * 2.0**_MOST_WIDTH or bits > _MOST_WIDTH:
        return None
    return FixedPoint(pieces, np.rint(real / unit).astype(np.int64), unit, middle, bits)


def _slope(fit: PieceFit) -> float:
    """A bound on the derivative in u."""
    return float(np.abs(fit.coefficients) @ np.arange(len(fit.coefficients)))


def _shifted(coefficients: Reals, shift: float) -> Reals:
    """The coefficients of p(u + shift)."""
    powers = range(len(coefficients))
    binomials = [[math.comb(n, k) * shift ** max(n - k, 0) for n in powers] for k in powers]
    return np.asarray(binomials @ coefficients)


def _cover(
    whole: DyadicBlock, degree: int, allowed: Callable[[DyadicBlock], float], most_pieces: int
) -> list[PieceFit] | None:
    fits: list[PieceFit] = []
    waiting = [whole]
    while waiting:
        if len(fits) + len(waiting) > most_pieces:
            return None
        block = waiting.pop()
        if (tolerance := allowed(block)) == math.inf:
            fits.append(PieceFit(block, np.zeros(degree + 1), 0.0, tolerance))
            continue
        nodes, solver = _nodes(block.size, degree)
        at_nodes = block.at(nodes)
        fit = solver @ at_nodes
        # The nodes turn most blocks down before every site has to be looked at.
        misfit = _misfit(fit, block, nodes, at_nodes)
        if misfit <= _FIT_SHARE * tolerance and len(nodes) < block.size:
            misfit = _misfit(fit, block, *block.samples())
        if misfit <= _FIT_SHARE * tolerance:
            fits.append(PieceFit(block, fit, misfit, tolerance))
        elif block.bits:
            waiting += reversed(block.halves())
        else:
            return None
    return fits


def _misfit(fit: Reals, block: DyadicBlock, offsets: Integers, values: Reals) -> float:
    return float(np.abs(polynomial.polyval(_centred(offsets, block.size), fit) - values).max())


def _centred(offsets: Integers, size: int) -> Reals:
    return np.asarray((2 * offsets + 1) / size - 1, dtype=np.float64)


@cache
def _nodes(size: int, degree: int) -> tuple[Integers, Reals]:
    """The sites nearest Chebyshev's nodes, and the least-squares fit from them: nearly minimax."""
    spread = (1 - np.cos(np.linspace(0, np.pi, _NODES))) / 2
    nodes = np.unique(nearest_offsets(spread * float(size - 1), size))
    solver = np.zeros((degree + 1, len(nodes)))
    powers = polynomial.polyvander(_centred(nodes, size), min(degree, len(nodes) - 1))
    solver[: len(nodes)] = np.linalg.pinv(powers)
    return nodes, solver
