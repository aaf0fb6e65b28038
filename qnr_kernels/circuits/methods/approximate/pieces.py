"""A short Walsh series on each of some dyadic pieces, which are small where the profile bends.

One series for the whole profile pays everywhere for its sharpest feature, and this does not. With
Z on the flag of a piece, flag · g = g/2 − Z·g/2. The first halves of all pieces add up to a single
series, so a term costs about one CNOT although it is controlled.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.methods.approximate.blocks import (
    DyadicBlock,
    edges_of,
    piecewise,
    require_short_index,
)
from qnr_kernels.circuits.methods.approximate.flags import (
    SPLIT_GATES,
    Visit,
    flag_qubits,
    flag_walk,
)
from qnr_kernels.circuits.methods.approximate.reach import Limit, within_reach
from qnr_kernels.circuits.methods.approximate.series import Series
from qnr_kernels.circuits.methods.approximate.truncation import Truncation
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.steps import synthesis_of
from qnr_kernels.circuits.synthesis import Synthesis

MAX_PIECES = 512
_PART_BITS = 7
_MOST_TERMS = 256
_MOST_POLISHED = 64
"""More pieces than this take seconds to polish, and gain little."""
_CNOTS_A_TERM = 1.2
_PROMISING = 1.15
"""Halves that cost this much more than their block may still win once they are split too."""


class Piece(NamedTuple):
    block: DyadicBlock
    truncation: Truncation

    @property
    def gates(self) -> int:
        """An estimate, with the two CNOTs from the flag."""
        return round(_CNOTS_A_TERM * self.truncation.terms) + 2 * bool(self.truncation.terms)


@dataclass
class _CoverSearch:
    """Halve each block that misses the tolerance, or that is cheaper in halves."""

    tolerance: float
    splits_left: int

    def cover(self, block: DyadicBlock) -> list[Piece] | None:
        """The pieces of a block, or None if the splits run out."""
        return self._refined(block, self._fit(block))

    def _refined(self, block: DyadicBlock, whole: Piece | None) -> list[Piece] | None:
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

    def _fit(self, block: DyadicBlock) -> Piece | None:
        chords = block.chords(min(_PART_BITS, block.bits))
        if not chords.spread.max() <= self.tolerance:
            return None
        truncation = Truncation.of(chords, self.tolerance, _MOST_TERMS)
        return Piece(block, truncation) if truncation.met else None


def _gates(cover: Sequence[Piece]) -> int:
    return sum(piece.gates for piece in cover) + SPLIT_GATES * (len(cover) - 1)


def pieces(angles: Profile, tolerance: float, most_gates: int | None = None) -> Synthesis:
    """The cheapest cover found. Each halving of a piece but the first takes a work qubit."""
    whole = DyadicBlock.whole(angles)
    require_short_index(angles, "pieces", "arithmetic")
    splits = MAX_PIECES - 1
    if most_gates is not None:
        splits = min(splits, most_gates // SPLIT_GATES)
    limit = Limit("pieces", f"{splits + 1} pieces")
    cover = within_reach(
        lambda allowed: _CoverSearch(allowed, splits).cover(whole),
        tolerance,
        limit,
        explain=most_gates is None,
    )
    # The search leaves out the shared series, which can tip the balance on a small grid.
    unsplit = _CoverSearch(tolerance, 0).cover(whole) if len(cover) > 1 else None
    options = (_synthesis(option, angles) for option in (unsplit, cover) if option)
    best = min(options, key=lambda option: option.counts.totals.two_qubit)
    if not best.error <= tolerance:
        raise limit.refusal(tolerance, best.error)
    return best


def _synthesis(cover: Sequence[Piece], angles: Profile) -> Synthesis:
    few = len(cover) <= _MOST_POLISHED
    polished = {block: terms.polished() if few else terms for block, terms in cover}
    sums = {block: truncation.series() for block, truncation in polished.items()}

    def realised() -> Reals:
        return np.concatenate([series.table() for series in sums.values()])

    def realised_at(indices: Integers) -> Reals:
        return piecewise(list(sums), lambda k, offsets: sums[cover[k].block].at(offsets), indices)

    error = max(truncation.error for truncation in polished.values())
    if angles.tabulable:
        error = float(np.abs(realised() - angles.table).max())
    gates = sums[cover[0].block].rotation() if len(cover) == 1 else _flagged(sums, angles.qubits)
    edges = edges_of(list(sums))
    return replace(gates, realised=realised, realised_at=realised_at, error=error, edges=edges)


def _flagged(sums: Mapping[DyadicBlock, Series], target: int) -> Synthesis:
    blocks = [block for block, series in sums.items() if len(series.masks)]
    parts: list[tuple[Synthesis, Sequence[int]]] = []
    parts.append((_half_of_all(list(sums.values()), target).rotation(), range(target + 1)))
    for step in flag_walk(blocks, target + 1):
        if isinstance(step, Visit):
            series = sums[blocks[step.piece]]
            flip = (_one_gate("cx", 2), (step.flag, target))
            half = replace(series, coefficients=-series.coefficients / 2)
            parts += [flip, (half.rotation(), [*range(series.bits), target]), flip]
        else:
            parts.append((_one_gate(step[0], len(step[1])), step[1]))
    return Synthesis.joined(target + 1 + flag_qubits(blocks), parts)


@cache
def _one_gate(name: str, qubits: int) -> Synthesis:
    return synthesis_of([(name, tuple(range(qubits)))], qubits)


def _half_of_all(every: Sequence[Series], bits: int) -> Series:
    masks, places = np.unique(np.concatenate([s.masks for s in every]), return_inverse=True)
    sums = np.bincount(places, np.concatenate([s.coefficients for s in every]))
    return Series(bits, masks, sums / 2)
