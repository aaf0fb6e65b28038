"""The multiplexer with its target on a qubit that has three neighbours.

The controls lie in three runs, one on each arm. Gray-code order uses the three nearest for seven
steps in eight. A far control is added to the target together with those between them, which only
permutes the Walsh terms. The cost tends to 9/7 CNOTs a term.
"""

from functools import cache
from itertools import pairwise

import numpy as np
from qiskit import QuantumCircuit

from qnr_kernels.arrays import Reals
from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.methods.rotations import walsh_coefficients
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.synthesis import Synthesis

_ARMS = 3


def star(angles: Profile, _tolerance: float = 0.0) -> Synthesis:
    """An RZ of the target whose angle the controls select, with CNOTs between neighbours only."""
    controls = angles.qubits

    def build() -> QuantumCircuit:
        circuit, paths = QuantumCircuit(controls + 1), _paths(controls)
        _visit_terms(circuit, angles.table, paths)
        for pair in _cnots(paths[-1], controls) if paths else ():
            circuit.cx(*pair)
        return circuit

    return Synthesis(_counts(controls), build)


def star_preparation(amplitudes: Reals) -> Synthesis:
    """Real amplitudes on the controls of a star, with its centre borrowed in |0⟩.

    Each qubit is turned on the centre, by those that are ready, and then moved out to its place.
    """
    centre = len(amplitudes).bit_length() - 1
    circuit, sites, ready = QuantumCircuit(centre + 1), np.arange(len(amplitudes)), 0
    for path in reversed(_paths(centre)):
        bit = 1 << path[0]
        if ready | bit == sites[-1]:
            sizes = amplitudes
        else:
            sizes = np.sqrt(np.bincount(sites & (ready | bit), amplitudes**2, len(sites)))
        angles = 2 * np.arctan2(sizes[sites & ready | bit], sizes[sites & ready])
        if not ready:
            circuit.sx(path[0])
            circuit.rz(angles[0], path[0])
            circuit.sxdg(path[0])
        else:
            paths = [other for other in _paths(centre) if ready >> other[0] & 1]
            # The last CNOTs are left out, and X RY(π − θ)|0⟩ is RY(θ)|0⟩.
            flipped = sum((sites & ready) >> qubit & 1 for qubit in paths[-1]) % 2
            circuit.sx(centre)
            _visit_terms(circuit, np.where(flipped, np.pi - angles, angles), paths, ready)
            circuit.sxdg(centre)
            for here, ahead in pairwise([centre, *reversed(path)]):
                circuit.cx(here, ahead)
                circuit.cx(ahead, here)
        ready |= bit
    return Synthesis.of(circuit)


def _visit_terms(
    circuit: QuantumCircuit, angles: Reals, paths: list[list[int]], ready: int = -1
) -> None:
    """The multiplexer but for the last path's CNOTs. Qubits that are not `ready` are in |0⟩."""
    target, coefficients, term = circuit.num_qubits - 1, walsh_coefficients(angles), 0
    steps = [(ready & sum(1 << bit for bit in path), _cnots(path, target)) for path in paths]
    for step in range(1 << len(paths)):
        if step:
            mask, cnots = steps[(step & -step).bit_length() - 1]
            term ^= mask
            for pair in cnots:
                circuit.cx(*pair)
        circuit.rz(coefficients[term], target)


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
