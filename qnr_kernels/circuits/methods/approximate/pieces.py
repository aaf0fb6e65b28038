"""A short Walsh series on each of some dyadic pieces, which are small where the profile bends.

One series for the whole profile pays everywhere for its sharpest feature, and this does not. With
Z on the flag of a piece, flag · g = g/2 − Z·g/2. The first halves of all pieces add up to a single
series, so a term costs about one CNOT although it is controlled.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.circuits.methods.approximate.blocks import Block, Chords
from qnr_kernels.circuits.methods.approximate.flags import (
    SPLIT_GATES,
    Visit,
    flag_qubits,
    flag_walk,
    step_synthesis,
)
from qnr_kernels.circuits.methods.approximate.reach import Limit, within_reach
from qnr_kernels.circuits.methods.approximate.series import Series, truncated
from qnr_kernels.circuits.operation import Synthesis
from qnr_kernels.circuits.profile import Profile

MAX_PIECES = 512
_PART_BITS = 7
_MOST_TERMS = 256
_CNOTS_A_TERM = 1.2
_PROMISING = 1.15
"""Halves that cost this much more than their block may still win once they are split too."""


class Piece(NamedTuple):
    block: Block
    chords: Chords
    series: Series
    error: float

    @property
    def gates(self) -> int:
        """An estimate, with the two CNOTs from the flag."""
        return round(_CNOTS_A_TERM * len(self.series.masks)) + 2 * bool(len(self.series.masks))

    def pruned(self, tolerance: float) -> "Piece":
        return Piece(self.block, self.chords, *truncated(self.chords, tolerance, _MOST_TERMS))


@dataclass
class _Search:
    """Halve each block that misses the tolerance, or that is cheaper in halves."""

    tolerance: float
    splits_left: int

    def cover(self, block: Block) -> list[Piece] | None:
        """The pieces of a block, or None if the splits run out."""
        return self._refined(block, self._fit(block))

    def _refined(self, block: Block, whole: Piece | None) -> list[Piece] | None:
        unsplit = [whole] if whole else None
        if not (self.splits_left and block.bits) or (whole and whole.gates <= 2 * SPLIT_GATES):
            return unsplit
        low, high = ((half, self._fit(half)) for half in block.halves())
        if whole and low[1] and high[1] and _gates([low[1], high[1]]) > _PROMISING * whole.gates:
            return unsplit
        before = self.splits_left
        self.splits_left -= 1
        first = self._refined(*low)
        second = first and self._refined(*high)
        if first and second and not (whole and whole.gates <= _gates(first + second)):
            return first + second
        self.splits_left = before
        return unsplit

    def _fit(self, block: Block) -> Piece | None:
        chords = block.chords(min(_PART_BITS, block.bits))
        if not chords.spread.max() <= self.tolerance:
            return None
        series, error = truncated(chords, self.tolerance, _MOST_TERMS, prune=False)
        return Piece(block, chords, series, error) if error <= self.tolerance else None


def _gates(cover: Sequence[Piece]) -> int:
    return sum(piece.gates for piece in cover) + SPLIT_GATES * (len(cover) - 1)


def pieces(angles: Profile, tolerance: float, most_gates: int | None = None) -> Synthesis:
    """The cheapest cover found. Each halving of a piece but the first takes a work qubit."""
    whole = Block.whole(angles)
    splits = MAX_PIECES - 1
    if most_gates is not None:
        splits = min(splits, most_gates // SPLIT_GATES)
    limit = Limit("pieces", f"{splits + 1} pieces")
    cover = within_reach(
        lambda allowed: _Search(allowed, splits).cover(whole),
        tolerance,
        limit,
        explain=most_gates is None,
    )
    # The search leaves out the shared series, which can tip the balance on a small grid.
    covers = filter(None, (_Search(tolerance, 0).cover(whole), cover))
    options = (_synthesis([piece.pruned(tolerance) for piece in c], angles) for c in covers)
    best = min(options, key=lambda option: option.counts.totals.two_qubit)
    if not best.error <= tolerance:
        raise limit.refusal(tolerance, best.error)
    return best


def _synthesis(cover: Sequence[Piece], angles: Profile) -> Synthesis:
    def realised() -> Reals:
        return np.concatenate([piece.series.table() for piece in cover])

    error = max(piece.error for piece in cover)
    if angles.tabulable:
        error = float(np.abs(realised() - angles.table).max())
    gates = cover[0].series.rotation() if len(cover) == 1 else _flagged(cover, angles.qubits)
    return replace(gates, realised=realised, error=error)


def _flagged(cover: Sequence[Piece], target: int) -> Synthesis:
    used = [piece for piece in cover if len(piece.series.masks)]
    blocks = [piece.block for piece in used]
    parts: list[tuple[Synthesis, Sequence[int]]] = []
    parts.append((_half_of_all(used, target).rotation(), range(target + 1)))
    for step in flag_walk(blocks, target + 1):
        if isinstance(step, Visit):
            series = used[step.piece].series
            flip = (step_synthesis("cx", 2), (step.flag, target))
            half = replace(series, coefficients=-series.coefficients / 2)
            parts += [flip, (half.rotation(), [*range(series.bits), target]), flip]
        else:
            parts.append((step_synthesis(step[0], len(step[1])), step[1]))
    return Synthesis.joined(target + 1 + flag_qubits(blocks), parts)


def _half_of_all(used: Sequence[Piece], bits: int) -> Series:
    every = [piece.series for piece in used]
    masks, places = np.unique(np.concatenate([s.masks for s in every]), return_inverse=True)
    sums = np.bincount(places, np.concatenate([s.coefficients for s in every]))
    return Series(bits, masks, sums / 2)
