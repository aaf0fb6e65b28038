"""Schwarzschild's solution as a function of position.

With R = 2M cosh²w, the proper distance from the horizon is r = 2M (w + sinh w cosh w), the
tortoise coordinate is x = R + 2M ln sinh²w, and the lapse is α = tanh w = dr/dx.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import wrightomega

from qnr_kernels.arrays import Reals

_NEWTON_STEPS = 6


@dataclass(frozen=True)
class Background:
    """The geometry at some positions. Every array has their shape, after the field axis."""

    distance: Reals
    tortoise: Reals
    radius: Reals
    lapse: Reals
    fields: Reals
    """q₀: a_r = M/(R²α), n_r = (1 − α)/R and K_R = K_T = 0."""
    stretch: Reals
    """Proper distance per unit of the coordinate that gave the positions: 1 for r, α for x."""


def background_at_distance(distance: Reals | float, mass: float) -> Background:
    """The background at positive proper distances from the horizon."""
    target = np.asarray(distance, dtype=np.float64) / mass
    # u + sinh u is convex and both guesses lie above the root, so Newton's method cannot overshoot.
    u = np.minimum(target / 2, np.arcsinh(target))
    for _ in range(_NEWTON_STEPS):
        u = u - (u + np.sinh(u) - target) / (1 + np.cosh(u))
    return _background(np.sinh(u / 2), mass, on_tortoise=False)


def background_at_tortoise(tortoise: Reals | float, mass: float) -> Background:
    """The background at tortoise coordinates, without cancellation near the horizon."""
    excess = wrightomega(np.asarray(tortoise, dtype=np.float64) / (2 * mass) - 1)
    return _background(np.sqrt(excess), mass, on_tortoise=True)


def _background(sinh: Reals, mass: float, on_tortoise: bool) -> Background:
    cosh = np.hypot(1.0, sinh)
    radius = 2 * mass * cosh**2
    lapse = sinh / cosh
    pull = mass / radius**2
    zero = np.zeros_like(radius)
    return Background(
        distance=2 * mass * (np.arcsinh(sinh) + sinh * cosh),
        tortoise=radius + 4 * mass * np.log(sinh),
        radius=radius,
        lapse=lapse,
        fields=np.stack([pull / lapse, zero, 2 * pull / (1 + lapse), zero]),
        stretch=lapse if on_tortoise else np.ones_like(lapse),
    )
