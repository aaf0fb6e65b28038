"""Undoing errors in measured frequencies: those of the readout, and by extrapolation the gates'."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.engines.sampler.program import Tally


def confusion(read_one_for_zero: float, read_zero_for_one: float) -> Reals:
    """The chance of each reading (row) of a qubit, for each true value (column)."""
    up, down = read_one_for_zero, read_zero_for_one
    return np.array([[1 - up, down], [up, 1 - down]])


def on_each_bit(matrices: Sequence[Reals], table: Reals) -> Reals:
    """A table over outcomes, after a 2×2 matrix on each bit from the lowest up."""
    for bit, matrix in enumerate(matrices):
        table = (matrix @ table.reshape(-1, 2, 1 << bit)).ravel()
    return table


def readout_corrections(calibrations: Iterable[Tally]) -> Mapping[int, Reals]:
    """For each qubit of the device, the inverse of its measured confusion."""
    wrong: dict[int, Reals] = defaultdict(lambda: np.zeros(2))
    shots: dict[int, Reals] = defaultdict(lambda: np.zeros(2))
    for tally in calibrations:
        prepared = tally.label.prepared
        for bit, qubit in enumerate(tally.qubits):
            wrong[qubit][prepared] += tally.counts[(tally.outcomes >> bit & 1) != prepared].sum()
            shots[qubit][prepared] += tally.shots
    return {q: np.linalg.pinv(confusion(*wrong[q] / np.maximum(shots[q], 1))) for q in wrong}


def at_zero_noise(once: Reals, twice: Reals) -> Reals:
    """Richardson's extrapolation, from a quantity at the device's noise and at twice that."""
    return 2 * once - twice
