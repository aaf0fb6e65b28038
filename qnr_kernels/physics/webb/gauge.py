"""The dynamical gauge: ∂r ln α = a_r and ∂r β = −α K_R (Eqs. 48 and 49), from the inner edge."""

from dataclasses import dataclass

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.physics.webb.background import Background
from qnr_kernels.physics.webb.fields import A_R, K_R


@dataclass(frozen=True)
class Gauge:
    """The lapse at every site, and the shift that adds to a problem's uniform one.

    Besides changing the speeds and the generator, this shift drags the background: ∂t δq gains
    the term `shift * background_slope(background)`, which is of first order in δq.
    """

    lapse: Reals
    shift: Reals
    """Along the grid's coordinate."""


def prefix_sum(values: Reals) -> Reals:
    """Σ values[k] over k < j at each site j: what the paper's integrator gives (Eq. C.4)."""
    return np.concatenate([[0.0], np.cumsum(values[:-1])])


def integral_from_edge(values: Reals, spacing: float) -> Reals:
    """The integral to each cell centre: the prefix sum, with end corrections to fourth order."""
    change = np.gradient(values, edge_order=2 if len(values) > 2 else 1)
    at_edge = (3 * change[0] - change[1]) / 2
    return np.asarray(spacing * (prefix_sum(values) + values / 2 - change / 12 - at_edge / 24))


def dynamical_gauge(background: Background, perturbation: Reals, spacing: float) -> Gauge:
    """The gauge of q₀ + δq on a whole grid. At the inner edge it is the background's.

    Only δa_r is summed, since the background's lapse is the exact integral of its own a_r.
    """
    stretch = background.stretch
    lapse = background.lapse * np.exp(integral_from_edge(perturbation[A_R] * stretch, spacing))
    shift = -integral_from_edge(lapse * perturbation[K_R] * stretch, spacing) / stretch
    return Gauge(lapse, shift)
