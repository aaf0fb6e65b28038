"""The paper's signal Ψ₄ = ∂t δK_T − i ∂t δn_r (Eq. 56)."""

import numpy as np

from qnr_kernels.arrays import Complexes, Reals
from qnr_kernels.physics.webb.derivative import derivative
from qnr_kernels.physics.webb.fields import K_T, N_R


def psi4_integral(fields: Reals) -> Complexes:
    """δK_T − i δn_r, from perturbations shaped (time, field) or (time, field, bin)."""
    with np.errstate(invalid="ignore"):
        return np.asarray(fields[:, K_T] - 1j * fields[:, N_R], dtype=np.complex128)


def psi4(times: Reals, fields: Reals) -> Complexes:
    """Ψ₄ at each time and bin, from perturbations shaped (time, field) or (time, field, bin)."""
    return derivative(times, psi4_integral(fields))
