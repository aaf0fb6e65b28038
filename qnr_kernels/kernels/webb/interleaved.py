"""A Trotter order in which two Pauli terms share each CNOT, which halves the collision's cost.

A multiplexer's CNOTs flip the sign of a Y rotation just as they do a Z rotation's. So one walk
through the Walsh terms serves two angles, at the price of a Trotter error between them.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numba
import numpy as np
from qiskit import QuantumCircuit

from qnr_kernels.arrays import Complexes, Reals
from qnr_kernels.circuits.axes import Axes
from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.methods.rotations import walsh_coefficients
from qnr_kernels.circuits.operation import Operation, Synthesis
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.state import State, Wire

INTERLEAVED = "interleaved"


@dataclass(frozen=True, eq=False)
class Interleaved(Operation):
    """exp(−i(zZ + yY)/2) to first order: an RZ and an RY for each Walsh term, in Gray order."""

    target: Wire
    z_angles: Profile
    y_angles: Profile
    selects: tuple[Wire, ...]
    routed: bool = False

    @property
    def wires(self) -> tuple[Wire, ...]:
        return (*self.selects, self.target)

    @property
    def axes(self) -> Axes:
        return self.z_angles.axes

    @cached_property
    def synthesis(self) -> Synthesis:
        top = self.z_angles.qubits

        def build() -> QuantumCircuit:
            circuit = QuantumCircuit(top + 1)
            for step, (z, y) in enumerate(zip(*self._turns(), strict=True), 1):
                circuit.rz(z, top)
                circuit.ry(y, top)
                circuit.cx(min((step & -step).bit_length(), top) - 1, top)
            return circuit

        counts = Counts.empty(top + 1).then_gate("rz", top).then_gate("ry", top)
        for control in range(top):
            counts = counts.then_gate("cx", control, top).then(counts)
        counts = counts.then_gate("cx", top - 1, top)
        return Synthesis(counts, build, method=INTERLEAVED, tuned_for_chip=self.routed)

    def apply(self, state: State) -> State:
        zero, one = (state.amplitudes[state.where([(self.target, bit)])] for bit in (0, 1))
        a, b = (state.spread(entries, self.selects, self.axes) for entries in self._first_column)
        rows = [a * zero - b.conj() * one, b * zero + a.conj() * one]
        return state.replace(np.concatenate(rows, state.axis(self.target)))

    def coarser(self, fewer: int) -> Self:
        z, y = self.z_angles.coarser(fewer), self.y_angles.coarser(fewer)
        return replace(self, z_angles=z, y_angles=y)

    def _turns(self) -> tuple[Reals, Reals]:
        """The angles of the RZ and RY gates, in order."""
        steps = np.arange(len(self.z_angles.table))
        z, y = (walsh_coefficients(angles.table) for angles in (self.z_angles, self.y_angles))
        return z[steps ^ steps >> 1], y[steps ^ steps >> 1]

    @cached_property
    def _first_column(self) -> tuple[Complexes, Complexes]:
        """Of the circuit's SU(2) matrix, for each value of the controls."""
        z, y = self._turns()
        phase = np.exp(-0.5j * z)
        a, b = phase * np.cos(y / 2), phase * np.sin(y / 2)
        _multiply_out(a, b)
        return a, b


@numba.njit(cache=True, _nrt=False)  # type: ignore[untyped-decorator]
def _multiply_out(a: Complexes, b: Complexes) -> None:
    """In place, from the rotation at each step to the whole product at each control value.

    Neighbouring stretches of the walk are joined in pairs, as in a fast Walsh transform. The
    second is conjugated by X if just one of the two latest controls is 1.
    """
    half = 1
    while half < len(a):
        for start in range(0, len(a), 2 * half):
            for low in range(start, start + half):
                a1, b1, a2, b2 = a[low], b[low], a[low + half], b[low + half]
                plain, flipped = (low + half, low) if low & half >> 1 else (low, low + half)
                a[plain] = a2 * a1 - b2.conjugate() * b1
                b[plain] = b2 * a1 + a2.conjugate() * b1
                a[flipped] = a2.conjugate() * a1 + b2 * b1
                b[flipped] = a2 * b1 - b2.conjugate() * a1
        half *= 2
