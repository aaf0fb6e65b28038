"""A real isometry as multiplexed RY gates, by cosine-sine decompositions (Iten et al., 2016).

Every step is an orthogonal factorisation, so it is exact to rounding however small an angle is.
"""

from functools import cache

import numpy as np
from qiskit import QuantumCircuit
from scipy.linalg import cossin

from qnr_kernels.arrays import Reals
from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.methods.rotations import walsh_coefficients


def gauge_and_angles(columns: Reals) -> tuple[Reals, list[Reals]]:
    """Write 2^k orthonormal columns, on k + 1 qubits, as a circuit times an orthogonal gauge.

    The circuit's qubit 0 starts in |0⟩, and the gauge acts on the other k before it. The angles
    come in the order of `_targets`, last gate first.
    """
    half = columns.shape[1]
    fresh_on_top = np.vstack([columns[::2], columns[1::2]])
    complement = np.linalg.qr(fresh_on_top, mode="complete")[0][:, half:]
    angles: list[Reals] = []
    return _peel(np.hstack([fresh_on_top, complement])[None], angles)[0], angles


def _peel(blocks: Reals, angles: list[Reals]) -> Reals:
    """Take gates off the left of some orthogonal blocks, leaving twice as many, half as big."""
    count, half = len(blocks), blocks.shape[1] // 2
    left, turns, right = zip(*(cossin(b, half, half, separate=True) for b in blocks), strict=True)
    signs = np.reshape(left, (2 * count, half, half))
    while signs.shape[1] > 1:
        signs = _peel(signs, angles)
    signs = np.sign(signs).reshape(count, 2, half)
    # Signs pass through an RY by reversing it, and they take up the multiplexer's first CZ.
    angles.append((2 * np.array(turns) * signs[:, 0] * signs[:, 1]).ravel())
    top_control_set = np.arange(count * half).reshape(count, half) * 2 >= count * half
    signs[:, 1][top_control_set] *= -1
    return np.reshape(signs[..., None] * np.array(right), (2 * count, half, half))


def _targets(bit: int) -> list[int]:
    """The bit that each multiplexer of `_peel` rotates, for blocks whose top bit is `bit`."""
    return [*(target for lower in reversed(range(bit)) for target in _targets(lower)), bit]


def isometry_circuit(angles: list[Reals]) -> QuantumCircuit:
    controls = len(angles[0]).bit_length() - 1
    qubits = [*range(1, controls + 1), 0]
    backwards = QuantumCircuit(controls + 1)
    for bit, table in zip(_targets(controls), angles, strict=True):
        others = qubits[:bit] + qubits[bit + 1 :]
        coefficients = walsh_coefficients(table)
        for step in range(len(table)):
            if step:
                backwards.cz(others[(step & -step).bit_length() - 1], qubits[bit])
            backwards.ry(coefficients[step ^ step >> 1], qubits[bit])
    return backwards.reverse_ops()


@cache
def isometry_counts(controls: int) -> Counts:
    """2^k (2^k − 1) CZ gates for k + 1 qubits."""
    return Counts.of_circuit(isometry_circuit([np.zeros(1 << controls)] * (1 << controls)))
