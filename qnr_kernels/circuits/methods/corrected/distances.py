"""The squared distance of a cell, or of one of its faces, from a centre."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qnr_kernels.arrays import Integers, integers
from qnr_kernels.circuits.methods.corrected.adders import Bits, add
from qnr_kernels.circuits.methods.corrected.products import (
    add_squares,
    constant,
    signed,
    square_excess,
)
from qnr_kernels.circuits.methods.corrected.tables import LookupTable
from qnr_kernels.circuits.steps import Step, Workspace
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.physics.space.radial import FACE_STEPS, Triple

_EIGHTHS = 3
"""Odd squares differ by multiples of 8, so their sum needs no lower bits."""


@dataclass(frozen=True)
class Distance:
    """A register that holds (q + `excess`) / 2^`dropped`, for q in half cells squared.

    Along each axis the way from the centre is an odd number 2v + 1, or one step more or less. The
    step adds 4v + 3 to its square, with v complemented for a step down.
    """

    sizes: tuple[int, ...]
    """The qubits of each axis."""
    centre: Triple
    on_faces: bool

    def __post_init__(self) -> None:
        if self.on_faces and any(place % 2 for place in self.centre):
            raise NotApplicableError(
                "the arithmetic method needs a face's centre on a cell's corner"
            )

    @cached_property
    def _origins(self) -> list[int]:
        return [(place + 1) // 2 for place in self.centre]

    @cached_property
    def _widths(self) -> list[int]:
        """Of each v, with its sign."""
        ends = zip(self.sizes, self._origins, strict=True)
        return [max((1 << size) - 1 - at, at - 1).bit_length() + 1 for size, at in ends]

    @property
    def dropped(self) -> int:
        return 0 if self.on_faces or any(place % 2 for place in self.centre) else _EIGHTHS

    @property
    def excess(self) -> int:
        return sum(map(square_excess, self._widths))

    @property
    def bits(self) -> int:
        return 2 * max(self._widths) + 2 - self.dropped

    def squares(self, indices: Sequence[Integers], rows: Integers) -> Integers:
        """q itself, for some cells and directions."""
        ways = (2 * index + 1 - place for index, place in zip(indices, self.centre, strict=True))
        if self.on_faces:
            ways = (way + steps[rows] for way, steps in zip(ways, FACE_STEPS, strict=True))
        return np.asarray(sum(self._widened(way) ** 2 for way in ways))

    def values(self, indices: Sequence[Integers], rows: Integers) -> Integers:
        return integers(self.squares(indices, rows) + self.excess >> self.dropped, self.bits)

    def squares_of(self, values: Integers) -> Integers:
        """The q that some values of the register stand for."""
        return (self._widened(values) << self.dropped) - self.excess

    def _widened(self, values: Integers) -> Integers:
        return integers(values, self.bits + self.dropped)

    def cells_near(self, values: Integers) -> list[Integers]:
        """For each value, a cell that has nearly that one. Each axis takes all that it can."""
        left, cells = self.squares_of(values), []
        for size, place in zip(self.sizes, self.centre, strict=True):
            way = np.sqrt(np.maximum(left, 0).astype(float)).astype(np.int64)
            cells.append(np.clip((place + way - 1) // 2, 0, (1 << size) - 1))
            left = left - self._widened(2 * cells[-1] + 1 - place) ** 2
        return cells

    def compute(
        self, space: Workspace, axes: Sequence[Sequence[int]], direction: Sequence[int]
    ) -> tuple[list[Step], list[int]]:
        steps: list[Step] = []
        numbers: list[Bits] = []
        for axis, origin, width in zip(axes, self._origins, self._widths, strict=True):
            moved = space.take(width if origin else 0)
            if origin:
                steps += [*constant(-origin, moved), *add(space, axis, moved)]
            numbers.append(moved or [*axis, None])
        total = space.take(self.bits)
        steps += add_squares(space, numbers, total[_EIGHTHS - self.dropped :])
        if self.on_faces:
            steps += _step_to_face(space, numbers, direction, total)
        for number, place in zip(numbers, self.centre, strict=True):
            if place % 2:
                with space.borrowed(1) as (one,):
                    term = signed([one, one, *number], len(total))
                    steps += [("x", (one,)), *add(space, term, total), ("x", (one,))]
        return steps, total


def _step_to_face(
    space: Workspace, numbers: Sequence[Bits], direction: Sequence[int], total: Sequence[int]
) -> Iterator[Step]:
    columns = [*(FACE_STEPS != 0), FACE_STEPS.any(axis=0), (FACE_STEPS < 0).any(axis=0)]
    table = LookupTable(space, direction, np.array(columns, dtype=np.int64))
    *along, moves, down = (qubit for qubit in table.bits if qubit is not None)
    picked = space.take(max(map(len, numbers)))
    yield from table.load()
    with space.borrowed(1) as (spare,):
        for flag, number in zip(along, numbers, strict=True):
            for bit, into in zip(signed(number, len(picked)), picked, strict=True):
                if bit is not None:
                    product = (flag, bit, spare)
                    yield from (("and", product), ("cx", (spare, into)), ("unand", product))
    yield from (("cx", (down, qubit)) for qubit in picked)
    yield from add(space, signed([moves, moves, *picked], len(total)), total)
