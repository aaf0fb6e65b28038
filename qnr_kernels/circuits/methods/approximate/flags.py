"""A walk over dyadic pieces that raises a flag qubit for each in turn (unary iteration)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qnr_kernels.circuits.methods.approximate.blocks import DyadicBlock
from qnr_kernels.circuits.steps import Step

SPLIT_GATES = 7
"""The two-qubit gates that it takes to flag both halves of a flagged block."""


class Visit(NamedTuple):
    """The moment at which qubit `flag` is 1 on one piece and 0 elsewhere."""

    piece: int
    flag: int


def flag_qubits(pieces: Sequence[DyadicBlock]) -> int:
    """The work qubits that the walk needs. The top bit is its own flag."""
    return max([0, *(piece.profile.qubits - piece.bits - 1 for piece in pieces)])


def flag_walk(
    pieces: Sequence[DyadicBlock], first_work: int, *, ands: bool = False
) -> Iterator[Step | Visit]:
    """The gates and visits for disjoint pieces, none of them the whole profile."""

    def half(numbers: list[int], bit: int, value: int) -> list[int]:
        return [number for number in numbers if pieces[number].start >> bit & 1 == value]

    def inside(numbers: list[int], bits: int, flag: int, work: int) -> Iterator[Step | Visit]:
        if not numbers:
            return
        if pieces[numbers[0]].bits == bits:
            yield Visit(numbers[0], flag)
            return
        bit = bits - 1
        on = (flag, bit, work)
        yield from (("x", (bit,)), ("and" if ands else "rccx", on), ("x", (bit,)))
        # The two Toffolis fire on opposite halves, so each needs its own phase undone.
        yield from () if ands else [("sdg", (work,))]
        yield from inside(half(numbers, bit, 0), bit, work, work + 1)
        yield ("cx", (flag, work))
        yield from inside(half(numbers, bit, 1), bit, work, work + 1)
        yield from [("unand", on)] if ands else [("s", (work,)), ("rccx", on)]

    if pieces:
        top, numbers = pieces[0].profile.qubits - 1, list(range(len(pieces)))
        yield ("x", (top,))
        yield from inside(half(numbers, top, 0), top, top, first_work)
        yield ("x", (top,))
        yield from inside(half(numbers, top, 1), top, top, first_work)
