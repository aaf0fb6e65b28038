"""The parts of the walk for ∂t p = ∂x p − Wq, ∂t q = −∂x q + Wp, with u = (p + q)/2.

The coin qubit is 0 for p, which moves inward, and 1 for q.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.gate import Gate
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.preparation import Preparation
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.shift import Shift
from qnr_kernels.kernels.coin import COIN, u2_coin
from qnr_kernels.kernels.master.stretch import stretched
from qnr_kernels.kernels.recipes import Recipe
from qnr_kernels.physics.grid import Grid
from qnr_kernels.physics.master import MasterProblem
from qnr_kernels.problems.wave.settings import w_of


@dataclass(frozen=True)
class Walk:
    """The kernels of one problem on one grid. Durations and distances are in grid spacings."""

    problem: MasterProblem
    grid: Grid
    recipe: Recipe
    stretch_hop: float = 0.0
    """The hop whose error the grid is stretched to cancel, or 0 for a uniform grid."""

    def positions(self, sites: Integers | None = None, *, between_sites: bool = False) -> Reals:
        uniform = replace(self.grid, centred=between_sites).positions(sites)
        if not self.stretch_hop:
            return uniform
        return stretched(self.problem, uniform, self.stretch_hop * self.grid.spacing)

    def preparation(self) -> Kernel:
        """A pulse at rest has p = q, so the coin factors out."""
        pulse = Profile(lambda sites: self.problem.pulse(self.positions(sites)), self.grid.qubits)
        operations = (Preparation(pulse, (), self.recipe.preparation), Gate("h", (COIN,)))
        return Kernel(operations, name="preparation")

    def advection(self, distance: float = 1) -> Kernel:
        shift = Shift(self.grid.qubits, COIN, None, distance, self.recipe.advection)
        return Kernel((shift,), name="advection")

    def one_way_advection(self, *, outward: bool) -> Kernel:
        """Move q one site outward, or p one site inward, and leave the other."""
        shift = Shift(self.grid.qubits, None, COIN, 1 if outward else -1, self.recipe.advection)
        flip = Gate("x", (COIN,))
        return Kernel((shift,) if outward else (flip, shift, flip), name="advection")

    def coin(self, duration: float = 1, *, between_sites: bool = False) -> Kernel:
        """Rotate (p, q) by W times the duration."""
        angles = self.turn(between_sites=between_sites).scaled(2 * duration)
        return Kernel((Multiplexer("Y", (COIN,), angles, (), self.recipe.rotation),), name="coin")

    def general_coin(self) -> Kernel:
        """The U(2) coin with this walk's θ. Its phases vary with the site, as a field's would."""
        size, sites = self.grid.qubits, self.grid.sites
        wave = Profile(lambda site: np.sin(2 * np.pi * (site + 0.5) / sites), size)
        theta = self.turn(between_sites=False).scaled(-1)
        alpha, beta, xi = (wave.scaled(rate * self.grid.spacing) for rate in (0.3, 0.2, 0.1))
        return u2_coin(theta, alpha, beta, xi, self.recipe.rotation)

    def turn(self, *, between_sites: bool) -> Profile:
        """W times the spacing."""
        w, at = w_of(self.problem), partial(self.positions, between_sites=between_sites)
        return Profile(lambda sites: w(at(sites)) * self.grid.spacing, self.grid.qubits)
