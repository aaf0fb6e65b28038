"""The paper's circuits for a dynamical lapse and shift: copy a field to an ancilla, and sum it.

They are linear in the state, so they give the prefix sum on one branch and no weight α(a_r).
An evolution recomputes the gauge from its readout instead.
See Appendix C, Fig. 18, and Algorithms 5 and 6. The copy is Eq. C.2, and the sum Eqs. C.4 to C.9.
"""

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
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
    copy = _copy(lattice, ancilla, selects, chosen)

    def integrator(time: float) -> HamiltonianGate:
        return HamiltonianGate(lambda: time * np.tri(sites, k=-1), lattice.qubits, (ancilla,))

    undone = (turn.inverse() for turn in reversed(copy))
    encode = Kernel((*copy, integrator(SMALL / sites)), name)
    return Subroutine(encode, move, Kernel((integrator(-SMALL / sites), *undone), name))


def _copy(
    lattice: Lattice, ancilla: Wire, selects: tuple[Wire, ...], chosen: Reals
) -> list[Multiplexer]:
    """RY(θ) at every site, for the one value of the selects at which `chosen` is 1."""

    def where_chosen(axis: str, angle: float) -> Multiplexer:
        angles = Profile(lambda _: angle * chosen, 0, len(selects))
        return Multiplexer(axis, (ancilla,), angles, selects)

    if lattice.recipe.name == "tuned":
        # The paper controls this on each site in turn, but the angle is the same at all of them.
        return [where_chosen("Y", SMALL)]
    angles = lattice.profile(lambda sites: np.full(len(sites), SMALL / 2))
    half = Multiplexer("Y", (ancilla,), angles, (), lattice.recipe.rotation)
    reverse = where_chosen("Z", np.pi)
    return [half, reverse, half.inverse(), reverse.inverse()]
