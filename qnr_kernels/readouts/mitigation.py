"""Undoing errors in measured frequencies: those of the readout, and by extrapolation the gates'."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.readouts.tally import Tally

_SIGNIFICANCE = 3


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
    measured = {q: confusion(*wrong[q] / np.maximum(shots[q], 1)) for q in wrong}
    return {qubit: np.linalg.pinv(matrix).astype(float) for qubit, matrix in measured.items()}


class Measured(NamedTuple):
    """Measured values, their shot variances, and what a fully mixed state would give."""

    values: Numbers
    variances: Reals
    floor: complex


def exponential_to_zero_noise(once: Measured, twice: Measured) -> Numbers:
    """Undo the loss of contrast that doubling the noise causes. It suits a long circuit.

    All values share one rate, because the rate of a single one would be lost in its shot noise.
    """
    contrast = once.values - once.floor
    overlap = float(np.vdot(contrast, twice.values - twice.floor).real)
    # An overlap that shots cannot tell from 0 would blow their noise up without bound.
    resolved = _SIGNIFICANCE * math.sqrt(np.vdot(np.abs(contrast) ** 2, twice.variances))
    gain = float(np.vdot(contrast, contrast).real) / (max(overlap, resolved) or math.inf)
    return np.asarray(once.floor + max(gain, 1.0) * contrast)
