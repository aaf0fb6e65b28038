"""A ringdown in three dimensions: the mesh, the pulse, the absorber and the lags.

Lengths in the rules are widths of the barrier on the spacetime's `Ray`. They were set by comparing
C with that of the equation in one dimension, and know nothing of the frequency.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.errors import InputError
from qnr_kernels.physics.space.geometry import Spacetime
from qnr_kernels.physics.space.mesh import Line
from qnr_kernels.physics.space.radial import Polynomial, evaluated
from qnr_kernels.physics.space.ray import Ray, ray_of
from qnr_kernels.physics.window import check_window

_LAST_LAG, _PULSE_WIDTH = 3.0, 0.19
_DAMPING = 0.88
"""Of a 1/cosh² barrier, to first order in WKB."""
_CORE_DEPTH = 0.7
"""Cells stop shrinking at the radius that lies this far inside the light ring."""
_WIDEST_CELL = 1 / 9
"""In tortoise distance. The absorber starts where the cells grow wider than this."""
_DEEPEST_ABSORBER, _ABSORBER_LENGTH, _ABSORBER_RATE = 1.8, 0.7, 2.1
"""The rate is reached at the absorber's end. A stronger one reflects more than it saves."""
_ECHO_SIZE, _ECHO_DELAY, _ECHO_RISE = 0.01, 0.6, 0.22
"""The mesh's echo from the horizon is this share of the ringing, this long after the way to the
absorber and back, and grows by e in that time."""
_ROUGHNESS = 3e-5
"""The share of the ringing that the mesh scatters at any lag."""
_ROUND = 1e-4
"""The relative spread round the light ring below which a metric is spherical."""
_WALL_CLEARANCE = 2.0
"""Pulse widths by which the last lag must fall short of the way to the wall and back."""


@dataclass(frozen=True)
class SpaceProblem:
    """A pulse at rest, ∝ Im (x + iy)^ℓ. Its centre and width are in tortoise distance."""

    spacetime: Spacetime
    ell: int
    qubits: int
    stretched: bool
    domain_stop: float
    """From the origin to each outer wall."""
    pulse_centre: float
    pulse_width: float
    final_time: float
    fit_start: float
    fit_stop: float

    @classmethod
    def of(
        cls, spacetime: Spacetime, ell: int, qubits: int, *, stretched: bool, **given: float
    ) -> Self:
        """What is not given adapts to what is."""
        ray, hole = ray_of(spacetime), spacetime.separation / 2
        digits = 2 - math.floor(math.log10(ray.width / 2))

        def suggest(name: str, value: float) -> float:
            return given.setdefault(name, round(value, digits))

        # The fundamental is flat over the barrier's top for about √(width / Re ω).
        flat = 0.85 * math.sqrt(ray.width / ((ell + 0.5) * ray.orbit))
        width = suggest("pulse_width", min(_PULSE_WIDTH * ray.width, flat))
        centre = suggest("pulse_centre", 0.0)
        clearance = 1.5 * _WALL_CLEARANCE * width
        first = 2 * abs(centre) + 2 * width
        last = max(2 * abs(centre) + _LAST_LAG * ray.width, given.get("fit_start", 0) + ray.width)
        if "domain_stop" in given:
            room = 2 * (ray.tortoise(given["domain_stop"] - hole) - centre)
            last = min(last, max(room - clearance, first + width))
        last = suggest("fit_stop", given.get("final_time", last))
        last = given.setdefault("final_time", last)
        suggest("fit_start", min(first, given["fit_stop"] * 2 / 3))
        if "domain_stop" not in given:
            extent = round(ray.radius(max(centre, 0) + (last + clearance) / 2) + hole, digits)
            given["domain_stop"] = extent if stretched else _aligned(extent, hole, qubits)
        return cls(spacetime, ell, qubits, stretched, **given)

    def __post_init__(self) -> None:
        check_window(self.fit_start, self.fit_stop, self.final_time)
        if self.pulse_centre < -self.ray.width:
            raise InputError(
                f"--pulse-centre is the tortoise distance from the light ring, and "
                f"{self.pulse_centre:g} is at the horizon; use {-self.ray.width:.2g} or more"
            )
        if self.fit_stop > self.round_trip - _WALL_CLEARANCE * self.pulse_width:
            reach = self.pulse_centre + self.fit_stop / 2 + _WALL_CLEARANCE * self.pulse_width
            stop = 1.01 * (self.ray.radius(reach) + self.spacetime.separation / 2)
            wider = f"--domain-stop {stop:.3g}, or " if reach < self.ray.tortoises[-1] else ""
            raise InputError(
                f"the wave comes back from the outer wall before the fit ends at lag "
                f"{self.fit_stop:g}; use {wider}an earlier --fit-stop"
            )

    def on_mesh(self, qubits: int) -> Self:
        return replace(self, qubits=qubits)

    @cached_property
    def ray(self) -> Ray:
        return ray_of(self.spacetime)

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        """An axis holds only its positive half if the metric has a mirror, as the pulse does."""
        core = self.ray.radius(-_CORE_DEPTH * self.ray.width) if self.stretched else None
        parities, holes = ((-1) ** (self.ell + 1), -1, 1), (0, 0, self.spacetime.separation / 2)
        each = zip(parities, self.spacetime.mirrors(self.domain_stop), holes, strict=True)
        return tuple(
            Line(self.qubits, self.domain_stop, parity * mirrored, core, hole)
            for parity, mirrored, hole in each
        )

    @cached_property
    def absorber(self) -> float:
        """The tortoise distance inside which the wave is damped."""
        ray = self.ray
        inside = ray.tortoises <= 0
        cells = np.max([line.width_at(ray.radii[inside]) for line in self.lines[:2]], axis=0)
        crossings = cells * ray.psis[inside] ** 2 / ray.alphas[inside]
        coarse = ray.tortoises[inside][crossings > _WIDEST_CELL * ray.width]
        return float(coarse.max(initial=-_DEEPEST_ABSORBER * ray.width))

    @cached_property
    def absorber_alphas(self) -> tuple[float, float]:
        """At its end and its start. Past the end the medium is uniform, and nothing is singular."""
        end = self.absorber - _ABSORBER_LENGTH * self.ray.width
        return self.ray.alpha(end), self.ray.alpha(self.absorber)

    def floored(self, alpha: Reals, psi: Reals) -> tuple[Reals, Reals]:
        floor = self.absorber_alphas[0]
        psi_there = self.ray.matching(np.array(floor))[2]
        return np.maximum(alpha, floor), np.where(alpha < floor, psi_there, psi)

    def metric(self, x: Reals, y: Reals, z: Reals) -> tuple[Reals, Reals]:
        """The α and ψ that the wave meets."""
        return self.floored(*self.spacetime.metric(x, y, z))

    def damping(self, alpha: Reals) -> Reals:
        """γ in ∂t → ∂t + γ."""
        rate, inside = np.zeros_like(alpha), alpha < self.absorber_alphas[1]
        depth = np.maximum(self.absorber - self.ray.matching(alpha[inside])[0], 0) / self.ray.width
        rate[inside] = _ABSORBER_RATE / self.ray.width * (depth / _ABSORBER_LENGTH) ** 2
        return rate

    @cached_property
    def harmonic(self) -> Polynomial:
        """Im (x + iy)^ℓ. It is loudest between the axes, where a mesh resolves a sphere best."""
        ell, powers = self.ell, range(1, self.ell + 1, 2)
        return tuple(((-1) ** (k // 2) * math.comb(ell, k), (ell - k, k, 0)) for k in powers)

    def shell(self, alpha: Reals) -> Reals:
        """Φ at the start, over the harmonic."""
        tortoise, radius, psi = self.ray.matching(alpha)
        gaussian = np.exp(-(((tortoise - self.pulse_centre) / self.pulse_width) ** 2))
        return np.asarray(gaussian / (radius ** (self.ell + 1) * psi**2))

    def pulse(self, x: Reals, y: Reals, z: Reals) -> Reals:
        """Φ at the start."""
        return evaluated(self.harmonic, x, y, z) * self.shell(self.metric(x, y, z)[0])

    @property
    def onset(self) -> float:
        """The lag at which the pulse has been to the light ring and back."""
        return 2 * abs(self.pulse_centre)

    @property
    def echo_lag(self) -> float:
        """When the wave that the mesh cannot carry to the horizon starts to spoil C."""
        return 2 * (self.pulse_centre - self.absorber) + _ECHO_DELAY * self.ray.width

    @cached_property
    def spherical(self) -> bool:
        """Whether the metric is the same all round the light ring, so that one ℓ rings alone."""
        directions = np.random.default_rng(0).normal(size=(3, 64))
        x, y, z = self.ray.radius(0) * directions / np.linalg.norm(directions, axis=0)
        metric = self.spacetime.metric(x, y, z + self.spacetime.separation / 2)
        return all(values.std() < _ROUND * values.mean() for values in metric)

    @property
    def round_trip(self) -> float:
        wall = self.ray.tortoise(self.domain_stop - self.spacetime.separation / 2)
        return 2 * (wall - self.pulse_centre)

    @property
    def rough_frequency(self) -> complex:
        """From the light ring alone. It spaces the lags, and no fit starts from it."""
        return complex((self.ell + 0.5) * self.ray.orbit, -_DAMPING / self.ray.width)

    def contamination(self, lags: Reals) -> Reals:
        """How much of C may be no ringdown: the pulse itself, or an echo from either end."""

        def overlap(lag: float) -> Reals:
            return np.exp(-(((lags - lag) / self.pulse_width) ** 2) / 2)

        late = (lags - self.echo_lag) / self.ray.width
        echo = _ECHO_SIZE * np.exp(np.minimum(late / _ECHO_RISE, 7))
        ringing = np.exp(self.rough_frequency.imag * np.maximum(lags - self.onset, 0))
        # Little of the wave meets a flat wall head on.
        images = 0.3 * (overlap(0) + overlap(self.onset)) + 0.01 * overlap(self.round_trip)
        sizes = images + (_ROUGHNESS + echo) * ringing
        return np.where((lags < self.onset) | (lags > self.round_trip), 1.0, sizes)


def _aligned(extent: float, hole: float, qubits: int) -> float:
    """The least extent from this one that puts each hole on a cell's centre or face."""
    half_cells = math.floor(hole / extent * (2 << qubits))
    return hole / half_cells * (2 << qubits) if half_cells else extent
