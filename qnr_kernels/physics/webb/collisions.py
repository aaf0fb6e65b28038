"""The collision matrices of Altomonte and Fairbairn's appendix, in encoding order.

They record which fields are coupled, and none of them is the Jacobian of the source. Each takes
the background at some sites and returns a matrix for each, with no factor of the lapse.
"""

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.physics.webb.background import Background
from qnr_kernels.physics.webb.equations import GEOMETRIC, QUADRATIC
from qnr_kernels.physics.webb.fields import N_R, PARTNER, constant


def _from_printed_order(rows: list[list[int]]) -> Reals:
    """The paper prints its matrices in the order (K_R, a_r, K_T, n_r) of Eq. 44."""
    return constant(np.array(rows)[np.ix_(PARTNER, PARTNER)])


_OMEGA_1 = _from_printed_order([[0, 0, -1, 0], [0, 0, 0, -1], [-1, 0, 0, 0], [0, -1, -2, 0]])
_OMEGA_2 = _from_printed_order([[0, 0, 0, 2], [2, 0, 1, 0], [1, -1, 0, 0], [-1, 1, 0, 0]])

# Entry (i, j) totals the coefficients of field i along row j of the Jacobian's nonlinear part.
_FIELD_TOTALS = constant(2 * QUADRATIC.sum(axis=1).T)


def heuristic(background: Background) -> Reals:
    """Ω₁ + Ω₂, of Eqs. B.20 and B.21."""
    return _OMEGA_1 + _OMEGA_2 / background.radius[..., None, None]


def effective_constant(background: Background) -> Reals:
    """The effective Jacobian operator's first generator (Eq. B.12), the same at every site."""
    return _at_every_site(_FIELD_TOTALS, background)


def effective_geometric(background: Background) -> Reals:
    """Its second generator (Eq. B.14): the part of the true Jacobian that goes as 1/R."""
    return GEOMETRIC / background.radius[..., None, None]


def effective(background: Background) -> Reals:
    """The whole effective Jacobian operator, Eq. B.9."""
    return effective_constant(background) + effective_geometric(background)


def effective_simplified(background: Background) -> Reals:
    """The operator with 1/R ≈ n_r (after Eq. B.16), which is the same at every site.

    The geometric entries become multiples of n_r, so they join that field's totals.
    """
    totals = _FIELD_TOTALS.copy()
    totals[N_R] += GEOMETRIC.sum(axis=1)
    return _at_every_site(totals, background)


def _at_every_site(matrix: Reals, background: Background) -> Reals:
    return np.tile(matrix, (*background.radius.shape, 1, 1))
