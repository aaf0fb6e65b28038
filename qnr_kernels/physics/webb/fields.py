"""The four Ricci rotation coefficients, in the order in which the coin encodes them (Eq. 57)."""

import numpy as np

from qnr_kernels.arrays import Reals

FIELD_NAMES = ("a_r", "K_R", "n_r", "K_T")
A_R, K_R, N_R, K_T = range(4)

PARTNER = [K_R, A_R, K_T, N_R]
"""X as a permutation. The sum of a pair moves inward, and its difference outward."""


def constant(values: object) -> Reals:
    """An array that is safe to share, because nobody can write to it."""
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array
