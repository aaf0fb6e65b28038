"""The compiled right-hand side of the WEBB perturbation equations.

The source (the paper's Eqs. 46 and 47) is written out term by term, so that the reference shares
no tensor with the walks that it judges.
"""

import numba
import numpy as np

from qnr_kernels.arrays import Reals

_GHOSTS = 3
_EDGE_POINTS = 4
"""Sites next to an edge from which the values beyond it are extrapolated."""


def _ghost_weights(nodes: list[float]) -> Reals:
    """Weights of values at `nodes` for the ghost sites, all in cells from the edge."""
    ghosts = -0.5 - np.arange(_GHOSTS)
    return np.asarray(np.vander(ghosts, len(nodes)) @ np.linalg.inv(np.vander(nodes)))


_LEAVING = _ghost_weights([0.5, 1.5, 2.5, 3.5])
# A wave that enters is zero on the edge itself, though the source gives it a slope there.
_ENTERING = np.pad(_ghost_weights([0.0, 0.5, 1.5, 2.5])[:, 1:], ((0, 0), (0, 1)))

_compile = numba.njit(cache=True, _nrt=False, error_model="numpy")


def transport(fields: Reals, speeds: Reals, rates: Reals) -> None:
    """Add the transport terms to `rates`. The speeds, inward and outward, are in sites per time."""
    _transport(fields, speeds, np.empty(fields.shape[1] + 2 * _GHOSTS), rates)


@_compile  # type: ignore[untyped-decorator]
def _transport(fields: Reals, speeds: Reals, u: Reals, rates: Reals) -> None:
    """`u` is room for one wave with its ghost sites."""
    sites = fields.shape[1]
    for wave in range(4):
        first, sign = wave & 2, 1.0 - 2.0 * (wave & 1)
        speed = speeds[wave & 1]
        for j in range(sites):
            u[j + _GHOSTS] = (fields[first, j] + sign * fields[first + 1, j]) / 2
        inner = _LEAVING if sign * speed[0] >= 0 else _ENTERING
        outer = _LEAVING if sign * speed[-1] <= 0 else _ENTERING
        for ghost in range(_GHOSTS):
            below = above = 0.0
            for k in range(_EDGE_POINTS):
                below += inner[ghost, k] * u[_GHOSTS + k]
                above += outer[ghost, k] * u[_GHOSTS + sites - 1 - k]
            u[_GHOSTS - 1 - ghost] = below
            u[_GHOSTS + sites + ghost] = above
        for j in range(sites):
            # The fifth-order upwind stencil, as a centred one plus its dissipation.
            slope = u[j + 6] - u[j] - 9 * (u[j + 5] - u[j + 1]) + 45 * (u[j + 4] - u[j + 2])
            sixth = u[j + 6] + u[j] - 6 * (u[j + 5] + u[j + 1]) + 15 * (u[j + 4] + u[j + 2])
            rate = (sign * speed[j] * slope + abs(speed[j]) * (sixth - 20 * u[j + 3])) / 60
            rates[first, j] += rate
            rates[first + 1, j] += sign * rate


@_compile  # type: ignore[untyped-decorator]
def source_change(
    fields: Reals, q0: Reals, radius: Reals, lapse: Reals, tilt: float, rates: Reals
) -> None:
    """Set `rates` to α (S(q₀ + δq) − S(q₀)), with the background's own terms cancelled by hand."""
    for j in range(fields.shape[1]):
        da, k_r, dn, k_t = fields[0, j], fields[1, j], fields[2, j], fields[3, j]
        a0, n0, curvature = q0[0, j], q0[2, j], 1 / radius[j]
        a, n = a0 + da, n0 + dn
        s_a = 2 * (k_r - k_t) * curvature
        s_kr = (a + a0) * da - (n + n0) * dn - k_r**2 + k_t**2 + 2 * dn * curvature
        s_n = (k_t - k_r) * curvature - a * k_t + n * (k_r - 2 * k_t)
        s_kt = (da + dn) * curvature + (k_r - k_t) * k_t - (n + n0 + a0) * dn - n * da
        weight = lapse[j] / (1 - tilt**2)
        rates[0, j] = weight * (s_a + tilt * s_kr)
        rates[1, j] = weight * (s_kr + tilt * s_a)
        rates[2, j] = weight * (s_n + tilt * s_kt)
        rates[3, j] = weight * (s_kt + tilt * s_n)
