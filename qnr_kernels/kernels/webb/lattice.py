"""What every WEBB kernel needs to know: its wires, where its sites lie, and the time step."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.state import Wire, coin_wires
from qnr_kernels.kernels.recipes import Recipe
from qnr_kernels.kernels.webb.cases import WebbChoices
from qnr_kernels.kernels.webb.variant import WebbVariant
from qnr_kernels.options.parts import Choices
from qnr_kernels.physics.grid import Grid
from qnr_kernels.physics.webb.background import Background
from qnr_kernels.physics.webb.balance import Balance, balance
from qnr_kernels.physics.webb.equations import generator, speeds
from qnr_kernels.physics.webb.fields import A_R, K_R, K_T, N_R
from qnr_kernels.physics.webb.problem import WebbProblem
from qnr_kernels.physics.webb.weights import (
    on_tortoise_weights,
    tortoise_weight_slopes,
    tortoise_weights,
)

MEMBER, PAIR = coin_wires(2)
"""The coin's low bit picks a member of a pair of fields, and its high bit the pair (Eq. 57)."""
LAPSE, SOURCE = Wire("lapse"), Wire("source")

# The paper's Eqs. 90 to 93, and 87 to 89.
_FIELD_ORDERS = {1: [A_R, K_R, N_R, K_T], 2: [N_R, K_T, A_R, K_R], 3: [N_R, K_T], 4: [N_R, K_T]}
_QUBIT_ORDERS = {
    1: ("work", "lapse", "grid", "coin", "source"),
    2: ("work", "grid", "coin", "lapse", "source"),
    3: ("grid", "coin", "work"),
}
_GAUGE_HEADROOM = 1.25
"""How far a dynamical lapse may grow before it outruns the time step."""
_LANDMARKS = 129


@lru_cache(maxsize=16)
def _balance(problem: WebbProblem) -> Balance:
    def source(positions: Reals) -> Reals:
        background = problem.background(positions)
        return on_tortoise_weights(generator(background), background, problem)

    return balance(problem, source)


@dataclass(frozen=True)
class Lattice:
    """One problem and scheme on its grid. A site is a value of the grid register."""

    problem: WebbProblem
    scheme: WebbVariant
    options: WebbChoices
    choices: Choices
    recipe: Recipe

    @property
    def qubits(self) -> int:
        return self.choices.grid_qubits

    @property
    def last_site(self) -> int:
        return (1 << self.qubits) - 1

    @property
    def padding(self) -> int:
        """Empty sites on each side of the fields."""
        return 1 << self.qubits - 2 if self.options.field_order == 4 else 0

    @cached_property
    def grid(self) -> Grid:
        """The cells of the domain, which leaves out the padding."""
        return self.problem.grid(self.qubits - bool(self.padding))

    @property
    def held(self) -> list[int]:
        """The field at each value of the coin."""
        return _FIELD_ORDERS[self.options.field_order]

    @property
    def register_order(self) -> tuple[str, ...]:
        return _QUBIT_ORDERS.get(self.options.qubit_order or 0, ())

    @cached_property
    def top_speed(self) -> float:
        """The speed that moves one site a step. Dividing by it keeps every lapse weight below 1."""
        problem = self.problem
        fastest = float(np.max(speeds(problem.background(problem.domain_stop), 0, problem.tilt)))
        if self.options.lapse == "none":
            return fastest if problem.tortoise else 1.0
        headroom = _GAUGE_HEADROOM if problem.dynamical_gauge else 1.0
        return max(1.0, headroom * fastest, headroom * abs(problem.shift))

    @property
    def time_step(self) -> float:
        return self.grid.spacing / self.top_speed

    @property
    def weighted(self) -> bool:
        """Whether the amplitudes are δq/√α, which is what a lapse-controlled walk transports."""
        return not (self.scheme.as_printed or self.options.lapse == "none" or self.problem.tortoise)

    def cells(self, sites: Integers) -> Integers:
        """The cell of the domain that is nearest to each site."""
        return np.asarray(np.clip(sites - self.padding, 0, self.grid.sites - 1))

    def background(self, sites: Integers) -> Background:
        if len(sites) == self.last_site + 1 and np.array_equal(sites, np.arange(len(sites))):
            return self._whole_background
        return self._background_at(sites)

    @cached_property
    def _whole_background(self) -> Background:
        return self._background_at(np.arange(self.last_site + 1))

    def _background_at(self, sites: Integers) -> Background:
        return self.problem.background(self.grid.positions(self.cells(sites)))

    def weights(self, background: Background) -> Reals:
        """Each field over its amplitude, before any balancing."""
        if self.problem.tortoise:
            return tortoise_weights(background)
        weight = np.sqrt(background.lapse) if self.weighted else 1.0
        return np.broadcast_to(weight, background.fields.shape)

    def weight_slopes(self, background: Background) -> Reals:
        """The derivative of each weight's logarithm along the grid."""
        if self.problem.tortoise:
            return tortoise_weight_slopes(background)
        return np.tile(background.fields[A_R] * background.stretch / 2 * self.weighted, (4, 1))

    def balancing(self, sites: Integers, ahead: float = 0.0) -> Reals:
        """The balanced scheme's matrix on the coin, `ahead` sites along each field's way."""
        positions = self.grid.positions(sites)
        matrices = _balance(self.problem).matrices(positions, ahead * self.grid.spacing)
        return matrices[:, self.held][..., self.held]

    def profile(self, function: Callable[[Integers], Reals], selects: int = 0) -> Profile:
        return Profile(function, self.qubits, selects)

    @cached_property
    def landmarks(self) -> Integers:
        """A few hundred ascending sites, between which the background changes little."""
        distances = self.problem.mass * np.geomspace(1e-3, 40, _LANDMARKS)
        near = np.array([self.problem.position_of(distance) for distance in distances])
        everywhere = np.linspace(0, self.last_site, _LANDMARKS)
        sites = np.concatenate([(near - self.grid.start) / self.grid.spacing, everywhere])
        return np.unique(np.clip(sites, 0, self.last_site).astype(np.int64))
