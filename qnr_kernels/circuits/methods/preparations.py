"""Exact circuits that prepare signed real amplitudes from |0…0⟩."""

from dataclasses import replace
from functools import cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import StatePreparation
from qiskit.exceptions import QiskitError

from qnr_kernels.arrays import Reals
from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.methods.rotations import gray_path, gray_path_counts
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.statevector import run_unitary
from qnr_kernels.circuits.synthesis import Synthesis
from qnr_kernels.errors import NotApplicableError

MAX_QISKIT_QUBITS = 13
_ROUNDING_INFIDELITY = 1e-12


def unit_vector(amplitudes: Profile) -> Reals:
    return normalised(amplitudes.table)


def normalised(values: Reals) -> Reals:
    largest = np.abs(values).max()
    if not largest:
        raise NotApplicableError(
            "the initial data are zero at every site; use more grid qubits or a wider pulse"
        )
    scaled = values / largest
    return np.asarray(scaled / np.linalg.norm(scaled))


def splitting_angles(weights: Reals) -> list[Reals]:
    """For each qubit from the lowest, the angle of its RY at each value of those above it."""
    levels = []
    while len(weights) > 1:
        levels.append(2 * np.arctan2(weights[1::2], weights[::2]))
        weights = np.hypot(weights[::2], weights[1::2])
    return levels


def tree(amplitudes: Profile, _tolerance: float = 0.0) -> Synthesis:
    """From the top qubit down, an RY that splits each weight in two: 2^n − n − 1 CNOTs.

    Its angles come from arctan2 alone, so tiny amplitudes cannot upset it.
    """
    size = amplitudes.qubits

    def build() -> QuantumCircuit:
        angles = splitting_angles(unit_vector(amplitudes))
        for level in angles:
            # The Gray path leaves the upper half flipped, and X RY(π − θ)|0⟩ is RY(θ)|0⟩.
            flipped = slice((len(level) + 1) // 2, None)
            level[flipped] = np.pi - level[flipped]
        circuit = QuantumCircuit(size)
        for target in reversed(range(size)):
            circuit.sx(target)
            circuit.compose(gray_path(angles[target]), _level(target, size), inplace=True)
            circuit.sxdg(target)
        return circuit

    return Synthesis(_tree_counts(size), build)


@cache
def _tree_counts(size: int) -> Counts:
    counts = Counts.empty(size)
    for target in reversed(range(size)):
        rotation = gray_path_counts(size - 1 - target)
        counts = counts.then_gate("sx", target).then(rotation, _level(target, size))
        counts = counts.then_gate("sxdg", target)
    return counts


def _level(target: int, size: int) -> list[int]:
    return [*range(target + 1, size), target]


def by_qiskit(amplitudes: Profile, tolerance: float = 0.0) -> Synthesis:
    """What `initialize` does.

    On smooth data Qiskit sometimes raises, and sometimes returns a circuit that is several per cent
    wrong. So the circuit is simulated, and the state that it really makes is what is loaded.
    """
    if amplitudes.qubits > MAX_QISKIT_QUBITS:
        raise NotApplicableError(
            f"Qiskit's state preparation is limited to {MAX_QISKIT_QUBITS} qubits here, and this "
            f"state has {amplitudes.qubits}; use the tree method"
        )
    wanted = unit_vector(amplitudes)
    circuit = QuantumCircuit(amplitudes.qubits)
    circuit.append(StatePreparation(wanted), circuit.qubits)
    try:
        synthesis = Synthesis.of(circuit)
    except (QiskitError, ValueError) as error:
        raise NotApplicableError(
            f"Qiskit cannot synthesise this state ({error}); use the tree method"
        ) from error
    made = run_unitary(synthesis.build(), np.eye(1, len(wanted))[0])
    infidelity = float(np.linalg.norm(made - np.vdot(wanted, made) * wanted) ** 2)
    if infidelity > max(tolerance, _ROUNDING_INFIDELITY):
        raise NotApplicableError(
            f"Qiskit's synthesis of this state has infidelity {infidelity:.1e}; use the tree "
            "method, or accept that with a larger --tolerance"
        )
    return replace(synthesis, realised=lambda: made, error=infidelity)
