"""A unit vector as a tensor train, which needs no table of a smooth profile."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from qnr_kernels.arrays import Reals
from qnr_kernels.circuits.methods.approximate.blocks import DyadicBlock, require_short_index
from qnr_kernels.circuits.methods.preparations import normalised
from qnr_kernels.circuits.profile import Profile

_PART_BITS = 14
_DEGREE = 5


@dataclass(frozen=True)
class Train:
    """window[a, i] is the amplitude of value i of the lowest qubits, and state a of the rest.

    Those states are orthonormal. The cores, top first, each give them from a shorter list and one
    more qubit. Once there are no cores, a is the value of the other qubits.
    """

    cores: tuple[Reals, ...]
    window: Reals

    def opened(self, qubits: int) -> "Train":
        """The same vector with this many qubits in the window."""
        cores, window = self.cores, self.window
        while cores and window.shape[1] < 1 << qubits:
            cores, window = cores[:-1], (cores[-1] @ window).reshape(len(cores[-1]), -1)
        if not cores:
            return Train((), window.reshape(-1, 1 << qubits))
        while window.shape[1] > 1 << qubits:
            split = np.eye(2 * len(window)).reshape(len(window), 2, -1)
            cores, window = (*cores, split), window.reshape(2 * len(window), -1)
        return Train(cores, window)

    def projected(self, columns: Reals) -> "Train":
        return Train(self.cores, self.window @ columns)


def train_of(amplitudes: Profile) -> tuple[Train, float]:
    """The normalised profile, and its estimated distance from the train, which is 0 for a table.

    With no table, each of many equal parts is a polynomial fitted to samples.
    """
    if amplitudes.tabulable:
        return Train((), normalised(amplitudes.table)[:, None]), 0.0
    block = DyadicBlock.whole(amplitudes)
    require_short_index(amplitudes, "mps", "tree")
    part_bits = _PART_BITS + amplitudes.select_qubits
    offsets, values = block.samples(part_bits)
    values = normalised(values)
    powers = polynomial.polyvander((2 * offsets + 1) / (offsets[-1] + 1) - 1, _DEGREE)
    fitted = values @ np.linalg.pinv(powers).T
    # The fit hides the share of the misfit that its coefficients can follow.
    unseen = np.sqrt(len(offsets) / (len(offsets) - _DEGREE - 1))
    misfit = float(unseen * np.linalg.norm(fitted @ powers.T - values))
    cores, factor, halving = [], fitted, _halving()
    for _ in range(block.bits - part_bits):
        rows = len(factor)
        core, factor = np.linalg.qr((factor @ halving).reshape(2 * rows, -1))
        cores.append(core.reshape(rows, 2, -1))
    return Train(tuple(cores), normalised(factor[:, :1])), misfit


def _halving() -> Reals:
    """From a polynomial on [−1, 1] to those of its two halves, each stretched to [−1, 1]."""
    table = np.zeros((_DEGREE + 1, 2, _DEGREE + 1))
    for power in range(_DEGREE + 1):
        for half, centre in enumerate((-0.5, 0.5)):
            table[power, half, : power + 1] = polynomial.polypow([centre, 0.5], power)
    return table.reshape(_DEGREE + 1, -1)
