"""The overtones and tail that a fit of the fundamental leaves over, as noise correlated in time.

The n-th overtone of any barrier dies about 2n + 1 times as fast as the fundamental, at a lower
Re ω, and a tail follows them. Their frequencies are known only roughly and their phases not at
all. So each is a few terms with random amplitudes: nuisance parameters, which are marginalised.
The sizes are fitted to simulations of Regge–Wheeler and Pöschl–Teller barriers, and
`bench/overlap_calibration.py` checks the uncertainty that they give.
"""

import numpy as np
from scipy.linalg import lapack

from qnr_kernels.arrays import Reals

_OVERTONES = np.arange(1, 9)
_FIRST_SIZE, _GROWTH = 0.45, 4.0
"""Of the first overtone over the fundamental at the onset, and of each over the one before."""
_SCATTER = 0.16 * np.array([0, 1, -1, 0.6j, -0.6j, 0.5 + 0.3j, -0.5 - 0.3j])
"""Offsets round each overtone's likely frequency, in units of n^1.5 times the damping."""
_TAIL_RATES = np.array([0.5, 1, 1.5, 2, 3, 4, 6])
"""In units of the fundamental's damping. A power law is a sum of plain decays."""
_TAIL_SIZE, _TAIL_POWER = 0.5, 5.0
LIKELY_SHARE = 0.7
"""The sizes are generous, which keeps the bias small. This share of them is the likely bias."""


def leftovers(since_onset: Reals, omega: complex, size: float) -> Reals:
    """Columns whose sum, with standard normal weights, is a plausible rest of the ringdown.

    `omega` is the fundamental, and `size` its amplitude at the onset.
    """
    damping, n = abs(omega.imag), _OVERTONES[:, np.newaxis]
    ratio_squared = (damping / abs(omega)) ** 2
    real_parts = abs(omega.real) * (1 - np.minimum(0.7 * n * (n + 1) * ratio_squared, 0.8))
    omegas = real_parts - 1.04j * (2 * n + 1) * damping + n**1.5 * damping * _SCATTER
    sizes = _FIRST_SIZE * _GROWTH ** (n - 1) * np.ones(_SCATTER.size) / np.sqrt(_SCATTER.size)
    times = np.maximum(since_onset, 0)
    overtones = np.exp(-1j * np.outer(times, omegas.ravel())) * sizes.ravel()
    # The fewer cycles the ringing lasts, the louder the tail.
    tails = np.exp(-damping * np.outer(times, _TAIL_RATES))
    tails *= _TAIL_SIZE * ratio_squared * (_TAIL_RATES / 3) ** _TAIL_POWER
    return np.asarray(size * np.hstack([overtones.real, overtones.imag, tails]))


def whitening(deviations: Reals, columns: Reals) -> Reals:
    """The matrix that turns independent noise plus a random sum of columns into unit noise."""
    # The covariance is RᵀR. Forming it would square a range of sizes that spans ten decades.
    stacked = np.vstack([columns.T / deviations, np.eye(deviations.size)])
    inverse, _ = lapack.dtrtri(np.linalg.qr(stacked, mode="r"))
    return np.asarray(inverse.T / deviations)
