"""Loading a table of amplitudes, real or complex."""

import numpy as np

from qnr_kernels.arrays import Numbers
from qnr_kernels.circuits.axes import Axes
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.preparation import Preparation
from qnr_kernels.circuits.pricing import Decomposition
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.state import Wire
from qnr_kernels.kernels.coin import PHASE


def preparing(rows: Numbers, axes: Axes, wires: tuple[Wire, ...], method: Decomposition) -> Kernel:
    """The kernel that loads amplitudes shaped (value of the wires, site).

    Complex ones get their sizes, and then their phases by an RZ of an ancilla that stays in |0⟩.
    """
    if not rows.imag.any():
        sizes = Preparation(Profile.from_table(rows.real, axes), wires, method)
        return Kernel((sizes,), "preparation")
    sizes = Preparation(Profile.from_table(np.abs(rows), axes), wires, method)
    angles = Profile.from_table(-2 * np.angle(rows), axes)
    phases = Multiplexer("Z", (PHASE,), angles, wires, Decomposition(price=method.price))
    return Kernel((sizes, phases), "preparation")
