"""A sparse Walsh series, and the rotation that sums it."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from qiskit import QuantumCircuit
from scipy.linalg import hadamard

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.methods.approximate.tour import short_tour, steps_of
from qnr_kernels.circuits.methods.rotations import set_bits
from qnr_kernels.circuits.synthesis import Synthesis

_RADIX_BITS = 5


@dataclass(frozen=True, eq=False)
class Series:
    """Σ coefficients[k] · (−1)^popcount(masks[k] & index), over an index of `bits` bits."""

    bits: int
    masks: Integers
    coefficients: Reals

    def table(self) -> Reals:
        dense = np.zeros(1 << self.bits)
        dense[self.masks] = self.coefficients
        return walsh_sums(dense)

    def at(self, indices: Integers) -> Reals:
        parities = (np.bitwise_count(self.masks & index) & 1 for index in indices)
        return np.array([self.coefficients @ (1 - 2.0 * parity) for parity in parities])

    def rotation(self) -> Synthesis:
        """An RZ by the sum on qubit `bits`, which CNOTs take through the parity of each term."""
        order = short_tour(self.masks)
        steps = steps_of(self.masks[order])

        def build() -> QuantumCircuit:
            circuit = QuantumCircuit(self.bits + 1)
            angles = self.coefficients[order].tolist()
            for step, angle in zip(steps.tolist(), [*angles, None], strict=True):
                for bit in set_bits(step):
                    circuit.cx(bit, self.bits)
                if angle is not None:
                    circuit.rz(angle, self.bits)
            return circuit

        return Synthesis(_tour_counts(steps, self.bits), build)


def _tour_counts(steps: Integers, bits: int) -> Counts:
    """Every gate touches the target, so a path runs along it from one gate to any later one."""
    lengths = np.bitwise_count(steps).astype(np.int64) + 1
    starts, size = np.cumsum(lengths) - lengths, int(lengths.sum()) - 1
    first, last = np.full(bits + 1, np.inf), np.full(bits + 1, -np.inf)
    first[bits], last[bits] = 0, size
    for bit in set_bits(int(np.bitwise_or.reduce(steps))):
        uses = np.flatnonzero(steps >> bit & 1)[[0, -1]]
        first[bit], last[bit] = starts[uses] + np.bitwise_count(steps[uses] % (1 << bit)) + [0, 1]
    spans = last[:, None] - first
    paths = np.where(spans > 0, spans, Counts.empty(bits + 1).paths)
    gates = {"rz": len(steps) - 1, "cx": size - len(steps) + 1}
    return Counts({name: count for name, count in gates.items() if count}, paths)


def walsh_sums(values: Reals) -> Reals:
    """The unnormalised Walsh transform along the last axis, several bits to a matrix product."""
    sums, bits = values, values.shape[-1].bit_length() - 1
    for low in range(0, bits, _RADIX_BITS):
        signs = _signs(min(_RADIX_BITS, bits - low))
        if low:
            sums = signs @ sums.reshape(-1, len(signs), 1 << low)
        else:
            sums = sums.reshape(-1, len(signs)) @ signs
    return sums.reshape(values.shape)


@cache
def _signs(bits: int) -> Reals:
    return np.asarray(hadamard(1 << bits), dtype=np.float64)
