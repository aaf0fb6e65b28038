"""A Trotter order in which two Pauli terms share each CNOT, which halves the collision's cost.

A multiplexer's CNOTs flip the sign of a Y rotation just as they do a Z rotation's. So one walk
through the Walsh terms serves two angles, at the price of a Trotter error between them.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from qiskit import QuantumCircuit

from qnr_kernels.arrays import Complexes, Integers, Reals
from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.methods.rotations import walsh_coefficients
from qnr_kernels.circuits.operation import Operation, Synthesis
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.state import State, Wire

INTERLEAVED = "interleaved"
_CHIP_NEIGHBOURS = 3


@dataclass(frozen=True, eq=False)
class Interleaved(Operation):
    """exp(−i(zZ + yY)/2) to first order: an RZ and an RY for each Walsh term, in Gray-code order.

    If `routed`, the controls lie on three chains that meet at the target, as in the star method.
    """

    target: Wire
    z_angles: Profile
    y_angles: Profile
    selects: tuple[Wire, ...]
    routed: bool = False

    @property
    def wires(self) -> tuple[Wire, ...]:
        return (*self.selects, self.target)

    @property
    def grid_qubits(self) -> int:
        return self.z_angles.grid_qubits

    @cached_property
    def synthesis(self) -> Synthesis:
        top = self.z_angles.qubits
        cnots = [self._cnots(control) for control in range(top)]

        def build() -> QuantumCircuit:
            circuit = QuantumCircuit(top + 1)
            for step, (z, y) in enumerate(zip(*self._turns(), strict=True), 1):
                circuit.rz(z, top)
                circuit.ry(y, top)
                for pair in cnots[min((step & -step).bit_length(), top) - 1]:
                    circuit.cx(*pair)
            return circuit

        moves = [Counts.of_gates(top + 1, (("cx", pair) for pair in pairs)) for pairs in cnots]
        counts = Counts.empty(top + 1).then_gate("rz", top).then_gate("ry", top)
        for move in moves:
            counts = counts.then(move).then(counts)
        return Synthesis(
            counts.then(moves[-1]),
            build,
            method=INTERLEAVED,
            neighbourly=self.routed,
            tuned_for_chip=self.routed,
        )

    def apply(self, state: State) -> State:
        zero, one = (state.amplitudes[state.where([(self.target, bit)])] for bit in (0, 1))
        rows = [
            state.spread(row[0], self.selects) * zero + state.spread(row[1], self.selects) * one
            for row in self._matrices
        ]
        return state.replace(np.concatenate(rows, state.axis(self.target)))

    def _chain(self, control: int) -> range:
        """The control, and those between it and the target."""
        return range(control, -1, -_CHIP_NEIGHBOURS if self.routed else -control - 1)

    def _cnots(self, control: int) -> list[tuple[int, int]]:
        """Add the parity of the control's chain to the target, and restore the chain."""
        inward = list(pairwise([*self._chain(control), self.z_angles.qubits]))
        return inward + inward[-2::-1]

    @cached_property
    def _parities(self) -> Integers:
        """For each value of the controls, the parity of each control's chain, as bits."""
        values = np.arange(len(self.z_angles.table))
        parities = values.copy()
        if self.routed:
            for distance in range(_CHIP_NEIGHBOURS, self.z_angles.qubits, _CHIP_NEIGHBOURS):
                parities ^= values << distance & len(values) - 1
        return parities

    def _turns(self) -> tuple[Reals, Reals]:
        """The angles of the RZ and RY gates, in order."""
        by_parity, steps = np.argsort(self._parities), np.arange(len(self._parities))
        z, y = (
            walsh_coefficients(angles.table[by_parity])[steps ^ steps >> 1]
            for angles in (self.z_angles, self.y_angles)
        )
        return z, y

    @cached_property
    def _matrices(self) -> Complexes:
        """The circuit's 2×2 matrix for each value of the controls, shaped (row, column, value).

        Neighbouring stretches of gates are joined in pairs, across the CNOT between them.
        """
        z, y = self._turns()
        phase, cosine, sine = np.exp(0.5j * z), np.cos(y / 2), np.sin(y / 2)
        stretches = np.array([[cosine / phase, -sine * phase], [sine / phase, cosine * phase]])
        stretches = stretches[..., None]
        while stretches.shape[2] > 1:
            first, second = stretches[:, :, ::2], stretches[:, :, 1::2]
            products = [
                second[:, :1] * first[bit] + second[:, 1:] * first[1 - bit] for bit in (0, 1)
            ]
            stretches = np.concatenate(products, axis=3)
        low, high = np.split(stretches[:, :, 0], 2, axis=2)
        return np.concatenate([low, high[::-1]], axis=2)[..., self._parities]
