"""A function of the distances from some centres, in fixed point and with no table of the grid."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qnr_kernels.arrays import Integers, Reals, integers
from qnr_kernels.circuits.methods.approximate.blocks import DyadicBlock, edges_of
from qnr_kernels.circuits.methods.corrected.adders import add
from qnr_kernels.circuits.methods.corrected.distances import Distance
from qnr_kernels.circuits.methods.corrected.horner import (
    MAX_DEGREE,
    MAX_PIECES,
    fewest_toffolis,
    horner,
)
from qnr_kernels.circuits.methods.corrected.polynomials import FixedPoint
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.steps import Step, Workspace
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.physics.space.radial import Radial

_SAMPLES = 1 << 14
_MOST_SLACK = 2.0**12
"""How much looser than the tightest a piece may be, where its errors matter less."""
_MOST_BITS = 61


def sample_cells(radial: Radial, sizes: Sequence[int], seed: int) -> list[Integers]:
    """The corners, cells spread evenly, and cells at every scale of distance from each centre."""
    generator, ends = np.random.default_rng(seed), 1 << np.array(sizes)[:, None]
    cells = [
        (np.arange(8) >> np.arange(3)[:, None] & 1) * ends,
        generator.random((3, _SAMPLES)) * ends,
    ]
    for centre in radial.centres:
        ways = generator.normal(size=(3, _SAMPLES))
        radii = np.geomspace(0.1, 2 * ends.max(), _SAMPLES)
        around = np.array(centre)[:, None] / 2 + ways / np.linalg.norm(ways, axis=0) * radii
        cells.append(np.abs(around))
    return list(np.minimum(np.hstack(cells).astype(np.int64), ends - 1))


def fitted(
    function: Callable[[Integers], Reals],
    bits: int,
    allowed: Callable[[DyadicBlock], float],
    most_bits: int = _MOST_BITS,
) -> FixedPoint:
    """The cheapest curve through a function of a register, which may have up to `most_bits`."""
    with np.errstate(all="ignore"):
        whole = DyadicBlock.whole(Profile(function, bits))
        curve = fewest_toffolis(whole, allowed) if bits <= most_bits else None
    if curve is None:
        raise NotApplicableError(
            f"the arithmetic method cannot reach this tolerance within {MAX_PIECES:,} pieces of "
            f"degree {MAX_DEGREE} and 60-bit words; raise --tolerance"
        )
    return curve


@dataclass(frozen=True, eq=False)
class RadialPart:
    """scale · outer(Σ inner(q)). Its error, times `weight` at the cell, is within the tolerance."""

    radial: Radial
    sizes: tuple[int, ...]
    tolerance: float
    scale: float
    weight: Callable[[Sequence[Integers]], Reals]

    @cached_property
    def distances(self) -> list[Distance]:
        return [Distance(self.sizes, at, self.radial.on_faces) for at in self.radial.centres]

    @property
    def outer(self) -> FixedPoint:
        return self._curves[0]

    def values(self, indices: Sequence[Integers], rows: Integers) -> Integers:
        return self.outer.values(self._argument(indices, rows))

    def cells_to_check(self, cells: Sequence[Integers]) -> tuple[Integers, Integers]:
        """Cells and directions for the gate check: in each piece, and near each of its ends."""
        own = list(zip(self._curves[1] or [self.outer], self.distances, strict=True))
        aimed = np.hstack([distance.cells_near(curve.near_ends) for curve, distance in own])
        pool = np.hstack([cells, aimed])
        # The last direction has no face, and so keeps the distance that was aimed at.
        rows = np.append(np.arange(len(cells[0])) % 8, np.full(aimed.shape[1], 7))
        pieces = [curve.pieces_at(distance.values(list(pool), rows)) for curve, distance in own]
        pieces.append(self.outer.pieces_at(self._argument(list(pool), rows)))
        firsts = (np.unique(each, return_index=True)[1] for each in pieces)
        chosen = np.unique(np.hstack([*firsts, np.arange(len(cells[0]), len(rows))]))
        return pool[:, chosen], rows[chosen]

    def _argument(self, indices: Sequence[Integers], rows: Integers) -> Integers:
        arguments = [distance.values(indices, rows) for distance in self.distances]
        if inner := self._curves[1]:
            each = zip(inner, arguments, self._shifts(inner), strict=True)
            arguments = [curve.values(argument) >> shift for curve, argument, shift in each]
        return np.asarray(sum(arguments[1:], arguments[0]))

    def compute(
        self, space: Workspace, axes: Sequence[Sequence[int]], direction: Sequence[int]
    ) -> tuple[list[Step], list[int]]:
        outer, inner = self._curves
        steps: list[Step] = []
        terms = []
        for k, distance in enumerate(self.distances):
            gates, term = distance.compute(space, axes, direction)
            steps += gates
            if inner:
                gates, result = horner(inner[k], space, term)
                steps += gates
                term = result[self._shifts(inner)[k] :]
            terms.append(term)
        argument = terms[0]
        if inner:
            argument += space.take(self._sum_bits(inner) - len(argument))
            steps += [step for term in terms[1:] for step in add(space, term, argument)]
        gates, result = horner(outer, space, argument)
        return steps + gates, result

    @cached_property
    def _curves(self) -> tuple[FixedPoint, list[FixedPoint]]:
        radial, cells = self.radial, sample_cells(self.radial, self.sizes, seed=0)
        rows = np.arange(len(cells[0])) % 8
        squares = [distance.squares(cells, rows).astype(float) for distance in self.distances]
        weights = np.broadcast_to(self.weight(cells), rows.shape)

        def outer(argument: Reals) -> Reals:
            return self.scale * radial.outer(argument)

        if (inner := radial.inner) is None:
            return _of_distance(outer, self.distances[0], squares[0], weights, self.tolerance), []
        terms = np.array([inner(q) for q in squares])
        if not terms.min() > 0:
            raise NotApplicableError(
                "the arithmetic method needs each centre's term to be positive"
            )
        sums, share = terms.sum(axis=0), self.tolerance / 2
        slopes = np.abs(outer(sums * (1 + 1e-4)) - outer(sums * (1 - 1e-4))) / (2e-4 * sums)
        # Where `outer` is flat a term must still be positive, and nearly right.
        sensitivities = np.maximum(slopes * weights, 1e3 * share / terms.min())
        curves = [
            _of_distance(inner, distance, q, sensitivities, share / len(squares))
            for distance, q in zip(self.distances, squares, strict=True)
        ]
        unit = max(curve.unit for curve in curves)

        def depth(total: Integers) -> Reals:
            return np.asarray(unit * total)

        allowed = _allowance(sums, weights, share, depth, sums.min() / 2)
        return fitted(lambda total: outer(depth(total)), self._sum_bits(curves), allowed), curves

    @staticmethod
    def _shifts(inner: Sequence[FixedPoint]) -> list[int]:
        """The bits to drop from each term, which bring all to the coarsest unit."""
        return [round(math.log2(max(c.unit for c in inner) / curve.unit)) for curve in inner]

    def _sum_bits(self, inner: Sequence[FixedPoint]) -> int:
        each = zip(inner, self._shifts(inner), strict=True)
        return max(c.widths[0] - shift for c, shift in each) + max(len(inner) - 2, 0)


def _of_distance(
    function: Callable[[Reals], Reals],
    distance: Distance,
    squares: Reals,
    weights: Reals,
    tolerance: float,
) -> FixedPoint:
    def square(argument: Integers) -> Reals:
        return np.maximum(distance.squares_of(argument), 0).astype(float)

    allowed = _allowance(squares, weights, tolerance, square)
    bits = distance.bits  # A distance is worked out in integers of any width, so none is too wide.
    return fitted(lambda argument: function(square(argument)), bits, allowed, most_bits=bits)


def _allowance(
    keys: Reals,
    weights: Reals,
    tolerance: float,
    key_of: Callable[[Integers], Reals],
    lowest: float = 0,
) -> Callable[[DyadicBlock], float]:
    """The error that a block may have, by the heaviest sample within a factor of 2 of it.

    One that is above them all, or below `lowest`, holds no cell and may have any.
    """
    order = np.argsort(keys)
    keys, weights = keys[order], np.maximum(weights[order], weights.max() / _MOST_SLACK)

    def allowed(block: DyadicBlock) -> float:
        low, high = key_of(integers(edges_of([block]), block.profile.qubits))
        if low > 2 * keys[-1] or high < lowest:
            return math.inf
        near = weights[np.searchsorted(keys, low / 2) : np.searchsorted(keys, 2 * high, "right")]
        return float(tolerance / (near if len(near) else weights).max())

    return allowed
