"""From the fields to the amplitudes and back, and the kernel that prepares them (Section V A)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qnr_kernels.arrays import Integers, Numbers, Reals
from qnr_kernels.circuits.gate import Gate
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.preparation import Preparation
from qnr_kernels.circuits.state import coin_wires
from qnr_kernels.kernels.webb import carleman
from qnr_kernels.kernels.webb.lattice import MEMBER, PAIR, Lattice
from qnr_kernels.physics.webb.fields import N_R


@dataclass(frozen=True)
class Encoding:
    """Amplitudes are shaped (coin value, site), as in Eq. 60, and the fields δq (4, cell).

    The paper's scheme holds the whole of q₀ + δq. The others hold δq alone.
    """

    lattice: Lattice

    @property
    def coin_qubits(self) -> int:
        order = self.lattice.options.carleman_order
        return carleman.qubits(order) if order else len(self.lattice.held).bit_length() - 1

    def initial_fields(self) -> Reals:
        return self.lattice.problem.perturbation(self.lattice.grid.positions())

    def encode(self, fields: Reals) -> Reals:
        sites = np.arange(self.lattice.last_site + 1)
        return self._amplitudes(fields[:, self.lattice.cells(sites)], sites)

    def decode(self, amplitudes: Numbers) -> Reals:
        lattice, held = self.lattice, self.lattice.held
        sites = np.arange(lattice.padding, lattice.padding + lattice.grid.sites)
        fields = np.zeros((4, len(sites)))
        fields[held] = amplitudes.real[: len(held), sites[0] : sites[-1] + 1]
        if lattice.scheme.balanced:
            fields[held] = np.einsum("sij,js->is", self._unbalancing, fields[held])
        return fields * lattice.weights(lattice.background(sites)) - self.offset(sites)

    @cached_property
    def _unbalancing(self) -> Reals:
        sites = np.arange(self.lattice.grid.sites)
        return np.asarray(np.linalg.inv(self.lattice.balancing(sites)))

    def offset(self, sites: Integers) -> Reals:
        """What the encoded fields hold besides δq."""
        offset = np.zeros((4, len(sites)))
        if self.lattice.scheme.as_printed:
            offset[self.lattice.held] = self.lattice.background(sites).fields[self.lattice.held]
        return offset

    def preparation(self, *, pulse_only: bool) -> Kernel:
        """The initial state. A lone pulse is the same in n_r and K_T, so its coin factors out."""
        lattice, coin_qubits = self.lattice, self.coin_qubits
        method = lattice.recipe.preparation
        if not pulse_only:
            state = lattice.profile(self._initial, coin_qubits)
            return Kernel((Preparation(state, coin_wires(coin_qubits), method),), "preparation")
        row = lattice.held.index(N_R)
        pulse = Preparation(lattice.profile(lambda sites: self._initial(sites)[row]), (), method)
        to_pair = (Gate("x", (PAIR,)),) if row else ()
        return Kernel((pulse, Gate("h", (MEMBER,)), *to_pair), "preparation", coin_qubits)

    def _initial(self, sites: Integers) -> Reals:
        lattice = self.lattice
        positions = lattice.grid.positions(lattice.cells(sites))
        return self._amplitudes(lattice.problem.perturbation(positions), sites)

    def _amplitudes(self, fields: Reals, sites: Integers) -> Reals:
        lattice = self.lattice
        inside = lattice.cells(sites) + lattice.padding == sites
        scale = inside / lattice.weights(lattice.background(sites))
        rows = ((fields + self.offset(sites)) * scale)[lattice.held]
        if lattice.scheme.balanced:
            rows = np.einsum("sij,js->is", lattice.balancing(sites), rows)
        order = lattice.options.carleman_order
        return carleman.lifted(rows, order) if order else np.asarray(rows)
