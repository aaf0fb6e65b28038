"""A trigonometric polynomial that follows a profile on part of its period (a Fourier extension)."""

from dataclasses import dataclass

import numpy as np

from qnr_kernels.arrays import Complexes, Integers, Reals
from qnr_kernels.circuits.methods.approximate.blocks import nearest_offsets
from qnr_kernels.circuits.profile import Profile

_NODES_A_HARMONIC = 4
_FEWEST_NODES = 64
_MARGIN = 4
"""The fit takes its values to be noisy by the tolerance over this."""


@dataclass(frozen=True)
class SignalPhase:
    """The phase φ = 2π · site/period, from the bits of the site at and above `lowest_bit`."""

    period: float
    lowest_bit: int = 0

    def phases(self, sites: Integers) -> Reals:
        return 2 * np.pi / self.period * (sites >> self.lowest_bit << self.lowest_bit)

    @property
    def offset(self) -> float:
        """The mean phase of the bits left out."""
        return float(np.pi / self.period * ((1 << self.lowest_bit) - 1))


def harmonics(
    angles: Profile, period: float, degree: int, tolerance: float
) -> tuple[Complexes, float]:
    """The h with angles[row] ≈ Re Σ h[row, k] e^(ikφ), and the misfit at the sites fitted.

    A plain fit swings wildly between the end of the grid and the end of the period. A penalty that
    grows with k gives the smoothest one near the tolerance.
    """
    last = (1 << angles.grid_qubits) - 1
    spread = (1 - np.cos(np.linspace(0, np.pi, _NODES_A_HARMONIC * degree + _FEWEST_NODES))) / 2
    sites = np.unique(nearest_offsets(last * spread, last + 1))
    values = angles.at(sites)
    middle = values.mean(axis=1, keepdims=True)
    noise = tolerance / max(np.abs(values - middle).max(), tolerance) / _MARGIN
    orders = np.arange(degree + 1)
    expected = noise ** (orders / max(degree, 1))
    waves = expected * np.exp(-2j * np.pi / period * np.outer(sites, orders))
    basis = waves.view(np.float64)
    penalty = max(noise**2, 1e-15 * len(sites)) * np.eye(basis.shape[1])
    weights = np.linalg.solve(basis.T @ basis + penalty, basis.T @ (values - middle).T).T
    misfit = float(np.abs(weights @ basis.T + middle - values).max())
    series = np.ascontiguousarray(weights).view(np.complex128) * expected
    series[:, :1] += middle
    return series, misfit
