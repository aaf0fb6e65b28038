"""A function of a register, as a piecewise polynomial in the fewest Toffolis (Häner et al., 2018).

Unary iteration loads the piece's coefficients and its size. Swaps then bring the top bits of the
place in the piece to one position, and Horner's rule runs on those.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qnr_kernels.arrays import Integers, integers
from qnr_kernels.circuits.methods.approximate.blocks import Block
from qnr_kernels.circuits.methods.approximate.flags import Visit, flag_qubits, flag_walk
from qnr_kernels.circuits.methods.approximate.polynomials import FixedPoint, fixed_point
from qnr_kernels.circuits.methods.corrected.adders import add
from qnr_kernels.circuits.methods.corrected.products import (
    multiplied,
    multiplier_ands,
    multiply,
    signed,
)
from qnr_kernels.circuits.methods.rotations import set_bits
from qnr_kernels.circuits.steps import Step, Workspace

MAX_DEGREE = 6
MAX_PIECES = 1024
GRAIN = 4 * np.pi
"""Results are whole multiples of this over a power of two, as the phase gradient needs."""
_USUAL_DEGREE = 3
_MOST_REMEMBERED_BITS = 21


@dataclass(frozen=True, eq=False)
class Curve:
    """The gates, and the very numbers that they give."""

    polynomials: FixedPoint

    @classmethod
    def cheapest(cls, whole: Block, allowed: Callable[[Block], float]) -> "Curve | None":
        """From the usual degree down while that saves Toffolis, or else up."""
        best = None
        for degrees in (range(_USUAL_DEGREE, -1, -1), range(_USUAL_DEGREE + 1, MAX_DEGREE + 1)):
            for degree in degrees:
                most = min(best.toffolis, MAX_PIECES) if best else MAX_PIECES
                fitted = fixed_point(whole, degree, allowed, most, GRAIN)
                if fitted and (best is None or cls(fitted).toffolis < best.toffolis):
                    best = cls(fitted)
                elif best or degree <= _USUAL_DEGREE:
                    break
            if best and best.polynomials.degree < _USUAL_DEGREE:
                break
        return best

    @property
    def unit(self) -> float:
        return self.polynomials.unit

    @cached_property
    def widths(self) -> list[int]:
        return self.polynomials.widths()

    @cached_property
    def toffolis(self) -> int:
        """About those of `compute`."""
        digits = self.polynomials.argument_bits
        horner = sum(multiplier_ands(digits, width) for width in self.widths[1:])
        return len(self._sizes) + len(self._swaps) + horner + sum(self.widths[:-1])

    def compute(self, space: Workspace, argument: Sequence[int]) -> tuple[list[Step], list[int]]:
        """The gates and the signed result. They disorder the argument, until they are undone."""
        digits, least = self.polynomials.argument_bits, int(self._sizes.min())
        partials = [space.take(width) for width in self.widths]
        slide = space.take(int(np.ptp(self._sizes)).bit_length() if digits else 0)
        steps = list(self._look_up(space, argument, [*partials, slide]))
        window = [*space.take(max(digits - least, 0)), *argument[max(least - digits, 0) :]]
        with space.borrowed(1) as (spare,):
            for stage, place in self._swaps:
                low, high = window[place], window[place + (1 << stage)]
                product, mix = (slide[stage], high, spare), ("cx", (low, high))
                steps += [mix, ("and", product), ("cx", (spare, low)), ("unand", product)]
                steps += [("cx", (low, high))]
        for total, factor in zip(partials[-2::-1], partials[::-1], strict=False):
            result = space.take(len(factor))
            steps += multiply(space, window[:digits], factor, result)
            steps += add(space, signed(result, len(total)), total)
        return steps, partials[0]

    def values(self, arguments: Integers) -> Integers:
        if self._argument_bits <= _MOST_REMEMBERED_BITS and arguments.size >= 1 << 15:
            return np.asarray(self._table[arguments])
        return self._evaluated(arguments)

    def pieces_at(self, arguments: Integers) -> Integers:
        return np.asarray(np.searchsorted(self._starts, arguments, "right") - 1)

    @property
    def outskirts(self) -> Integers:
        """Near both ends of each piece, where the products and so the carries are largest."""
        lengths = 1 << integers(self._sizes, self._argument_bits)
        return np.append(self._starts + lengths // 16, self._starts + lengths - 1)

    @property
    def _argument_bits(self) -> int:
        return self.polynomials.pieces[0].profile.qubits

    @cached_property
    def _table(self) -> Integers:
        return self._evaluated(np.arange(1 << self._argument_bits))

    def _evaluated(self, arguments: Integers) -> Integers:
        count, coefficients = self.polynomials.argument_bits, self.polynomials.coefficients
        pieces = self.pieces_at(arguments)
        spare, places = self._sizes[pieces] - count, arguments - self._starts[pieces]
        digits = integers(places >> np.maximum(spare, 0), count) << np.maximum(-spare, 0)
        result = coefficients[pieces, -1]
        for power in reversed(range(self.polynomials.degree)):
            product = multiplied(digits, count, result, self.widths[power + 1])
            result = coefficients[pieces, power] + product
        return np.asarray(result)

    @cached_property
    def _starts(self) -> Integers:
        return integers([piece.start for piece in self.polynomials.pieces], self._argument_bits)

    @cached_property
    def _sizes(self) -> Integers:
        return np.array([piece.bits for piece in self.polynomials.pieces])

    @cached_property
    def _swaps(self) -> list[tuple[int, int]]:
        """Each stage slides the bits down by a power of two, or leaves them."""
        digits, span = self.polynomials.argument_bits, int(np.ptp(self._sizes))
        return [
            (stage, place)
            for stage in reversed(range(span.bit_length() if digits else 0))
            for place in range(digits + min((1 << stage) - 1, span - (1 << stage)))
        ]

    def _look_up(
        self, space: Workspace, argument: Sequence[int], registers: Sequence[Sequence[int]]
    ) -> Iterator[Step]:
        pieces, slides = self.polynomials.pieces, self._sizes - self._sizes.min()

        def load(piece: int, *flag: int) -> Iterator[Step]:
            values = [*self.polynomials.coefficients[piece].tolist(), int(slides[piece])]
            for value, register in zip(values, registers, strict=True):
                for bit in set_bits(value % (1 << len(register))):
                    yield "cx" if flag else "x", (*flag, register[bit])

        if len(pieces) == 1:
            yield from load(0)
            return
        with space.borrowed(flag_qubits(pieces)) as flags:
            qubits = [*argument, *flags]
            for step in flag_walk(pieces, len(argument), ands=True):
                if isinstance(step, Visit):
                    yield from load(step.piece, qubits[step.flag])
                else:
                    yield step[0], tuple(qubits[k] for k in step[1])
