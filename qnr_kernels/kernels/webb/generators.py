"""The matrices G that a collision exponentiates, as lazy functions of the site (Appendix B)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.kernels.webb import carleman
from qnr_kernels.kernels.webb.lattice import Lattice
from qnr_kernels.physics.webb import collisions
from qnr_kernels.physics.webb.background import Background
from qnr_kernels.physics.webb.equations import generator, quadratic_tensor, tilt_matrix
from qnr_kernels.physics.webb.fields import A_R, K_R, PARTNER
from qnr_kernels.physics.webb.gauge import Gauge
from qnr_kernels.physics.webb.weights import on_tortoise_weights

_PRINTED: dict[str, tuple[Callable[[Background], Reals], ...]] = {
    "heuristic": (collisions.heuristic,),
    "effective": (collisions.effective,),
    "split": (collisions.effective_geometric, collisions.effective_constant),
    "simplified": (collisions.effective_simplified,),
}
_UNIFORM = (collisions.effective_constant, collisions.effective_simplified)


@dataclass(frozen=True)
class Generator:
    """A real matrix on the coin at each site."""

    at: Callable[[Integers], Reals]
    """From sites to matrices shaped (site, row, column)."""
    coin_qubits: int = 2
    uniform: bool = False
    """Whether it is the same at every site."""
    full: bool = False
    """Whether any entry may be filled. Otherwise its zeros are the same at every site."""

    @cached_property
    def flips(self) -> list[int]:
        """The values of row XOR column at which it has entries."""
        if self.full:
            return list(range(1 << self.coin_qubits))
        _, rows, columns = np.nonzero(self.at(np.arange(2)))
        return sorted(set((rows ^ columns).tolist()))


@dataclass(frozen=True)
class LastReadout:
    """What a scheme that is rebuilt at each step knows of the state."""

    perturbation: Callable[[Integers], Reals]
    gauge: Gauge | None = None


def generators(lattice: Lattice, measured: LastReadout | None = None) -> list[Generator]:
    """The case's collision matrix, or its two parts in the order in which they act."""
    name, order = lattice.options.collision, lattice.options.carleman_order
    if name != "jacobian":
        return [_printed(lattice, matrix) for matrix in _PRINTED.get(name, ())]
    if order:
        lifted = remembering(lambda sites: _lifted(lattice, sites, order))
        return [Generator(lifted, carleman.qubits(order))]
    jacobian = remembering(lambda sites: _jacobian(lattice, sites, measured))
    return [Generator(jacobian, full=measured is not None)]


def remembering(function: Callable[[Integers], Reals]) -> Callable[[Integers], Reals]:
    """The function with its last answer kept: every gate of a collision asks for the same sites."""

    @lru_cache(maxsize=1)
    def of_bytes(sites: bytes) -> Reals:
        return function(np.frombuffer(sites, dtype=np.int64))

    return lambda sites: of_bytes(sites.astype(np.int64).tobytes())


def _printed(lattice: Lattice, matrix: Callable[[Background], Reals]) -> Generator:
    return Generator(
        lambda sites: _in_coin_order(lattice, matrix(lattice.background(sites))),
        uniform=matrix in _UNIFORM,
    )


def _jacobian(lattice: Lattice, sites: Integers, measured: LastReadout | None) -> Reals:
    """αJ, and the terms by which the weighted moves differ from the equation's transport."""
    problem, background = lattice.problem, lattice.background(sites)
    change = None if measured is None else measured.perturbation(sites)
    gauge = None if measured is None else measured.gauge
    lapse = background.lapse if gauge is None else gauge.lapse[sites]
    matrices = generator(background, change, problem.tilt, lapse)
    slopes = lattice.weight_slopes(background).T[:, None]
    if problem.shift or gauge:
        shift = problem.shift + (0.0 if gauge is None else gauge.shift[sites, None, None])
        matrices += shift * slopes * np.eye(4)
    if problem.tortoise:
        matrices = on_tortoise_weights(matrices, background, problem)
    if gauge is not None and change is not None:
        # A move at speed c gives √c ∂r √c, which is c ∂r and half the slope of c.
        matrices += np.multiply.outer(lapse * change[K_R] / 2, np.eye(4))
        matrices -= np.multiply.outer(lapse * change[A_R] / 2, tilt_matrix(problem.tilt)[PARTNER])
    if lattice.options.collision_control in ("whole", "ancilla"):
        # The control supplies the lapse's weight.
        matrices *= (lattice.top_speed / lapse)[:, None, None]
    return _in_coin_order(lattice, matrices)


def _lifted(lattice: Lattice, sites: Integers, order: int) -> Reals:
    background, held = lattice.background(sites), lattice.held
    tensor = quadratic_tensor(lattice.problem.tilt)[np.ix_(held, held, held)]
    quadratic = np.multiply.outer(background.lapse * lattice.weights(background)[0], tensor)
    return carleman.lifted_matrices(_jacobian(lattice, sites, None), quadratic, order)


def _in_coin_order(lattice: Lattice, matrices: Reals) -> Reals:
    if lattice.options.field_order == 1:
        return matrices
    return matrices[:, lattice.held][..., lattice.held]
