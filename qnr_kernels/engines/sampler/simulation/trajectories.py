"""A noisy state too wide for a density matrix, as an average over random histories of errors.

Aer draws one history for each shot. Here each history gives its whole distribution and carries on
from one sample time to the next, which is what makes a wide circuit affordable.
"""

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
_LOWERING = np.array([[0, 1], [0, 0]], dtype=np.complex128)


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
            _evolve(vector, self.target.num_qubits, qubits, matrices, errors, self.rng)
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
    width: int,
    qubits: Integers,
    matrices: Complexes,
    errors: Reals,
    rng: np.random.Generator,
) -> None:
    """One-qubit gates and errors wait in `pending` until a cz or a decay needs them applied."""
    pending = np.zeros((width, 2, 2), dtype=np.complex128)
    pending[:, 0, 0] = pending[:, 1, 1] = 1
    for gate in range(len(qubits)):
        size = 1 if qubits[gate, 1] < 0 else 2
        if size == 1:
            _then(pending[qubits[gate, 0]], matrices[gate])
        else:
            _cz(vector, pending, qubits[gate, 0], qubits[gate, 1])
        paulis = rng.integers(1, 4**size) if rng.random() < errors[gate, 0] else 0
        for k in range(size):
            qubit = qubits[gate, k]
            if paulis:
                _then(pending[qubit], _PAULIS[paulis >> 2 * k & 3])
            _relax(vector, pending, qubit, errors[gate, 1 + 2 * k], errors[gate, 2 + 2 * k], rng)
    for qubit in range(width):
        _flush(vector, pending, qubit)


@njit(cache=True)  # type: ignore[untyped-decorator]
def _relax(
    vector: Complexes,
    pending: Complexes,
    qubit: int,
    decay: float,
    flip: float,
    rng: np.random.Generator,
) -> None:
    """A decay has the chance `decay` times the excited share, which is seldom worth finding."""
    if rng.random() < decay:
        for other in range(len(pending)):
            _flush(vector, pending, other)
        total = excited = 0.0
        for index in range(vector.size):
            weight = vector[index].real ** 2 + vector[index].imag ** 2
            total += weight
            excited += weight * (index >> qubit & 1)
        if rng.random() * total < excited:
            _then(pending[qubit], _LOWERING * np.sqrt(1 / excited))
            return
    factor = np.sqrt(1 - decay) * (-1 if rng.random() < flip else 1)
    pending[qubit, 1, 0] *= factor
    pending[qubit, 1, 1] *= factor


@njit(cache=True)  # type: ignore[untyped-decorator]
def _then(matrix: Complexes, gate: Complexes) -> None:
    for column in range(2):
        upper, lower = matrix[0, column], matrix[1, column]
        matrix[0, column] = gate[0, 0] * upper + gate[0, 1] * lower
        matrix[1, column] = gate[1, 0] * upper + gate[1, 1] * lower


@njit(cache=True, fastmath=True)  # type: ignore[untyped-decorator]
def _flush(vector: Complexes, pending: Complexes, qubit: int) -> None:
    (a, b), (c, d), bit = pending[qubit, 0], pending[qubit, 1], 1 << qubit
    for start in range(0, vector.size, 2 * bit):
        for index in range(np.uint64(start), np.uint64(start + bit)):
            upper, lower = vector[index], vector[index + np.uint64(bit)]
            vector[index] = a * upper + b * lower
            vector[index + np.uint64(bit)] = c * upper + d * lower
    pending[qubit] = _PAULIS[0]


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
