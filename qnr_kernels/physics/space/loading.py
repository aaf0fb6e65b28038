"""What the walk loads at each site: the lapse's sines, the leakage and the pulse."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.physics.space.geometry import OfMetric
from qnr_kernels.physics.space.problem import SpaceProblem
from qnr_kernels.physics.space.radial import Radial

OfCells = Callable[..., Reals]
"""From a cell's index on each axis."""

_SCANNED_CELLS = 33
_MARGIN = 0.99


class Factor(NamedTuple):
    """The RY angles of one lapse qubit."""

    angles: OfCells
    on_faces: bool
    """Whether they have a row for each of the eight values of the direction."""


@dataclass(frozen=True)
class Loading:
    """sin²θ = 3Δt² k/(ρΔx²), with ρ at a cell's centre and k on the face that the wave leaves by.

    Where squared distances give the medium, sin θ is split into a site's factor and a face's, so
    that arithmetic can compute each. Anywhere else it is one table.
    """

    problem: SpaceProblem

    @cached_property
    def lapse(self) -> tuple[Factor, ...]:
        if self._site_factor is None:
            return (Factor(self._whole_lapse, on_faces=True),)
        factors = [Factor(self._site_factor, on_faces=False)]
        face = self._radial(lambda alpha, psi: 2 * np.arcsin(np.sqrt(alpha * psi**2)))
        if face is not None and not self.problem.spacetime.unit_stiffness:
            factors.append(Factor(replace(face, on_faces=True), on_faces=True))
        return tuple(factors)

    @cached_property
    def time_step(self) -> float:
        """The longest that keeps each sine below 1."""
        if self._site_factor is not None:
            return 2 * self._half_cell / math.sqrt(3)
        cells = np.linspace(0, self.problem.lines[0].cells - 1, _SCANNED_CELLS).round()
        scanned = (axis.ravel() for axis in np.meshgrid(*[np.unique(cells).astype(int)] * 3))
        return _MARGIN / math.sqrt(self._rates(*scanned).max())

    def leakage(self, duration: float) -> OfCells:
        """The RY angles that leave exp(−γ · duration) of an amplitude."""

        def angle(alpha: Reals, _psi: Reals) -> Reals:
            lost = -np.expm1(-2 * duration * self.problem.damping(alpha))
            return np.asarray(2 * np.arcsin(np.sqrt(lost)))

        return self._radial(angle) or (
            lambda *cells: angle(*self.problem.metric(*self.centres(*cells)))
        )

    @cached_property
    def pulse(self) -> OfCells:
        """The amplitudes √(ρ · volume) Φ, not normalised."""
        problem, scale = self.problem, self._half_cell**self.problem.ell
        shell = self._radial(lambda a, psi: scale * problem.shell(a) * np.sqrt(psi**6 / a))
        if shell is not None:
            return replace(shell, polynomial=problem.harmonic)
        return lambda *cells: problem.pulse(*self.centres(*cells)) * self.weights(*cells)

    def centres(self, *cells: Integers) -> list[Reals]:
        return [line.centres(index) for line, index in zip(self.problem.lines, cells, strict=True)]

    def weights(self, *cells: Integers) -> Reals:
        """√(ρ · volume)."""
        alpha, psi = self.problem.metric(*self.centres(*cells))
        x, y, z = (line.widths(i) for line, i in zip(self.problem.lines, cells, strict=True))
        return np.asarray(np.sqrt(psi**6 / alpha * x * y * z))

    @cached_property
    def _half_cell(self) -> float:
        return self.problem.domain_stop / (2 << self.problem.qubits)

    @cached_property
    def _site_factor(self) -> Radial | None:
        return self._radial(lambda alpha, psi: 2 * np.arcsin(np.sqrt(alpha / psi**6)))

    def _radial(self, of: OfMetric) -> Radial | None:
        problem = self.problem
        if problem.stretched:
            return None
        return problem.spacetime.radial(
            lambda *metric: of(*problem.floored(*metric)),
            self._half_cell,
            problem.absorber_alphas[0],
        )

    def _rates(self, *cells: Integers) -> Reals:
        """sin²θ/Δt², shaped (direction, cell). Unequal cells have Δx² = width × way to the next."""
        centre, rates = self.centres(*cells), np.zeros((8, len(cells[0])))
        alpha, psi = self.problem.metric(*centre)
        lightness = 3 * alpha / psi**6
        for axis, (line, index) in enumerate(zip(self.problem.lines, cells, strict=True)):
            own = lightness / line.widths(index)
            for sign, face in enumerate(np.add.outer([-0.5, 0.5], index)):
                point = (*centre[:axis], line.centres(face), *centre[axis + 1 :])
                alpha, psi = self.problem.metric(*point)
                rates[2 * axis + sign] = own * alpha * psi**2 / line.widths(face)
        return rates

    def _whole_lapse(self, *cells: Integers) -> Reals:
        sines = self.time_step * np.sqrt(self._rates(*cells))
        if sines.max(initial=0) > 1:
            raise NotApplicableError(
                "the speed of light in this spacetime has a peak too narrow for the time step to "
                "allow for; make alpha and psi smoother"
            )
        return np.asarray(2 * np.arcsin(sines))
