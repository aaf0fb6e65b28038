"""The evolution equations ∂t q = β ∂r q + α (1 − A X)⁻¹ (X ∂r q + S(q, R)).

These are the paper's Eqs. 42 to 46. X swaps the fields of each pair and A is the tilt A_r.
The source, Eq. 47, is quadratic:
S_i = GEOMETRIC[i, j] q_j / R + QUADRATIC[i, j, k] q_j q_k, so S(q₀ + δq) − S(q₀) is exactly
J(q₀ + δq/2) δq. That form keeps its precision however small δq is.
"""

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.physics.webb.background import Background
from qnr_kernels.physics.webb.fields import A_R, K_R, K_T, N_R, PARTNER, constant

_PRODUCTS = {
    K_R: {(A_R, A_R): 1, (N_R, N_R): -1, (K_R, K_R): -1, (K_T, K_T): 1},
    N_R: {(A_R, K_T): -1, (N_R, K_R): 1, (N_R, K_T): -2},
    K_T: {(K_R, K_T): 1, (K_T, K_T): -1, (N_R, N_R): -1, (A_R, N_R): -1},
}


def _quadratic_tensor() -> Reals:
    tensor = np.zeros((4, 4, 4))
    for row, products in _PRODUCTS.items():
        for (first, second), coefficient in products.items():
            tensor[row, first, second] = coefficient
    return constant((tensor + tensor.swapaxes(1, 2)) / 2)


GEOMETRIC = constant([[0, 2, 0, -2], [0, 0, 2, 0], [0, -1, 0, 1], [1, 0, 1, 0]])
"""The part of the source that is linear in the fields, times R."""

QUADRATIC = _quadratic_tensor()
"""The part that is quadratic, symmetric in its last two indices."""


def tilt_matrix(tilt: float) -> Reals:
    """(1 − A X)⁻¹, by which a tilt mixes the two equations of a pair."""
    identity = np.eye(4)
    return np.asarray((identity + tilt * identity[PARTNER]) / (1 - tilt**2))


def quadratic_tensor(tilt: float = 0.0) -> Reals:
    """T in ∂t δq = … + G δq + α T[i, j, k] δq_j δq_k, for a Carleman lift (Eq. B.2)."""
    return np.tensordot(tilt_matrix(tilt), QUADRATIC, 1)


def source(fields: Reals, radius: Reals, tilt: float = 0.0) -> Reals:
    """The source terms of the whole fields q, shaped like them."""
    linear = np.tensordot(GEOMETRIC, fields, 1) / radius
    quadratic = (np.tensordot(QUADRATIC, fields, 1) * fields).sum(axis=1)
    return np.tensordot(tilt_matrix(tilt), linear + quadratic, 1)


def jacobian(fields: Reals, radius: Reals, tilt: float = 0.0) -> Reals:
    """∂S_i/∂q_j at the whole fields q (Eq. B.7), shaped (site, i, j)."""
    geometric = tilt_matrix(tilt) @ GEOMETRIC
    coefficients = np.concatenate([2 * quadratic_tensor(tilt), geometric[..., None]], axis=2)
    return np.tensordot(np.stack([*fields, 1 / radius]), coefficients, (0, 2))


def generator(
    background: Background,
    perturbation: Reals | None = None,
    tilt: float = 0.0,
    lapse: Reals | None = None,
) -> Reals:
    """G = α J(q₀ + δq/2) in ∂t δq = transport + G δq. Without δq it is the linearisation.

    The lapse is the background's unless another is given.
    """
    midpoint = background.fields if perturbation is None else background.fields + perturbation / 2
    weight = background.lapse if lapse is None else lapse
    return np.asarray(weight[..., None, None] * jacobian(midpoint, background.radius, tilt))


def speeds(
    background: Background,
    shift: Reals | float = 0.0,
    tilt: float = 0.0,
    lapse: Reals | None = None,
) -> tuple[Reals, Reals]:
    """How fast a pair's sum moves inward and its difference outward, in the grid's coordinate.

    The tilt enters as in Eq. A.5. A large enough shift makes one of the two negative.
    """
    light = (background.lapse if lapse is None else lapse) / background.stretch
    return light / (1 - tilt) + shift, light / (1 + tilt) - shift


def background_slope(background: Background) -> Reals:
    """The derivative of q₀ along the grid's coordinate, which X ∂r q₀ = −S(q₀) gives."""
    return -source(background.fields, background.radius)[PARTNER] * background.stretch
