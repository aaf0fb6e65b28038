"""The paper's circuits for a dynamical lapse and shift: copy a field to an ancilla, and sum it.

They are linear in the state, so they give the prefix sum on one branch and no weight α(a_r).
An evolution recomputes the gauge from its readout instead.
"""

from dataclasses import replace

import numpy as np

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.operation import Decomposition
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.state import Wire
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.webb.advection import advection, drift
from qnr_kernels.kernels.webb.hamiltonian import HamiltonianGate
from qnr_kernels.kernels.webb.lapse import Subroutine
from qnr_kernels.kernels.webb.lattice import LAPSE, MEMBER, PAIR, Lattice
from qnr_kernels.physics.webb.fields import A_R, FIELD_NAMES, K_R

SMALL = 0.01
"""The angle θ, and the integrator's time multiplied by the number of sites."""


def dynamical_lapse(lattice: Lattice) -> Subroutine:
    return _subroutine(lattice, "lapse", A_R, (), advection(lattice, LAPSE))


def dynamical_shift(lattice: Lattice) -> Subroutine:
    """It sums K_R on the branch where the lapse ancilla is 1."""
    return _subroutine(lattice, "shift", K_R, (LAPSE,), drift(lattice, Wire("shift"), inward=True))


def _subroutine(
    lattice: Lattice, name: str, field: int, controls: tuple[Wire, ...], move: Kernel
) -> Subroutine:
    """After the encoding, the ancilla's 0 gains −i t (θ/2) times the field's prefix sum."""
    if field not in lattice.held:
        raise NotApplicableError(
            f"the dynamical {name} sums {FIELD_NAMES[field]}; use --field-order 1 or 2"
        )
    ancilla, selects, sites = Wire(name), (MEMBER, PAIR, *controls), lattice.last_site + 1
    chosen = np.eye(1 << len(selects))[lattice.held.index(field) + 4 * len(controls)]

    def angles(at: Integers) -> Reals:
        return np.outer(SMALL * chosen, np.ones(len(at)))

    profile = lattice.profile(angles, len(selects))
    copy = Multiplexer("Y", (ancilla,), profile, selects, lattice.recipe.rotation)
    if lattice.recipe.name == "tuned":
        # The paper controls this on each site in turn, but the angle is the same at all of them.
        copy = replace(copy, angles=Profile(angles, 0, len(selects)), decomposition=Decomposition())

    def integrator(time: float) -> HamiltonianGate:
        return HamiltonianGate(lambda: time * np.tri(sites, k=-1), lattice.qubits, (ancilla,))

    encode = Kernel((copy, integrator(SMALL / sites)), name)
    return Subroutine(encode, move, Kernel((integrator(-SMALL / sites), copy.inverse()), name))
