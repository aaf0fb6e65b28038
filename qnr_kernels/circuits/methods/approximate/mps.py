"""State preparation from a matrix product state of low rank (Schön et al., 2005).

From the bottom qubit up, an orthogonal gate on a few neighbours moves nearly all of the state's
weight to where the lowest of them is |0⟩. The circuit is those gates undone. It has no work qubit.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.methods.approximate.isometry import (
    gauge_and_angles,
    isometry_circuit,
    isometry_counts,
)
from qnr_kernels.circuits.methods.approximate.reach import Limit
from qnr_kernels.circuits.methods.approximate.train import Train, train_of
from qnr_kernels.circuits.methods.preparations import unit_vector
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.synthesis import Synthesis

MAX_BOND_QUBITS = 5
_SPENDING = 1 / 3
"""The share of the remaining infidelity that one gate may use."""
_ROUNDING = 1e-30


class MpsGate(NamedTuple):
    """The gate that takes one more qubit out of |0⟩."""

    isometry: Reals
    angles: list[Reals]


def mps(amplitudes: Profile, tolerance: float) -> Synthesis:
    """For each qubit, χ(χ − 1) CZ gates, where χ is the power of two that its bond needs."""
    size = amplitudes.qubits
    train, misfit = train_of(amplitudes)
    budget = max(np.sqrt(tolerance) - misfit, 0) ** 2
    steps, sign, discarded = _sweep(train, size, budget)
    error = float((np.sqrt(discarded) + misfit) ** 2)
    if amplitudes.tabulable:
        wanted, made = unit_vector(amplitudes), _state(steps, sign)
        error = float(np.linalg.norm(made - (wanted @ made) * wanted) ** 2)
    if not error <= tolerance:
        raise Limit("mps", f"a bond dimension of {1 << MAX_BOND_QUBITS}").refusal(tolerance, error)
    counts = Counts.empty(size)
    for lowest in reversed(range(size)):
        bond = steps[lowest].isometry.shape[1].bit_length() - 1
        counts = counts.then(isometry_counts(bond), range(lowest, lowest + bond + 1))
    build, state, entries = (partial(view, steps, sign) for view in (_circuit, _state, _entries))
    return Synthesis(counts, build, state, error, realised_at=entries)


def _sweep(train: Train, size: int, budget: float) -> tuple[list[MpsGate], float, float]:
    """The step of each qubit, the sign left over, and the weight lost. Losses are orthogonal."""
    steps, discarded = [], 0.0
    for remaining in reversed(range(size)):
        for bond in range(min(MAX_BOND_QUBITS, remaining) + 1):
            train = train.opened(bond + 1)
            _, values, vectors = np.linalg.svd(np.linalg.qr(train.window, mode="r"))
            loss = float(np.sum(values[1 << bond :] ** 2))
            if loss <= max(_SPENDING * (budget - discarded), _ROUNDING):
                break
        kept = vectors[: 1 << bond].T
        gauge, angles = gauge_and_angles(kept)
        steps.append(MpsGate(kept @ gauge.T, angles))
        train, discarded = train.projected(steps[-1].isometry), discarded + loss
    return steps, float(np.copysign(1, train.window.item())), discarded


def _state(steps: list[MpsGate], sign: float) -> Reals:
    state = np.array([sign])
    for isometry, _ in reversed(steps):
        state = (state.reshape(-1, isometry.shape[1]) @ isometry.T).ravel()
    return state


def _entries(steps: list[MpsGate], sign: float, indices: Integers) -> Reals:
    """Some entries of `_state`. Each step gives the amplitudes for the next qubits down."""
    picked = np.arange(len(indices))
    # window[k, v] is for the value v of the lowest qubits so far, with the rest as in index k.
    window = np.full((len(indices), 1), sign)
    widest = max(len(isometry) for isometry, _ in steps)
    for lowest in reversed(range(len(steps))):
        isometry = steps[lowest].isometry
        window = (window.reshape(-1, isometry.shape[1]) @ isometry.T).reshape(len(indices), -1)
        if window.shape[1] > widest:
            top = (indices >> lowest) // widest & 1
            window = window.reshape(len(indices), 2, widest)[picked, top]
    return np.asarray(window[picked, indices % window.shape[1]])


def _circuit(steps: list[MpsGate], sign: float) -> QuantumCircuit:
    circuit = QuantumCircuit(len(steps), global_phase=np.arccos(sign))
    for lowest in reversed(range(len(steps))):
        part = isometry_circuit(steps[lowest].angles)
        circuit.compose(part, range(lowest, lowest + part.num_qubits), inplace=True)
    return circuit
