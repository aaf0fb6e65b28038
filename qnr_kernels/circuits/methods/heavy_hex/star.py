"""The multiplexer with its target on a qubit that has three neighbours.

The controls lie in three runs, one on each arm. Gray-code order uses the three nearest for seven
steps in eight. A far control is added to the target together with those between them, which only
permutes the Walsh terms. The cost tends to 9/7 CNOTs a term.
"""

from functools import cache
from itertools import pairwise

import numpy as np
from qiskit import QuantumCircuit

from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.methods.rotations import walsh_coefficients
from qnr_kernels.circuits.operation import Synthesis
from qnr_kernels.circuits.profile import Profile

_ARMS = 3


def star(angles: Profile, _tolerance: float = 0.0) -> Synthesis:
    """An RZ of the target whose angle the controls select, with CNOTs between neighbours only."""
    controls = angles.qubits

    def build() -> QuantumCircuit:
        coefficients = walsh_coefficients(angles.table)
        steps = [(sum(1 << bit for bit in p), _cnots(p, controls)) for p in _paths(controls)]
        circuit, term = QuantumCircuit(controls + 1), 0
        for step in range(1, len(coefficients) + 1):
            circuit.rz(coefficients[term], controls)
            if controls:
                mask, cnots = steps[min((step & -step).bit_length(), controls) - 1]
                term ^= mask
                for pair in cnots:
                    circuit.cx(*pair)
        return circuit

    return Synthesis(_counts(controls), build)


def _paths(controls: int) -> list[list[int]]:
    """Each control followed by those between it and the target, the nearest first."""
    arms = [arm.tolist() for arm in np.array_split(np.arange(controls), _ARMS)]
    return sorted((arm[depth::-1] for arm in arms for depth in range(len(arm))), key=len)


def _cnots(path: list[int], target: int) -> list[tuple[int, int]]:
    """Add the parity of the path to the target, and restore the path."""
    inward = list(pairwise([*path, target]))
    return inward + inward[-2::-1]


@cache
def _counts(controls: int) -> Counts:
    steps = [
        Counts.of_gates(controls + 1, (("cx", pair) for pair in _cnots(path, controls)))
        for path in _paths(controls)
    ]
    counts = Counts.empty(controls + 1).then_gate("rz", controls)
    for step in steps:
        counts = counts.then(step).then(counts)
    return counts.then(steps[-1]) if steps else counts
