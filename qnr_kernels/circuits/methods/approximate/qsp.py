"""A block encoding by quantum signal processing on the target itself, with no work qubit.

The signal is an RZ whose angle is linear in the site. The result is not quite diagonal, so its
error is the angle of the rotation, about any axis, that separates it from the wanted RZ.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from qiskit import QuantumCircuit

from qnr_kernels.arrays import Complexes, Integers, Reals
from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.methods.approximate import qsp_phases
from qnr_kernels.circuits.methods.approximate.blocks import DyadicBlock, require_short_index
from qnr_kernels.circuits.methods.approximate.extension import SignalPhase, harmonics
from qnr_kernels.circuits.methods.approximate.reach import Limit, within_reach
from qnr_kernels.circuits.methods.approximate.series import Series
from qnr_kernels.circuits.methods.rotations import set_bits, walsh_coefficients
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.synthesis import Synthesis

MAX_SIGNALS = 2048
_DEGREES = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384)
_PERIODS = (1.0, 1.5)
"""In lengths of the grid. The first suits a periodic profile."""
_FIT_SHARE = 0.6
_SIGNAL_SHARE = 0.15
_ROUNDING_SHARE = 0.01
"""Of the tolerance: for the Fourier series, the low bits left out, and rounding the angles."""
_SLACK = 1 / 64
"""Of the tolerance squared. |P| short of 1 by three times this is an error of 0.61 tolerances."""
_SMALLEST_SLACK = 1e-14
_MOST_PART_BITS = 11


@dataclass(frozen=True, eq=False)
class QspSequence:
    """The signal and the rotations between its uses, for each row of the profile."""

    angles: Profile
    signal: SignalPhase
    first: Reals
    tilts: Reals
    turns: Reals
    """The angles of the opening RZ, and of each layer's RY and RZ."""

    def column(self, starts: Integers, offsets: Integers) -> Complexes:
        """P and Q at starts + offsets, shaped (2, row, start, offset)."""
        coefficients = np.array(qsp_phases.product(self.first, self.tilts, self.turns))
        orders = np.arange(len(self.tilts)) - len(self.tilts) // 2
        coarse = np.exp(1j * np.outer(self.signal.phases(starts) + self.signal.offset, orders))
        phases, places = np.unique(self.signal.phases(offsets), return_inverse=True)
        fine = np.exp(1j * np.outer(orders, phases))
        return np.asarray((coefficients[:, :, None] * coarse) @ fine)[..., places]

    @property
    def _part_bits(self) -> int:
        size = self.angles.grid_qubits
        return min(size // 2, _MOST_PART_BITS, size - self.signal.lowest_bit)

    @property
    def _starts(self) -> Integers:
        return np.arange(1 << self._part_bits) << self.angles.grid_qubits - self._part_bits

    def matrices(self) -> Complexes:
        length = 1 << self.angles.grid_qubits - self._part_bits
        return _unitaries(*self.column(self._starts, np.arange(length)).reshape(2, -1))

    def matrices_at(self, indices: Integers) -> Complexes:
        rows, sites = np.divmod(indices, 1 << self.angles.grid_qubits)
        columns = self.column(np.zeros(1, dtype=np.int64), sites)
        return _unitaries(*columns[:, rows, 0, np.arange(len(sites))])

    @cached_property
    def error(self) -> float:
        samples = DyadicBlock.whole(self.angles).samples(
            self._part_bits + self.angles.select_qubits
        )
        p, q = self.column(self._starts, samples.offsets).reshape(2, *samples.values.shape)
        distance = np.hypot(np.abs(p - np.exp(-0.5j * samples.values)), np.abs(q)).max()
        return float(4 * np.arcsin(min(distance / 2, 1)))

    def synthesis(self) -> Synthesis:
        """Layers differ only in their angles, so one is counted for all."""
        signal, blank = self._signal(), QuantumCircuit(self.angles.qubits + 1)
        opening, layer = blank.copy(), blank.copy()
        self._rotate(opening, "rz", self.first)
        self._append_layer(layer, 0)
        once = Counts.of_circuit(layer)
        later = signal.counts.then(once).repeated(len(self.tilts) - 1)

        def build() -> QuantumCircuit:
            circuit, query = opening.compose(layer), signal.build()
            for k in range(1, len(self.tilts)):
                circuit.compose(query, inplace=True)
                self._append_layer(circuit, k)
            return circuit

        counts = Counts.of_circuit(opening).then(once).then(later)
        return Synthesis(counts, build, self.matrices, self.error, realised_at=self.matrices_at)

    def _signal(self) -> Synthesis:
        masks = 1 << np.arange(self.signal.lowest_bit, self.angles.grid_qubits)
        weights = self.signal.phases(masks) / 2
        coefficients = np.append(-weights, weights.sum() + self.signal.offset)
        return Series(self.angles.qubits, np.append(masks, 0), coefficients).rotation()

    def _append_layer(self, circuit: QuantumCircuit, k: int) -> None:
        self._rotate(circuit, "ry", self.tilts[k])
        self._rotate(circuit, "rz", self.turns[k])

    def _rotate(self, circuit: QuantumCircuit, gate: str, rows: Reals) -> None:
        """A Gray-code multiplexer over the select qubits. A CNOT reverses RY as it does RZ."""
        target, coefficients = self.angles.qubits, walsh_coefficients(rows)
        terms = [step ^ step >> 1 for step in range(len(rows))]
        for term, following in pairwise([*terms, 0]):
            getattr(circuit, gate)(coefficients[term], target)
            for bit in set_bits(term ^ following):
                circuit.cx(self.angles.grid_qubits + bit, target)


def _unitaries(p: Complexes, q: Complexes) -> Complexes:
    return np.moveaxis(np.array([[p, -q.conj()], [q, p.conj()]]), -1, 0)


def qsp(angles: Profile, tolerance: float, most_gates: int | None = None) -> Synthesis:
    """The shortest sequence found. Each signal costs two CNOTs for each bit of the site it uses."""
    DyadicBlock.whole(angles)  # Refuses a profile that cannot be approximated.
    require_short_index(angles, "qsp", "arithmetic")
    return within_reach(
        lambda allowed: _shortest(angles, allowed, most_gates),
        tolerance,
        Limit("qsp", f"{MAX_SIGNALS:,} signals in double precision"),
        explain=most_gates is None,
    ).synthesis()


def _shortest(angles: Profile, tolerance: float, most_gates: int | None) -> QspSequence | None:
    slack, sites = _SLACK * tolerance**2, 1 << angles.grid_qubits
    if slack < _SMALLEST_SLACK:
        return None
    lowest_bit = _lowest_bit(angles, _SIGNAL_SHARE * tolerance)
    most_signals = MAX_SIGNALS
    if most_gates is not None:
        most_signals = min(
            most_signals, most_gates // max(2 * (angles.grid_qubits - lowest_bit), 1)
        )
    found: list[tuple[SignalPhase, Complexes]] = []
    for period in _PERIODS:
        for degree in (degree for degree in _DEGREES if 2 * degree <= most_signals):
            series, misfit = harmonics(angles, period * sites, degree, tolerance)
            if misfit <= _FIT_SHARE * tolerance:
                p = qsp_phases.nearly_unitary(series, slack, most_signals)
                if p is not None:
                    found.append((SignalPhase(period * sites, lowest_bit), p))
                    most_signals = p.shape[1] - 3
    for signal, p in found[::-1][:3]:
        # Binary fractions of a turn, so that angles which should cancel do so exactly.
        step = np.pi * 2.0 ** math.floor(math.log2(_ROUNDING_SHARE * tolerance / p.shape[1]))
        exact = qsp_phases.layers(p, qsp_phases.complement(p))
        sequence = QspSequence(angles, signal, *(step * np.rint(turns / step) for turns in exact))
        if sequence.error <= tolerance:
            return sequence
    return None


def _lowest_bit(angles: Profile, allowed: float) -> int:
    """How many low bits of the site change the angle so little that they can be left out."""
    part_bits = angles.select_qubits + (0 if angles.tabulable else _MOST_PART_BITS)
    offsets, values = DyadicBlock.whole(angles).samples(part_bits)
    slope = float((np.abs(np.diff(values)) / np.diff(offsets)).max(initial=0))
    if not slope * 2.0**angles.grid_qubits > 2 * allowed:
        return angles.grid_qubits
    return max(math.floor(math.log2(2 * allowed) - math.log2(slope)), 0)
