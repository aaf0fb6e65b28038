"""A profile as polynomials on dyadic pieces, and their exact values in fixed point."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.methods.approximate.blocks import Block, nearest_offsets

_FIT_SHARE = 0.6
_ARGUMENT_SHARE = 0.15
"""Of the tolerance, for the fit and for the bits of the site left out. Rounding has the rest."""
_MARGIN = 0.99
_NODES = 33
_MOST_WIDTH = 60


class Fit(NamedTuple):
    block: Block
    coefficients: Reals
    misfit: float
    tolerance: float


@dataclass(frozen=True, eq=False)
class FixedPoint:
    """Horner's rule in whole multiples of `unit`, with one row of coefficients for each piece.

    Its argument u = Σⱼ ±2^(−j) has the signs of the top `argument_bits` bits of the place in the
    piece, and a missing bit counts as 0. So a product is a signed sum of shifted copies.
    """

    pieces: list[Block]
    coefficients: Integers
    unit: float
    middle: float
    """Added to every result, which keeps the registers short."""
    argument_bits: int

    @property
    def degree(self) -> int:
        return int(self.coefficients.shape[1] - 1)

    def widths(self) -> list[int]:
        """The bits, sign included, that hold each of Horner's partial results."""
        bounds = np.cumsum(np.abs(self.coefficients[:, ::-1]) + self.argument_bits, axis=1)
        return [int(bound).bit_length() + 1 for bound in bounds.max(axis=0)[::-1]]

    def shifts(self, width: int) -> range:
        """The shifts that leave anything of a factor of this width."""
        return range(1, min(self.argument_bits, width) + 1)

    def values(self, piece: int, offsets: Integers) -> Reals:
        """What the circuit computes at some offsets into a piece."""
        spare = self.pieces[piece].bits - self.argument_bits
        arguments = (offsets >> spare if spare > 0 else offsets << -spare).astype(np.int64)
        starts = np.flatnonzero(np.diff(arguments, prepend=-1))
        signs = [2 * (arguments[starts] >> bit & 1) - 1 for bit in range(self.argument_bits)]
        result = np.full(len(starts), self.coefficients[piece, -1])
        for power, width in reversed(list(enumerate(self.widths()[1:]))):
            copies = (signs[-shift] * (result >> shift) for shift in self.shifts(width))
            result = sum(copies, np.full(len(starts), self.coefficients[piece, power]))
        return np.repeat(self.middle + self.unit * result, np.diff(starts, append=len(offsets)))

    def table(self) -> Reals:
        tables = [self.values(k, np.arange(piece.size)) for k, piece in enumerate(self.pieces)]
        return np.concatenate(tables)

    def error(self) -> float:
        samples = enumerate(piece.samples() for piece in self.pieces)
        return max(float(np.abs(self.values(k, at) - values).max()) for k, (at, values) in samples)


def fixed_point(
    whole: Block,
    degree: int,
    allowed: Callable[[Block], float],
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


def _slope(fit: Fit) -> float:
    """A bound on the derivative in u."""
    return float(np.abs(fit.coefficients) @ np.arange(len(fit.coefficients)))


def _shifted(coefficients: Reals, shift: float) -> Reals:
    """The coefficients of p(u + shift)."""
    powers = range(len(coefficients))
    binomials = [[math.comb(n, k) * shift ** max(n - k, 0) for n in powers] for k in powers]
    return np.asarray(binomials @ coefficients)


def _cover(
    whole: Block, degree: int, allowed: Callable[[Block], float], most_pieces: int
) -> list[Fit] | None:
    fits: list[Fit] = []
    waiting = [whole]
    while waiting:
        if len(fits) + len(waiting) > most_pieces:
            return None
        block = waiting.pop()
        if (tolerance := allowed(block)) == math.inf:
            fits.append(Fit(block, np.zeros(degree + 1), 0.0, tolerance))
            continue
        nodes, solver = _nodes(block.size, degree)
        at_nodes = block.at(nodes)
        fit = solver @ at_nodes
        # The nodes turn most blocks down before every site has to be looked at.
        misfit = _misfit(fit, block, nodes, at_nodes)
        if misfit <= _FIT_SHARE * tolerance and len(nodes) < block.size:
            misfit = _misfit(fit, block, *block.samples())
        if misfit <= _FIT_SHARE * tolerance:
            fits.append(Fit(block, fit, misfit, tolerance))
        elif block.bits:
            waiting += reversed(block.halves())
        else:
            return None
    return fits


def _misfit(fit: Reals, block: Block, offsets: Integers, values: Reals) -> float:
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
