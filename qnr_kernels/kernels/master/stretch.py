"""The grid on which the walk's frequencies are fourth order.

With hop h and coin angle θ = hW, the walk has cos ωh = cos θ cos kh. To order h² that is the
wanted dispersion, but for a speed of 1 − θ²/6. Sites that lie that much further apart cancel it.
The splitting's other error of that order is a change of basis, which moves no frequency.

The overlap readout's grids are coarse, so there the speed is cancelled to all orders in θ.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from qnr_kernels.arrays import Reals
from qnr_kernels.physics.lags import LagProblem
from qnr_kernels.physics.master import MasterProblem
from qnr_kernels.problems.wave.settings import w_of

_NODES = 4097
_STEEPEST = 1.3
"""At θ = π/2 nothing moves, and no stretch could make up for that."""


def stretched(problem: MasterProblem, positions: Reals, hop: float) -> Reals:
    """x = y + (h²/6) ∫W², from the observer, who therefore stays in place."""
    if isinstance(problem, LagProblem):
        return _fully_stretched(problem, hop)(positions)
    integral = _integral_of_square(problem)
    moved = positions + hop**2 / 6 * (integral(positions) - integral(np.array(problem.observer)))
    return np.clip(moved, problem.domain_start, problem.domain_stop)


@lru_cache(maxsize=32)
def _fully_stretched(problem: LagProblem, hop: float) -> Callable[[Reals], Reals]:
    """dy/dx = √(θ cot θ), the speed of long waves, from the pulse's centre."""
    nodes = np.linspace(problem.domain_start, problem.domain_stop, _NODES)
    angles = np.minimum(np.abs(w_of(problem)(nodes)) * hop, _STEEPEST)
    speeds = np.sqrt(np.cos(angles) / np.sinc(angles / np.pi))
    integral = CubicSpline(nodes, speeds).antiderivative()
    uniform = integral(nodes) - integral(problem.pulse_centre) + problem.pulse_centre
    inverse = CubicSpline(uniform, nodes)
    return lambda positions: np.asarray(inverse(np.clip(positions, uniform[0], uniform[-1])))


@lru_cache(maxsize=32)
def _integral_of_square(problem: MasterProblem) -> Callable[[Reals], Reals]:
    nodes = np.linspace(problem.domain_start, problem.domain_stop, _NODES)
    spline = CubicSpline(nodes, w_of(problem)(nodes) ** 2).antiderivative()
    return lambda positions: np.asarray(spline(positions))
