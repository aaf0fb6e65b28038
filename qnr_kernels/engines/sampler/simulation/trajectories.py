"""A noisy state too wide for a density matrix, as an average over random histories of errors.

Aer draws one history for each shot. Here each history gives its whole distribution and carries on
from one sample time to the next, which is what makes a wide circuit affordable.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numba import njit
from qiskit.transpiler import Target

from qnr_kernels.arrays import Complexes, Integers, Reals
from qnr_kernels.engines.sampler.program import Segment
from qnr_kernels.engines.sampler.simulation.noise import NoisyGate, noisy_gates, readout_error

_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_MATRICES = {"x": _PAULIS[1], "sx": np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2}


@dataclass(frozen=True)
class Trajectories:
    """Vectors shaped (history, outcome), whose mean squared norm is the chance of being kept."""

    vectors: Complexes
    target: Target
    rng: np.random.Generator

    @classmethod
    def zero(cls, target: Target, count: int, rng: np.random.Generator) -> Self:
        vectors = np.zeros((count, 1 << target.num_qubits), dtype=np.complex128)
        vectors[:, 0] = 1
        return cls(vectors, target, rng)

    def after(self, segment: Segment) -> Self:
        gates = list(noisy_gates(segment.circuit, self.target))
        vectors = self.vectors.copy()
        qubits = np.array([(*gate.qubits, -1)[:2] for gate in gates])
        matrices = np.array([_matrix(gate) for gate in gates], dtype=np.complex128)
        errors = np.array([_errors(gate) for gate in gates])
        for vector in vectors:
            weight = np.linalg.norm(vector)
            pending = np.tile(_PAULIS[0], (self.target.num_qubits, 1, 1))
            # A draw below 1 is an error, and its value, still uniform, decides what kind.
            draws = self.rng.random(errors.shape) / np.maximum(errors, 1e-300)
            _evolve(vector, pending, qubits, matrices, errors, draws)
            vector *= weight / (np.linalg.norm(vector) or 1)
            for qubit in segment.postselected:
                self._read_as_zero(vector, qubit)
        return replace(self, vectors=vectors)

    def _read_as_zero(self, vector: Complexes, qubit: int) -> None:
        """Collapse to the value that the qubit truly has, given that it was read as 0."""
        halves, error = vector.reshape(-1, 2, 1 << qubit), readout_error(self.target, qubit)
        weights = np.sum(np.abs(halves) ** 2, axis=(0, 2))
        passing = weights * (1 - error, error)
        value = int(self.rng.random() * passing.sum() > passing[0])
        halves[:, 1 - value] = 0
        vector *= np.sqrt(passing.sum() / (weights[value] or 1))

    def chances(self) -> Reals:
        return np.asarray(np.mean(np.abs(self.vectors) ** 2, axis=0))


def _matrix(gate: NoisyGate) -> Complexes:
    """Up to a phase. The kernel applies a cz itself."""
    if gate.name == "rz":
        return np.array([[1, 0], [0, np.exp(1j * gate.angle)]])
    return np.asarray(_MATRICES.get(gate.name, _PAULIS[0]))


def _errors(gate: NoisyGate) -> list[float]:
    """The chance of a Pauli error, and for each qubit those of a decay and of a phase flip."""
    errors = [gate.depolarisation * (1 - 0.25 ** len(gate.qubits))]
    for left in (gate.relaxations * 2)[:2]:
        errors += [1 - left.population, (1 - left.coherence / left.population**0.5) / 2]
    return errors


@njit(cache=True)  # type: ignore[untyped-decorator]
def _evolve(
    vector: Complexes,
    pending: Complexes,
    qubits: Integers,
    matrices: Complexes,
    errors: Reals,
    draws: Reals,
) -> None:
    """One-qubit gates and errors wait in `pending` until a cz or a decay needs them applied."""
    for gate in range(len(qubits)):
        size = 1 if qubits[gate, 1] < 0 else 2
        if size == 1:
            _then(pending[qubits[gate, 0]], matrices[gate])
        else:
            _cz(vector, pending, qubits[gate, 0], qubits[gate, 1])
        for k in range(size):
            qubit, decay, flip = qubits[gate, k], 1 + 2 * k, 2 + 2 * k
            if draws[gate, 0] < 1:
                paulis = 1 + int(draws[gate, 0] * ((1 << 2 * size) - 1))
                _then(pending[qubit], _PAULIS[paulis >> 2 * k & 3].copy())
            # A decay's chance has the excited share as a factor, which is seldom worth finding.
            if draws[gate, decay] < 1 and _decays(vector, pending, qubit, draws[gate, decay]):
                continue
            factor = math.sqrt(1 - errors[gate, decay]) * (-1 if draws[gate, flip] < 1 else 1)
            pending[qubit, 1, 0] *= factor
            pending[qubit, 1, 1] *= factor
    for qubit in range(len(pending)):
        _flush(vector, pending, qubit)


@njit(cache=True)  # type: ignore[untyped-decorator]
def _decays(vector: Complexes, pending: Complexes, qubit: int, draw: float) -> bool:
    for other in range(len(pending)):
        _flush(vector, pending, other)
    total = excited = 0.0
    for index in range(vector.size):
        weight = vector[index].real ** 2 + vector[index].imag ** 2
        total += weight
        excited += weight * (index >> qubit & 1)
    if draw * total >= excited:
        return False
    pending[qubit, 0, 0] = pending[qubit, 1, 1] = 0
    pending[qubit, 0, 1] = 1 / math.sqrt(excited)
    return True


@njit(cache=True)  # type: ignore[untyped-decorator]
def _then(matrix: Complexes, gate: Complexes) -> None:
    for column in range(2):
        upper, lower = matrix[0, column], matrix[1, column]
        matrix[0, column] = gate[0, 0] * upper + gate[0, 1] * lower
        matrix[1, column] = gate[1, 0] * upper + gate[1, 1] * lower


@njit(cache=True, fastmath=True)  # type: ignore[untyped-decorator]
def _flush(vector: Complexes, pending: Complexes, qubit: int) -> None:
    matrix, bit = pending[qubit], 1 << qubit
    a, b, c, d = matrix[0, 0], matrix[0, 1], matrix[1, 0], matrix[1, 1]
    for start in range(0, vector.size, 2 * bit):
        for index in range(np.uint64(start), np.uint64(start + bit)):
            upper, lower = vector[index], vector[index + np.uint64(bit)]
            vector[index] = a * upper + b * lower
            vector[index + np.uint64(bit)] = c * upper + d * lower
    matrix[0, 0] = matrix[1, 1] = 1
    matrix[0, 1] = matrix[1, 0] = 0


@njit(cache=True)  # type: ignore[untyped-decorator]
def _cz(vector: Complexes, pending: Complexes, first: int, second: int) -> None:
    for qubit in (first, second):
        if pending[qubit, 0, 1] or pending[qubit, 1, 0]:
            _flush(vector, pending, qubit)
    both = 1 << first | 1 << second
    index = both
    while index < vector.size:
        vector[np.uint64(index)] = -vector[np.uint64(index)]
        index = (index + 1) | both
