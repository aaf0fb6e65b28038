"""Advection: each pair's sum moves one site inward, and its difference one site outward.

See Section V B, Figs. 6 and 7, and Algorithm 1.
"""

from qnr_kernels.circuits.gate import Gate
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.shift import Shift
from qnr_kernels.circuits.state import Wire
from qnr_kernels.kernels.webb.lattice import MEMBER, Lattice

DIAGONALISER = Gate("h", (MEMBER,))
"""Between the fields and their sums and differences (Eq. 66). It is its own inverse."""


def advection(lattice: Lattice, control: Wire | None = None) -> Kernel:
    shift = Shift(lattice.qubits, MEMBER, control, decomposition=lattice.recipe.advection)
    return Kernel((DIAGONALISER, shift, DIAGONALISER), "advection")


def drift(lattice: Lattice, control: Wire, *, inward: bool) -> Kernel:
    """Move every field the same way."""
    shift = Shift(lattice.qubits, None, control, -1 if inward else 1, lattice.recipe.advection)
    return Kernel((shift,), "shift")
