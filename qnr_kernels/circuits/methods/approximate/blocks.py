"""Dyadic blocks of a profile, the sites at which they are checked, and their chords."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qnr_kernels.arrays import MOST_INDEX_BITS, Integers, Reals, integers
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.physics.space.radial import Radial

_FEWEST_SAMPLES_A_PART = 8
_FEWEST_SAMPLES = 1024
_MOST_RADIAL_QUBITS = 12
_SAMPLED_BITS = 16
"""Samples are never further apart than the sites of a grid of this many qubits."""


class BlockSamples(NamedTuple):
    """A block cut into equal parts, with values[part, k] at `offsets[k]` into each."""

    offsets: Integers
    values: Reals


class Chords(NamedTuple):
    """A straight line on each part of a block, as a sum over the bits that index a part's sites.

    The line is rows[0] + Σ rows[1 + b] · (−1)^(bit b), and lies within `spread` of the profile.
    """

    rows: Reals
    spread: Reals


@dataclass(frozen=True)
class DyadicBlock:
    """2^bits neighbouring entries of a profile, whose select qubits count as its top bits."""

    profile: Profile
    start: int
    bits: int

    @classmethod
    def whole(cls, profile: Profile) -> "DyadicBlock":
        if profile.support is not None and not profile.tabulable:
            raise NotApplicableError(
                "a few isolated sites cannot be approximated on a grid this large; use an exact "
                "method"
            )
        if isinstance(profile.function, Radial) and profile.grid_qubits > _MOST_RADIAL_QUBITS:
            raise NotApplicableError(
                "this method takes a function of one axis; for three, use the arithmetic method"
            )
        return cls(profile, 0, profile.qubits)

    @property
    def size(self) -> int:
        return 1 << self.bits

    def halves(self) -> tuple["DyadicBlock", "DyadicBlock"]:
        low, high = (self.start, self.start + self.size // 2)
        return DyadicBlock(self.profile, low, self.bits - 1), DyadicBlock(
            self.profile, high, self.bits - 1
        )

    def at(self, offsets: Integers) -> Reals:
        return self.profile.entries(self.start + integers(offsets, self.profile.qubits))

    def samples(self, part_bits: int = 0) -> BlockSamples:
        """Every entry if there is a table. If not, both ends of each part and some between."""
        parts, length = 1 << part_bits, self.size >> part_bits
        if self.profile.tabulable:
            values = self.profile.table[self.start : self.start + self.size]
            return BlockSamples(np.arange(length), values.reshape(parts, length))
        everywhere = length << _SAMPLED_BITS >> self.profile.grid_qubits
        count = min(max(_FEWEST_SAMPLES_A_PART, _FEWEST_SAMPLES // parts, everywhere) + 1, length)
        offsets = nearest_offsets(np.linspace(0, float(length - 1), count), length)
        starts = length * integers(np.arange(parts), self.bits)
        return BlockSamples(offsets, self.at(starts[:, None] + offsets))

    def chords(self, part_bits: int) -> Chords:
        offsets, values = self.samples(part_bits)
        slopes = (values[:, -1] - values[:, 0]) / max(offsets[-1], 1)
        bends = values - np.outer(slopes, offsets - offsets[-1] / 2)
        lowest, highest = bends.min(axis=1), bends.max(axis=1)
        weights = -(2.0 ** np.arange(self.bits - part_bits)) / 2
        rows = np.vstack([(lowest + highest) / 2, np.outer(weights, slopes)])
        return Chords(rows, (highest - lowest) / 2)


def nearest_offsets(places: Reals, size: int) -> Integers:
    """Into a block of some size. Past 2^53 entries, the float of the last lies beyond the block."""
    if float(size - 1) < size:
        return np.rint(places).astype(np.int64)
    return integers([min(round(p), size - 1) for p in places.tolist()], size.bit_length() - 1)


def require_short_index(profile: Profile, method: str, other: str) -> None:
    """For a method that holds masks or phases of the whole index in NumPy's integers."""
    if profile.qubits > MOST_INDEX_BITS:
        raise NotApplicableError(
            f"the {method} method is limited to 2^{MOST_INDEX_BITS} values, and this has "
            f"2^{profile.qubits}; use the {other} method"
        )


def edges_of(blocks: Sequence[DyadicBlock]) -> tuple[int, ...]:
    return tuple(end for block in blocks for end in (block.start, block.start + block.size - 1))


def piecewise(
    blocks: Sequence[DyadicBlock], values: Callable[[int, Integers], Reals], indices: Integers
) -> Reals:
    """Some entries of a function that is given by the number of a block and offsets into it."""
    result = np.zeros(len(indices))
    for number, block in enumerate(blocks):
        inside = indices >> block.bits == block.start >> block.bits
        if inside.any():
            result[inside] = values(number, integers(indices[inside] - block.start, block.bits))
    return result
