"""Szegedy's walk on a Cartesian mesh. Its part along the coin's |0…0⟩ is the leapfrog scheme."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from qnr_kernels.circuits.amplified import Amplified, amplified
from qnr_kernels.circuits.axes import Axes, Axis
from qnr_kernels.circuits.gate import Gate
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.operation import Operation
from qnr_kernels.circuits.preparation import Preparation
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.reflection import Reflection
from qnr_kernels.circuits.shift import Shift
from qnr_kernels.circuits.state import Wire, coin_wires
from qnr_kernels.kernels.recipes import Recipe
from qnr_kernels.kernels.space.walls import Clearance
from qnr_kernels.physics.space.loading import Factor, Loading, OfCells
from qnr_kernels.physics.space.radial import Radial

DIRECTION = SIGN, _LOW, _HIGH = coin_wires(3)
"""Its value is 2 · axis + sign, where sign 1 is up the axis."""
LEAK, CLEAR = Wire("leak"), Wire("clear")

_MOST_TABULATED = 5
"""Qubits of an axis."""
_THIRD = 2 * math.asin(3**-0.5)


@dataclass(frozen=True)
class SpaceWalk:
    """The coin is the direction, and then a lapse qubit for each factor of sin θ."""

    loading: Loading
    wall_signs: tuple[int, ...]
    factors: tuple[Factor, ...]
    leak_angles: tuple[OfCells, OfCells]
    """For a whole step, and for the half of one that comes before the readout."""
    recipe: Recipe

    @property
    def qubits(self) -> int:
        """Of one axis."""
        return self.loading.problem.qubits

    @cached_property
    def axes(self) -> Axes:
        return tuple(Axis(name, self.qubits) for name in ("grid_x", "grid_y", "grid_z"))

    @cached_property
    def coin(self) -> tuple[Wire, ...]:
        return coin_wires(len(DIRECTION) + len(self.factors))

    @cached_property
    def pulse(self) -> Preparation:
        return Preparation(Profile(self.loading.pulse, self.axes), (), self.recipe.preparation)

    @cached_property
    def rotations(self) -> tuple[Multiplexer, ...]:
        each = zip(self.coin[len(DIRECTION) :], self.factors, strict=True)
        return tuple(self._turn(wire, f.angles, DIRECTION * f.on_faces) for wire, f in each)

    @cached_property
    def leaks(self) -> tuple[Multiplexer, ...]:
        return tuple(self._turn(LEAK, angles) for angles in self.leak_angles)

    @cached_property
    def computed_pulse(self) -> Amplified | None:
        """The pulse with no table, where squared distances give it and a table would be long."""
        how, profile = self.recipe.preparation, self.pulse.amplitudes
        possible = isinstance(self.loading.pulse, Radial) and how.tolerance and how.method is None
        return amplified(profile, how) if possible and self.qubits > _MOST_TABULATED else None

    @property
    def preparation_probability(self) -> float:
        return self.computed_pulse.probability if self.computed_pulse else 1.0

    def preparation(self) -> Kernel:
        if self.computed_pulse:
            return self.computed_pulse.kernel
        return Kernel((self.pulse,), "preparation")

    def lapse(self) -> Kernel:
        return Kernel(self.rotations, "lapse")

    def advection(self) -> Kernel:
        """Where every lapse qubit is 1, move one site and turn round. A wall is a mirror."""
        operations: list[Operation] = []
        moving = tuple((wire, 1) for wire in self.coin[len(DIRECTION) :])
        for number, (axis, wall_sign) in enumerate(zip(self.axes, self.wall_signs, strict=True)):
            controls = (*moving, (_LOW, number & 1), (_HIGH, number >> 1))
            clearance = Clearance(axis, SIGN, controls, CLEAR)
            # A wave that has moved and turned round finds its way clear again.
            operations += [
                replace(clearance, wall_sign=wall_sign),
                Shift(axis, SIGN, CLEAR, decomposition=self.recipe.advection),
                Gate("cx", (CLEAR, SIGN)),
                clearance,
            ]
        return Kernel(tuple(operations), "advection")

    def reflection(self) -> Kernel:
        """About the state with lapse 0 and an equal share of the six directions."""
        spread, gather = _spreading()
        return Kernel((gather, Reflection((), self.coin), spread), "reflection")

    def leakage(self, *, last: bool = False) -> Kernel:
        """It damps every state of the coin alike, which in one dimension reflects nothing."""
        return Kernel((self.leaks[last],), "leakage")

    def step(self) -> Kernel:
        """Between steps the direction is gathered, so that the coin at rest is |0…0⟩."""
        reflection = Kernel((Reflection((), self.coin),), "reflection")
        return Kernel((*self._move, reflection, self.leakage()), grid=self.axes)

    def last_step(self) -> Kernel:
        """The readout measures the reflection, and so has no need to apply it."""
        return Kernel((*self._move, self.leakage(last=True)), grid=self.axes)

    @cached_property
    def _move(self) -> tuple[Kernel, ...]:
        spread, gather = _spreading()
        undone = Kernel(tuple(turn.inverse() for turn in reversed(self.rotations)), "lapse")
        return spread, self.lapse(), self.advection(), undone, gather

    def _turn(self, wire: Wire, angles: OfCells, selects: tuple[Wire, ...] = ()) -> Multiplexer:
        profile = Profile(angles, self.axes, len(selects))
        return Multiplexer("Y", (wire,), profile, selects, self.recipe.rotation)


def _spreading() -> tuple[Kernel, Kernel]:
    """From |000⟩ to an equal share of the six directions, and back."""
    low = (Gate("x", (_HIGH,)), Gate("ch", (_HIGH, _LOW)), Gate("x", (_HIGH,)), Gate("h", (SIGN,)))
    there, back = (Gate("ry", (_HIGH,), (angle,)) for angle in (_THIRD, -_THIRD))
    return Kernel((there, *low), "reflection"), Kernel((*low, back), "reflection")
