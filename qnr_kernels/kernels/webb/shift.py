"""The shift β ∂r: the lapse subroutine again, round a move of every field the same way."""

import numpy as np

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.state import Wire
from qnr_kernels.kernels.webb.advection import drift
from qnr_kernels.kernels.webb.lapse import Subroutine, weighted_move
from qnr_kernels.kernels.webb.lattice import Lattice
from qnr_kernels.physics.webb.gauge import Gauge


def shifts(
    lattice: Lattice, gauge: Gauge | None = None, *, absorbing: bool = False
) -> list[Subroutine]:
    """One subroutine for each sign that the shift can have. A dynamical one can have both.

    The uniform shift is loaded site by site, so its cost is that of any β(r).
    """
    uniform = lattice.problem.shift

    def one_way(sign: float, ancilla: Wire) -> Subroutine:
        def weights(sites: Integers) -> Reals:
            shift = uniform + (np.zeros(len(sites)) if gauge is None else gauge.shift[sites])
            return np.asarray(np.maximum(sign * shift, 0) / lattice.top_speed)

        profile, move = lattice.profile(weights), drift(lattice, ancilla, inward=sign > 0)
        rotation = lattice.recipe.rotation
        return weighted_move("shift", profile, ancilla, move, rotation, absorbing=absorbing)

    signs = [1.0, -1.0] if gauge is not None else [float(np.sign(uniform))] if uniform else []
    return [one_way(sign, Wire("shift", bit)) for bit, sign in enumerate(signs)]
