"""The paper's gate for A_r ≠ 0. It moves nothing: `lapse` holds the transport at two speeds."""

import numpy as np

from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.kernels.coin import PHASE
from qnr_kernels.kernels.webb.lattice import MEMBER, Lattice


def tilt_phase(lattice: Lattice) -> Kernel:
    """exp(−iΔt C) with C = −(A + X)/(1 − A²) (Eqs. A.3 and A.8), loaded as any A(r) would be."""
    tilt, rotation = lattice.problem.tilt, lattice.recipe.rotation
    angle = -2 * lattice.time_step / (1 - tilt**2)
    angles = lattice.profile(lambda sites: np.full(len(sites), angle))
    phase = Multiplexer("Z", (PHASE,), angles.scaled(tilt), (), rotation)
    return Kernel((phase, Multiplexer("X", (MEMBER,), angles, (), rotation)), "tilt")
