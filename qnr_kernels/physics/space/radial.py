"""Profiles on a uniform mesh that follow from squared distances, and so need no table."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qnr_kernels.arrays import Integers, Reals

Triple = tuple[int, int, int]
Polynomial = tuple[tuple[float, Triple], ...]
"""Terms: a coefficient, and the powers of x, y and z."""

FACE_STEPS = np.array(
    [[-1, 1, 0, 0, 0, 0, 0, 0], [0, 0, -1, 1, 0, 0, 0, 0], [0] * 4 + [-1, 1, 0, 0]]
)
"""By axis and direction, the half cells from a centre to a face. Directions 6 and 7 are unused."""


@dataclass(frozen=True, eq=False)
class Radial:
    """polynomial(X, Y, Z) · outer(Σ inner(q)), as a function of a cell's three indices.

    Lengths are whole numbers of half cells: the centre of cell i is at X = 2i + 1. The sum is over
    `centres`, and q is the squared distance from each. Both functions are bounded, continuous, and
    smooth but for a few kinks.
    """

    outer: Callable[[Reals], Reals]
    centres: tuple[Triple, ...] = ((0, 0, 0),)
    inner: Callable[[Reals], Reals] | None = None
    """None where there is one centre, and `outer` takes q itself."""
    on_faces: bool = False
    """Whether there is a row for each direction, whose q is measured to that face of the cell."""
    polynomial: Polynomial = ((1.0, (0, 0, 0)),)

    def __call__(self, *indices: Integers) -> Reals:
        point = [2.0 * index + 1 for index in indices]
        if self.on_faces:
            point = [x + steps[:, None] for x, steps in zip(point, FACE_STEPS, strict=True)]
        x, y, z = point
        squares = [(x - a) ** 2 + (y - b) ** 2 + (z - c) ** 2 for a, b, c in self.centres]
        argument = squares[0] if self.inner is None else np.sum([*map(self.inner, squares)], axis=0)
        return evaluated(self.polynomial, x, y, z) * self.outer(argument)


def evaluated(polynomial: Polynomial, x: Reals, y: Reals, z: Reals) -> Reals:
    return np.asarray(sum(weight * x**a * y**b * z**c for weight, (a, b, c) in polynomial))
