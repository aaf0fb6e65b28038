"""The paper's signal Ψ₄ = ∂t δK_T − i ∂t δn_r (Eq. 56)."""

from collections.abc import Iterable

import numpy as np

from qnr_kernels.arrays import Complexes, Reals
from qnr_kernels.physics.signal import Signal, Snapshot
from qnr_kernels.physics.webb.derivative import derivative
from qnr_kernels.physics.webb.fields import K_T, N_R
from qnr_kernels.physics.webb.problem import WebbProblem


def psi4_integral(fields: Reals) -> Complexes:
    """δK_T − i δn_r, from perturbations shaped (time, field) or (time, field, bin)."""
    with np.errstate(invalid="ignore"):
        return np.asarray(fields[:, K_T] - 1j * fields[:, N_R], dtype=np.complex128)


def psi4(times: Reals, fields: Reals) -> Complexes:
    """Ψ₄ at each time and bin, from perturbations shaped (time, field) or (time, field, bin)."""
    return derivative(times, psi4_integral(fields))


def observed_psi4(snapshots: Iterable[Snapshot], problem: WebbProblem) -> Signal:
    """Ψ₄ at the observer. The snapshots are read once, and not kept."""
    position = problem.position_of(problem.observer)
    times, values = [], []
    for snapshot in snapshots:
        times.append(snapshot.time)
        with np.errstate(over="ignore", invalid="ignore"):
            values.append(snapshot.grid.interpolate(snapshot.fields, position))
    return Signal(np.array(times), psi4(np.array(times), np.array(values)))
