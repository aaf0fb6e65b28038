"""A circuit in the one form that the check's simulators run: 2×2 matrices under controls."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numba
import numpy as np
from qiskit import QuantumCircuit

from qnr_kernels.arrays import Complexes, Integers
from qnr_kernels.circuits.counts import standard_gates

NO_CONTROL = -1
"""The compiled loops of other files know it as the one negative qubit."""


class Turn(NamedTuple):
    """A matrix on one of a gate's qubits, applied where at most two others are 1."""

    matrix: Complexes
    target: int
    first: int = NO_CONTROL
    second: int = NO_CONTROL


_X = np.array([[0, 1], [1, 0]], dtype=np.complex128)
_Z = np.diag([1, -1]).astype(np.complex128)
_KEEP_ZERO = np.diag([1, 0]).astype(np.complex128)

TURNS: Mapping[str, Sequence[Turn]] = {
    "cx": [Turn(_X, 1, 0)],
    "cz": [Turn(_Z, 1, 0)],
    "swap": [Turn(_X, 1, 0), Turn(_X, 0, 1), Turn(_X, 1, 0)],
    "ccx": [Turn(_X, 2, 0, 1)],
    "rccx": [Turn(_Z, 2, 0), Turn(1j * _X, 2, 0, 1)],
    "and": [Turn(_KEEP_ZERO, 2), Turn(_X, 2, 0, 1)],
    "unand": [Turn(_X, 2, 0, 1), Turn(_KEEP_ZERO, 2)],
    "fixup": [Turn(_X, 2, 0, 1)],
    "measure": [Turn(_KEEP_ZERO, 0)],
    "barrier": [],
    "delay": [],
}
"""The logical gates, but for Qiskit's one-qubit ones, which bring their own matrices.

A matrix need not be unitary: a projector states what a gate takes for granted of its qubit.
"""
_ONE_QUBIT_GATES = {name for name, gate in standard_gates().items() if gate.num_qubits == 1}


class UnknownGateError(ValueError):
    """The circuit holds something that is neither a known gate nor defined by such gates."""


@dataclass(frozen=True)
class GateList:
    """Turns in order, and a global phase."""

    qubits: int
    places: Integers
    """The target and the two controls of each turn."""
    matrices: Complexes
    phase: complex

    @classmethod
    def of(
        cls,
        circuit: QuantumCircuit,
        order: Sequence[int] | None = None,
        readout: Collection[object] = (),
    ) -> Self:
        """The circuit on its qubits `order`. A measurement keeps 0, unless its bit is `readout`."""
        qubits = circuit.qubits if order is None else [circuit.qubits[k] for k in order]
        circuit = _in_known_gates(circuit)
        index = {qubit: place for place, qubit in enumerate(qubits)}
        places: list[int] = []
        # Long circuits are CNOTs and RZs, so neither makes an array of its own.
        pool: dict[int, tuple[int, Complexes]] = {id(_Z): (0, _Z)}
        chosen: list[int] = []
        angles: list[float] = []
        for step in circuit.data:
            name, on = step.name, [index[qubit] for qubit in step.qubits]
            if name == "rz":
                places += (on[0], NO_CONTROL, NO_CONTROL)
                chosen.append(-1)
                angles.append(step.params[0])
            elif not (name == "measure" and step.clbits[0] in readout):
                on.append(NO_CONTROL)
                turns = (Turn(step.matrix, 0),) if name in _ONE_QUBIT_GATES else TURNS[name]
                for matrix, target, first, second in turns:
                    places += (on[target], on[first], on[second])
                    chosen.append(pool.setdefault(id(matrix), (len(pool), matrix))[0])
        table, picks = np.array(places, dtype=np.int64).reshape(-1, 3), np.array(chosen, dtype=int)
        entries = np.array([matrix for _, matrix in pool.values()], dtype=np.complex128)
        entries = entries.reshape(-1, 4)[picks]
        halves = np.exp(0.5j * np.array(angles, dtype=float))
        entries[picks < 0] = np.stack([halves.conj(), 0 * halves, 0 * halves, halves], axis=1)
        kept = _fuse(table, entries, np.full(len(qubits), -1))
        phase = complex(np.exp(1j * float(circuit.global_phase)))
        return cls(len(qubits), table[:kept], entries[:kept], phase)

    def __len__(self) -> int:
        return len(self.places)

    def transposed(self) -> Self:
        matrices = np.ascontiguousarray(self.matrices[::-1, [0, 2, 1, 3]])
        return replace(self, places=self.places[::-1].copy(), matrices=matrices)


def _in_known_gates(circuit: QuantumCircuit) -> QuantumCircuit:
    """With any other gate, such as a device's ECR, replaced by its definition."""
    while unknown := circuit.count_ops().keys() - TURNS.keys() - _ONE_QUBIT_GATES:
        for step in circuit.data:
            if step.name in unknown and getattr(step.operation, "definition", None) is None:
                raise UnknownGateError(f"its circuit holds {step.name!r}, which cannot be run")
        circuit = circuit.decompose(sorted(unknown))
    return circuit


@numba.njit(cache=True, _nrt=False)  # type: ignore[untyped-decorator]
def _fuse(places: Integers, matrices: Complexes, latest: Integers) -> int:
    """In place, multiply out each run of plain turns of one qubit. Return how many turns remain."""
    kept = 0
    for turn in range(len(places)):
        target, plain = places[turn, 0], places[turn, 1] == NO_CONTROL
        a, b, c, d = matrices[turn, 0], matrices[turn, 1], matrices[turn, 2], matrices[turn, 3]
        if plain and latest[target] >= 0:
            earlier = matrices[latest[target]]
            for column in range(2):
                top, bottom = earlier[column], earlier[2 + column]
                earlier[column], earlier[2 + column] = a * top + b * bottom, c * top + d * bottom
            continue
        for k in range(3):
            places[kept, k] = qubit = places[turn, k]
            if qubit != NO_CONTROL:
                latest[qubit] = kept if plain else -1
        matrices[kept, 0], matrices[kept, 1], matrices[kept, 2], matrices[kept, 3] = a, b, c, d
        kept += 1
    return kept
