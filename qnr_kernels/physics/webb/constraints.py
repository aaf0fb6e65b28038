"""The momentum and energy constraints (Eqs. 51 and 52), which fix ∂r K_T and ∂r n_r."""

from dataclasses import dataclass

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.physics.signal import Snapshot
from qnr_kernels.physics.webb.derivative import derivative
from qnr_kernels.physics.webb.fields import K_T, N_R
from qnr_kernels.physics.webb.problem import WebbProblem

_EVERY_SITE = slice(None)


@dataclass(frozen=True)
class Violation:
    """Each constraint's left side minus its right side, at every site."""

    momentum: Reals
    energy: Reals

    def norms(self) -> tuple[float, float]:
        """The root mean squares of the momentum and the energy violation over the sites."""
        with np.errstate(over="ignore", invalid="ignore"):
            momentum, energy = np.sqrt(np.mean(np.square([self.momentum, self.energy]), axis=1))
        return float(momentum), float(energy)


def constrained_slopes(fields: Reals, radius: Reals, tilt: float = 0.0) -> Reals:
    """∂r K_T and ∂r n_r as the two constraints demand them of the whole fields q."""
    a, k_r, n, k_t = fields
    momentum = (k_r - k_t) * (1 / radius - n)
    momentum -= tilt / 2 * (2 * (a - n) / radius - 3 * k_t**2 - 2 * a * n + n**2)
    energy = -2 * n / radius - k_r * k_t - k_t**2 / 2 + 3 * n**2 / 2 + tilt * k_t * (a + n)
    return np.stack([momentum, energy])


def constraint_violation(
    snapshot: Snapshot, problem: WebbProblem, sites: slice = _EVERY_SITE
) -> Violation:
    """The violation that δq adds to that of q₀, which has none unless there is a tilt."""
    positions = snapshot.grid.positions()[sites]
    background = problem.background(positions)
    q0, radius, change = background.fields, background.radius, snapshot.fields[:, sites]
    with np.errstate(over="ignore", invalid="ignore"):
        slopes = derivative(positions, change[[K_T, N_R]].T).T / background.stretch
        demanded = constrained_slopes(q0 + change, radius, problem.tilt)
        momentum, energy = slopes - (demanded - constrained_slopes(q0, radius, problem.tilt))
    return Violation(momentum, energy)
