"""A sparse Walsh series: the choice of its terms, and the rotation that sums them."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from qiskit import QuantumCircuit
from scipy.linalg import hadamard

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.methods.approximate.blocks import Chords
from qnr_kernels.circuits.methods.approximate.tour import short_tour, steps_of
from qnr_kernels.circuits.methods.rotations import set_bits
from qnr_kernels.circuits.operation import Synthesis

_RADIX_BITS = 5
_PRUNING_WORK = 1 << 22
"""Terms tried, times the parts that each try looks at."""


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


def truncated(
    chords: Chords, tolerance: float, most_terms: int, *, prune: bool = True
) -> tuple[Series, float]:
    """Few terms within the tolerance, or else the `most_terms` largest, and their error.

    Some site of each part gives every row's error the same sign, so the sum of their sizes is the
    exact distance from the chords.
    """
    parts = chords.rows.shape[1]
    spectrum = walsh_sums(chords.rows).ravel() / parts
    ranked = _largest(np.abs(spectrum), most_terms)

    def residue(terms: int) -> Reals:
        dropped = spectrum.copy()
        dropped[ranked[:terms]] = 0
        return walsh_sums(dropped.reshape(-1, parts))

    def error(rows: Reals) -> float:
        return float((np.abs(rows).sum(axis=0) + chords.spread).max())

    too_few, enough = -1, len(ranked)
    reachable = error(residue(enough)) <= tolerance
    while reachable and enough - too_few > 1:
        middle = (too_few + enough) // 2
        met = error(residue(middle)) <= tolerance
        too_few, enough = (too_few, middle) if met else (middle, enough)
    kept, left = ranked[:enough], residue(enough)
    if reachable and prune:
        kept = _pruned(kept, spectrum, left, tolerance - chords.spread)
    low_bits = len(chords.rows) - 1
    masks = kept % parts << low_bits | (1 << kept // parts) >> 1
    return Series(low_bits + parts.bit_length() - 1, masks, spectrum[kept]), error(left)


def _largest(sizes: Reals, count: int) -> Integers:
    """The places of the largest sizes that are not zero, in falling order."""
    places = np.flatnonzero(sizes)
    if len(places) > count:
        places = np.sort(places[np.argpartition(-sizes[places], count)[:count]])
    return places[np.argsort(-sizes[places], kind="stable")]


def _pruned(kept: Integers, spectrum: Reals, residue: Reals, allowed: Reals) -> Integers:
    """Drop each further term that the worst site can spare, and add it to `residue`."""
    parts = np.arange(residue.shape[1])
    slack = allowed - np.abs(residue).sum(axis=0)
    needed = np.ones(len(kept), dtype=bool)
    small = np.flatnonzero(np.abs(spectrum[kept]) <= 2 * allowed.min())
    for place in small[::-1][: _PRUNING_WORK // len(parts)]:
        row, mask = divmod(int(kept[place]), len(parts))
        odd = np.bitwise_count(parts & mask) & 1
        without = residue[row] + spectrum[kept[place]] * (1.0 - 2.0 * odd)
        remaining = slack + np.abs(residue[row]) - np.abs(without)
        if remaining.min() > 0:
            residue[row], slack, needed[place] = without, remaining, False
    return kept[needed]
