"""The angle whose half has a given cosine: a polynomial of the cell, times a radial function."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.methods.approximate.blocks import DyadicBlock
from qnr_kernels.circuits.methods.corrected.adders import add
from qnr_kernels.circuits.methods.corrected.horner import horner
from qnr_kernels.circuits.methods.corrected.polynomials import FixedPoint
from qnr_kernels.circuits.methods.corrected.products import multiplied, multiply, signed
from qnr_kernels.circuits.methods.corrected.radial import RadialPart, fitted
from qnr_kernels.circuits.methods.rotations import set_bits
from qnr_kernels.circuits.steps import Step, Workspace
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.physics.space.radial import Radial, Triple

PEAK = 0.9
"""The largest amplitude that is aimed for. The arccosine is singular at 1."""
_MOST = 0.96
"""No cell has a larger amplitude, so past it the polynomials may be anything."""
_STEEPEST = 2 / math.sqrt(1 - PEAK**2)


@dataclass(frozen=True, eq=False)
class Arccosine:
    """The RY angle that leaves the amplitude scale · radial on |0⟩."""

    radial: Radial
    scale: float
    mean_square: float
    """Of that amplitude, over the grid."""

    def __call__(self, *indices: Integers) -> Reals:
        return np.asarray(2 * np.arccos(self.scale * self.radial(*indices)))

    def infidelity(self, angle_error: float) -> float:
        """The most that an error in each angle leaves in the state."""
        return angle_error**2 / (4 * self.mean_square)


@dataclass(frozen=True, eq=False)
class AmplitudeAngle:
    """Each monomial multiplies the radial part by coordinates, as shares of the box."""

    wanted: Arccosine
    sizes: tuple[int, ...]
    tolerance: float

    @cached_property
    def _monomials(self) -> tuple[float, list[tuple[int, Triple]]]:
        """A common factor, and each one's whole multiple of it."""
        terms = [
            (weight * 2.0 ** np.dot(powers, np.add(self.sizes, 1)), powers)
            for weight, powers in self.wanted.radial.polynomial
        ]
        common = min(abs(weight) for weight, _ in terms)
        if any(abs(math.remainder(weight / common, 1)) > 1e-12 for weight, _ in terms):
            raise NotApplicableError(
                "the arithmetic method needs a polynomial whose weights are whole multiples of one"
            )
        return common, [(round(weight / common), powers) for weight, powers in terms]

    @cached_property
    def part(self) -> RadialPart:
        common, monomials = self._monomials

        def weight(cells: Sequence[Integers]) -> Reals:
            x, y, z = ((2 * i + 1) / (2 << n) for i, n in zip(cells, self.sizes, strict=True))
            return np.asarray(sum(abs(k) * x**a * y**b * z**c for k, (a, b, c) in monomials))

        tolerance = 0.6 * self.tolerance / _STEEPEST
        scale = self.wanted.scale * common
        return RadialPart(self.wanted.radial, self.sizes, tolerance, scale, weight)

    @cached_property
    def _bits(self) -> int:
        return math.ceil(-math.log2(self.part.outer.unit)) + 1

    @cached_property
    def outer(self) -> FixedPoint:
        """Its argument is the amplitude with the sign bit flipped, which is never negative."""
        unit, zero = self.part.outer.unit, 1 << self._bits - 1

        def allowed(block: DyadicBlock) -> float:
            low, high = (unit * (at - zero) for at in (block.start, block.start + block.size))
            return math.inf if low > _MOST or high < -_MOST else 0.25 * self.tolerance

        return fitted(lambda at: 2 * np.arccos(unit * (at - zero)), self._bits, allowed)

    def values(self, indices: Sequence[Integers], rows: Integers) -> Integers:
        radial, width = self.part.values(indices, rows), self.part.outer.widths[0]
        total = np.full_like(radial, 1 << self._bits - 1)
        for multiple, powers in self._monomials[1]:
            term = radial
            for axis in np.repeat(range(3), powers):
                size = self.sizes[axis]
                term = multiplied(indices[axis] + (1 << size), size + 1, term, width)
            total += multiple * term
        return self.outer.values(total % (1 << self._bits))

    def compute(
        self, space: Workspace, axes: Sequence[Sequence[int]], direction: Sequence[int]
    ) -> tuple[list[Step], list[int]]:
        steps, radial = self.part.compute(space, axes, direction)
        total = space.take(self._bits)
        steps.append(("x", (total[-1],)))
        products: dict[tuple[int, ...], list[int]] = {(): radial}
        for multiple, powers in self._monomials[1]:
            factors: tuple[int, ...] = ()
            for axis in np.repeat(range(3), powers).tolist():
                factor, factors = products[factors], (*factors, axis)
                if factors not in products:
                    products[factors] = space.take(len(factor))
                    steps += multiply(space, [*axes[axis], None], factor, products[factors])
            flips: list[Step] = [("x", (qubit,)) for qubit in total if multiple < 0]
            steps += flips
            for shift in set_bits(abs(multiple)):
                steps += add(space, signed(products[factors], len(total) - shift), total[shift:])
            steps += flips
        gates, result = horner(self.outer, space, total)
        return steps + gates, result
