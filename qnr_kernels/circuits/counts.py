"""Logical gate counts and depth, which compose without any circuit being built."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler.passes import BasisTranslator

from qnr_kernels.arrays import Reals

_MOST_PLAIN_GATES = 5000
_MOST_PLAIN_SUMS = 1 << 20
"""Up to these, NumPy takes less time than loading the compiled loops of `wide_counts`."""


class Weight(NamedTuple):
    """What one logical gate adds to each total."""

    two_qubit: int = 0
    toffoli: int = 0
    t: int = 0
    rotations: int = 0


_BASIS: Mapping[str, Weight] = {
    **dict.fromkeys(("x", "y", "z", "h", "s", "sdg", "sx", "sxdg", "measure"), Weight()),
    **dict.fromkeys(("t", "tdg"), Weight(t=1)),
    **dict.fromkeys(("rx", "ry", "rz", "p"), Weight(rotations=1)),
    **dict.fromkeys(("cx", "cz"), Weight(two_qubit=1)),
    "u": Weight(rotations=3),
    "swap": Weight(two_qubit=3),
    "rccx": Weight(two_qubit=3, toffoli=1),
    "ccx": Weight(two_qubit=6, toffoli=1),
}
LOGICAL_GATES: Mapping[str, Weight] = {
    **_BASIS,
    "and": Weight(two_qubit=3, toffoli=1),
    **dict.fromkeys(("unand", "fixup"), Weight(two_qubit=1)),
}

_PAIRS = {"s": "sdg", "sx": "sxdg", "t": "tdg", "and": "unand"}
INVERSES: Mapping[str, str] = _PAIRS | {second: first for first, second in _PAIRS.items()}
"""Any other gate has its inverse's name."""


@cache
def standard_gates() -> Mapping[str, Gate]:
    """Qiskit's own unitary gates, by name."""
    named = get_standard_gate_name_mapping().items()
    return {name: gate for name, gate in named if isinstance(gate, Gate)}


def to_logical_gates(circuit: QuantumCircuit) -> QuantumCircuit:
    """The same circuit in `LOGICAL_GATES`, with nothing optimised away."""
    if _BASIS.keys() >= circuit.count_ops().keys():
        return circuit
    if all(step.is_standard_gate() for step in circuit.data):
        # The same gates as below, without loading every installed plug-in of the transpiler.
        return BasisTranslator(SessionEquivalenceLibrary, list(_BASIS))(circuit)
    return transpile(
        circuit,
        basis_gates=list(_BASIS),
        optimization_level=0,
        qubits_initially_zero=False,
        seed_transpiler=0,
    )


@dataclass(frozen=True, eq=False)
class Counts:
    """How many of each logical gate a circuit has, and how they chain."""

    gates: Mapping[str, int]
    paths: Reals
    """paths[j, i] is the most gates on a path from input qubit i to output qubit j, or −∞.

    Circuits in sequence multiply these in the (max, +) algebra, so depth composes exactly.
    """

    @classmethod
    def empty(cls, qubits: int) -> Self:
        return cls({}, np.where(np.eye(qubits, dtype=bool), 0.0, -np.inf))

    @classmethod
    def of_gates(cls, qubits: int, gates: Iterable[tuple[str, Sequence[int]]]) -> Self:
        """The counts of a list of (gate name, its qubits)."""
        if len(gates := list(gates)) > _MOST_PLAIN_GATES:
            return cls(dict(Counter(name for name, _ in gates)), _compiled_paths(qubits, gates))
        tally: Counter[str] = Counter()
        paths = list(cls.empty(qubits).paths)
        for name, touched in gates:
            tally[name] += 1
            longest = paths[touched[0]]
            for qubit in touched[1:]:
                longest = np.maximum(longest, paths[qubit])
            longest = longest + 1
            for qubit in touched:
                paths[qubit] = longest
        return cls(dict(tally), np.array(paths))

    @classmethod
    def of_circuit(cls, circuit: QuantumCircuit) -> Self:
        index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
        gates = ((step.name, [index[qubit] for qubit in step.qubits]) for step in circuit.data)
        return cls.of_gates(circuit.num_qubits, gates)

    def then(self, other: "Counts", on: Sequence[int] | None = None) -> "Counts":
        """These gates followed by `other`, whose qubits are `on` here (default: the first)."""
        touched = list(range(other.qubits) if on is None else on)
        paths = self.paths.copy()
        if self.gates:
            paths[touched] = _chained(other.paths, self.paths[touched])
        else:
            paths[np.ix_(touched, touched)] = other.paths
        return Counts(dict(Counter(self.gates) + Counter(other.gates)), paths)

    def then_gate(self, name: str, *qubits: int) -> "Counts":
        return self.then(Counts({name: 1}, np.ones((len(qubits), len(qubits)))), qubits)

    def inverse(self) -> "Counts":
        return Counts({INVERSES.get(name, name): n for name, n in self.gates.items()}, self.paths.T)

    def repeated(self, times: int) -> "Counts":
        if times <= 1:
            return self if times else Counts.empty(self.qubits)
        half = self.repeated(times // 2)
        return half.then(half).then(self) if times % 2 else half.then(half)

    @property
    def qubits(self) -> int:
        return len(self.paths)

    @property
    def size(self) -> int:
        return sum(self.gates.values())

    @property
    def depth(self) -> int:
        return int(self.paths.max(initial=0))

    @property
    def totals(self) -> Weight:
        weighted = [[n * part for part in LOGICAL_GATES[name]] for name, n in self.gates.items()]
        return Weight(*map(sum, zip(*weighted, strict=True)))


def _chained(later: Reals, earlier: Reals) -> Reals:
    """The (max, +) product."""
    if later.size * earlier.shape[1] <= _MOST_PLAIN_SUMS:
        return np.asarray((later[:, :, None] + earlier[None]).max(axis=1))
    from qnr_kernels.circuits.wide_counts import chain

    # In a deep circuit the paths from most inputs merge, and differ only by a constant.
    tops = earlier.max(axis=0, initial=0)
    shapes, seen = np.ascontiguousarray((earlier - tops).T), dict[bytes, int]()
    firsts = [seen.setdefault(shape.tobytes(), k) for k, shape in enumerate(shapes)]
    distinct, places = np.unique(firsts, return_inverse=True)
    product = np.full((len(later), len(distinct)), -np.inf)
    chain(np.ascontiguousarray(later), np.ascontiguousarray(shapes[distinct].T), product)
    return np.asarray(product[:, places] + tops)


def _compiled_paths(qubits: int, gates: Sequence[tuple[str, Sequence[int]]]) -> Reals:
    from qnr_kernels.circuits.wide_counts import extend

    paths, touched = Counts.empty(qubits).paths, [qubit for _, on in gates for qubit in on]
    extend(paths, np.array([len(on) for _, on in gates]), np.array(touched))
    return paths
