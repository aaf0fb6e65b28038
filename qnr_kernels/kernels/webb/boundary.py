"""Boundaries for a grid that the circuit makes cyclic: a gate, and three repairs (Section V E)."""

import math
from collections.abc import Callable

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.state import Wire
from qnr_kernels.kernels.webb.lattice import Lattice

_SPONGE_SHARE = 32


def leakage(lattice: Lattice, bit: int = 0) -> Kernel:
    """At the last site, keep √(1 − p) of each field and hand √p to an ancilla (Eq. D.2, Fig. 19).

    Whatever leaves by either edge lands on that site, so it alone need leak.
    """
    angle = 2 * math.asin(math.sqrt(lattice.options.leak_probability or 1.0))
    last = lattice.last_site
    angles = Profile(lambda sites: angle * (sites == last), lattice.qubits, support=(last,))
    leak = Multiplexer("Y", (Wire("leak", bit),), angles, (), lattice.recipe.rotation)
    return Kernel((leak,), "boundary")


def copy(fields: Reals) -> Reals:
    """The last site takes its neighbour's values."""
    return np.concatenate([fields[:, :-1], fields[:, -2:-1]], axis=1)


def sponge(fields: Reals) -> Reals:
    """A layer at the inner edge takes the values next to it, and one at the outer edge is zero."""
    width = max(fields.shape[1] // _SPONGE_SHARE, 1)
    repaired = fields.copy()
    repaired[:, :width] = fields[:, width, None]
    repaired[:, -width:] = 0
    return repaired


def bookkeeping(fields: Reals) -> Reals:
    """What has reached the last site is struck off, and its weight off the norm."""
    return np.pad(fields[:, :-1], ((0, 0), (0, 1)))


REPAIRS: dict[str, Callable[[Reals], Reals]] = {
    "copy": copy,
    "sponge": sponge,
    "bookkeeping": bookkeeping,
}
"""These act on the readout, so a run that uses one is not coherent."""
