"""Static spacetimes ds² = −α²dt² + ψ⁴(dx² + dy² + dz²), with holes on the z axis."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.errors import InputError
from qnr_kernels.physics.expression import Expression
from qnr_kernels.physics.space.radial import Radial

Function = Callable[[Reals, Reals, Reals], Reals]
OfMetric = Callable[[Reals, Reals], Reals]

_SYMMETRY_POINTS = 400
_ROUNDING = 1e-10


class Spacetime(ABC):
    """A scalar field on it obeys ρ ∂t²Φ = ∇·(k ∇Φ), with ρ = ψ⁶/α and k = αψ²."""

    separation: float
    """The holes are at z = ±separation/2."""
    unit_stiffness: ClassVar[bool] = False
    """Whether k is 1 everywhere."""

    @abstractmethod
    def metric(self, x: Reals, y: Reals, z: Reals) -> tuple[Reals, Reals]:
        """α and ψ. Inside a horizon α may be anything up to 0."""

    def mirrors(self, extent: float) -> tuple[bool, ...]:
        """For each axis, whether reversing it leaves the metric as it is."""
        return (True, True, True)

    def radial(self, of: OfMetric, half_cell: float, floor: float) -> Radial | None:
        """A function of α and ψ on a uniform mesh, if squared distances can give it.

        It is constant where α is below `floor`.
        """
        return None


@dataclass(frozen=True)
class Schwarzschild(Spacetime):
    """In isotropic coordinates, where the horizon is at r = M/2."""

    mass: float = 1.0
    separation: float = 0.0

    def metric(self, x: Reals, y: Reals, z: Reals) -> tuple[Reals, Reals]:
        return self.at_radius(np.sqrt(x * x + y * y + z * z))

    def at_radius(self, radius: Reals) -> tuple[Reals, Reals]:
        depth = self.mass / (2 * np.maximum(radius, self.mass / 2))
        return (1 - depth) / (1 + depth), 1 + depth

    def radial(self, of: OfMetric, half_cell: float, floor: float) -> Radial:
        return Radial(lambda q: of(*self.at_radius(half_cell * np.sqrt(q))))


@dataclass(frozen=True)
class Binary(Spacetime):
    """Two extremal holes of mass M/2, held at rest by their charges (Majumdar–Papapetrou)."""

    mass: float = 1.0
    separation: float = 1.0
    unit_stiffness = True

    def metric(self, x: Reals, y: Reals, z: Reals) -> tuple[Reals, Reals]:
        across, half = x * x + y * y, self.separation / 2
        wells = [self.well(np.sqrt(across + (z - hole) ** 2)) for hole in (-half, half)]
        return self.in_well(wells[0] + wells[1])

    def well(self, distance: Reals) -> Reals:
        """One hole's term of ψ²."""
        return np.asarray(self.mass / (2 * np.maximum(distance, 1e-30 * self.mass)))

    @staticmethod
    def in_well(depth: Reals) -> tuple[Reals, Reals]:
        return 1 / (1 + depth), np.sqrt(1 + depth)

    def radial(self, of: OfMetric, half_cell: float, floor: float) -> Radial | None:
        place = self.separation / 2 / half_cell
        if abs(place - (hole := round(place))) > _ROUNDING * place:
            return None
        nearest = (self.mass / (2 * (1 / floor - 1) * half_cell)) ** 2

        def well(squares: Reals) -> Reals:
            return self.well(half_cell * np.sqrt(np.maximum(squares, nearest)))

        if not hole:
            return Radial(lambda q: of(*self.in_well(2 * well(q))))
        return Radial(lambda depth: of(*self.in_well(depth)), ((0, 0, -hole), (0, 0, hole)), well)


@dataclass(frozen=True)
class OwnSpacetime(Spacetime):
    """A user's functions of three arrays, or formulas in the distance r from the origin."""

    alpha: Function | str
    psi: Function | str
    separation: float = 0.0

    def metric(self, x: Reals, y: Reals, z: Reals) -> tuple[Reals, Reals]:
        points = np.broadcast_arrays(x, y, z)
        alpha, psi = _values("alpha", self.alpha, points), _values("psi", self.psi, points)
        # A puncture, where ψ is infinite, lies inside a horizon.
        inside = (alpha <= 0) | (psi == np.inf)
        broken = ~inside & ~(np.isfinite(alpha) & (psi > 0))
        if broken.any():
            place = ", ".join(f"{axis[broken][0]:.4g}" for axis in points)
            raise InputError(
                f"alpha is {alpha[broken][0]:g} and psi is {psi[broken][0]:g} at ({place}); both "
                "must be finite and positive, but for alpha ≤ 0 inside a horizon"
            )
        return np.where(inside, 0.0, alpha), np.where(inside, 1.0, psi)

    def mirrors(self, extent: float) -> tuple[bool, ...]:
        generator = np.random.default_rng(0)
        scales = extent * np.geomspace(1e-3, 1, _SYMMETRY_POINTS)
        points = generator.uniform(-1, 1, (3, _SYMMETRY_POINTS)) * scales
        here = self.metric(*points)
        images = (self.metric(*(points * signs[:, None])) for signs in 1 - 2 * np.eye(3))
        return tuple(np.allclose(image, here, _ROUNDING, _ROUNDING) for image in images)


def _values(name: str, function: Function | str, points: tuple[Reals, ...]) -> Reals:
    if isinstance(function, str):
        try:
            formula = Expression(function)
        except InputError as error:
            raise InputError(str(error).replace("--metric", f"--{name}")) from None
        return formula(np.sqrt(np.sum(np.square(points), axis=0)))[0]
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(function(*points))
        return np.broadcast_to(values.astype(float, casting="same_kind"), points[0].shape)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} must take three NumPy arrays, x, y and z, and give real values of their "
            f"shape: {str(error).splitlines()[0]}"
        ) from error
