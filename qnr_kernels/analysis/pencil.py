"""The matrix pencil: frequencies of evenly spaced samples, with no starting guess.

Y. Hua and T. K. Sarkar, IEEE Trans. Acoust. Speech Signal Process. 38, 814 (1990).
"""

import numpy as np
from scipy import linalg

from qnr_kernels.arrays import Complexes, Numbers

_DENSE_SAMPLES = 300
_SPARE_VECTORS = 8
_FASTEST_DECAY = 1e-6
"""The least that a term may keep of its size from one sample to the next."""


def signal_space(samples: Numbers, rank: int) -> Numbers:
    """The leading left singular vectors of the samples' Hankel matrix, as columns."""
    rows = samples.size // 2 + 1
    column, row = samples[:rows], samples[rows - 1 :]
    if samples.size <= _DENSE_SAMPLES:
        return np.linalg.svd(linalg.hankel(column, row), full_matrices=False)[0][:, :rank]

    # With its columns reversed the matrix is Toeplitz, so FFTs apply it without storing it.
    forward = (samples[row.size - 1 :], samples[row.size - 1 :: -1])
    adjoint = (forward[1].conj(), forward[0].conj())
    probes = np.random.default_rng(0).standard_normal((row.size, rank + _SPARE_VECTORS))
    for _ in range(2):
        span = np.linalg.qr(linalg.matmul_toeplitz(forward, probes))[0]
        probes, triangle = np.linalg.qr(linalg.matmul_toeplitz(adjoint, span))
    return np.asarray(span @ np.linalg.svd(triangle.conj().T)[0][:, :rank])


def pencil_phases(space: Numbers, order: int) -> Complexes:
    """ωΔt of `order` exponentials. Real samples give only one of each conjugate pair."""
    leading = space[:, :order]
    shift = np.linalg.lstsq(leading[:-1], leading[1:])[0]
    poles = np.linalg.eigvals(shift).astype(complex)
    if np.isrealobj(space):
        poles = poles[poles.imag <= 0]
    return np.asarray(-np.angle(poles) + 1j * np.log(np.maximum(np.abs(poles), _FASTEST_DECAY)))
