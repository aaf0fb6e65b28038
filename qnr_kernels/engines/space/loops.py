"""The compiled loops of `stepper.py`, which says what they compute."""

import numba
import numpy as np

from qnr_kernels.arrays import Integers, Reals


@numba.njit(cache=True, parallel=True, fastmath=True)  # type: ignore[untyped-decorator]
def leapfrog(now: Reals, other: Reals, diagonal: Reals, links: Reals, sums: Reals) -> None:
    """other ← 2 T now − other, and for each plane the sum of (T now − other)².

    Arrays are flat, with a plane of zeros before and after. A link across a wall is 0.
    """
    size = len(sums)
    plane = size * size
    for z in numba.prange(size):
        start, stop = (z + 1) * plane, (z + 2) * plane
        # Slices let the compiler see that no index is negative, and use vector instructions.
        here, out, own = now[start:stop], other[start:stop], diagonal[start:stop]
        west, east = now[start - 1 : stop - 1], now[start + 1 : stop + 1]
        south, north = now[start - size : stop - size], now[start + size : stop + size]
        down, up = now[start - plane : start], now[stop : stop + plane]
        to_west, to_east = links[0, start - 1 : stop - 1], links[0, start:stop]
        to_south, to_north = links[1, start - size : stop - size], links[1, start:stop]
        to_down, to_up = links[2, start - plane : start], links[2, start:stop]
        total = 0.0
        for i in range(plane):
            mean = own[i] * here[i] + to_west[i] * west[i] + to_east[i] * east[i]
            mean += to_south[i] * south[i] + to_north[i] * north[i]
            mean += to_down[i] * down[i] + to_up[i] * up[i]
            field = mean - out[i]
            out[i] = mean + field
            total += field * field
        sums[z] = total


@numba.njit(cache=True, fastmath=True)  # type: ignore[untyped-decorator]
def absorb(
    now: Reals,
    new: Reals,
    before: Reals,
    sites: Integers,
    ends: Integers,
    partners: Integers,
    weights: Reals,
    kept: Reals,
    held: Reals,
    out: Reals,
) -> tuple[float, float, float, float]:
    """Step the listed sites' own seven amplitudes from `held` to `out`, and correct `new` there.

    Gives what that adds to the sum of the field's squares, the weight that this step's leakage
    takes, and what the last half leakage would take from the reflection's mean and the weight.
    """
    squares = lost = mean_lost = weight_lost = 0.0
    arrived = np.empty(7)
    for k in range(len(sites)):
        field = 0.0
        for slot in range(7):
            own, theirs, sign = weights[k, slot, 0], weights[k, slot, 1], weights[k, slot, 2]
            if partners[k, slot] >= 0:
                arrived[slot] = sign * held[partners[k, slot]]
            else:
                arrived[slot] = theirs * now[ends[k, slot]] - own * before[k]
            field += own * arrived[slot]
        free = (new[sites[k]] - before[k]) / 2
        squares += field * field - free * free
        new[sites[k]] = before[k] + 2 * field
        whole, half = kept[k, 0], kept[k, 1]
        weight = 0.0
        for slot in range(7):
            out[7 * k + slot] = whole * (2 * weights[k, slot, 0] * field - arrived[slot])
            weight += arrived[slot] ** 2
        lost += (1 - whole * whole) * weight
        mean_lost += (1 - half * half) * (2 * field * field - weight)
        weight_lost += (1 - half * half) * weight
    return squares, lost, mean_lost, weight_lost
