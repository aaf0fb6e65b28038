"""A guard for methods that take a profile of several axes as one long row of values.

With no table they judge it by evenly spaced samples, which meet the lower axes at their ends alone.
So they are held to the tolerance at random cells too.
"""

from collections.abc import Callable

import numpy as np

from qnr_kernels.arrays import Integers, integers
from qnr_kernels.circuits.methods.approximate.walsh import MOST_SAMPLED_PART_BITS
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.synthesis import Synthesis
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.physics.space.radial import Radial

_PAIRS, _CHECKED = 1 << 16, 1 << 13
_REFUSAL = (
    "this method takes a function of one axis, and these angles change along several; use the "
    "multiplexer method or, in 3+1, arithmetic on --mesh uniform"
)


def guarded(method: Callable[[Profile, float, int | None], Synthesis]) -> Callable[..., Synthesis]:
    def synthesise(angles: Profile, tolerance: float, to_beat: int | None = None) -> Synthesis:
        if angles.tabulable or len(angles.axes) == 1 or isinstance(angles.function, Radial):
            return method(angles, tolerance, to_beat)
        # The search would take minutes to find that out.
        if _least_error(angles) > tolerance:
            raise NotApplicableError(_REFUSAL)
        synthesis = method(angles, tolerance, to_beat)
        if _error(synthesis, angles) > tolerance:
            raise NotApplicableError(_REFUSAL)
        return synthesis

    return synthesise


def _least_error(angles: Profile) -> float:
    """A lower bound on the error of any fit that takes the profile as one long list.

    Such a fit is straight across each of its smallest parts. A row is one pass through the lower
    axes. If a part spans r rows, and in each the values change by c, it misses by c(1 − 1/r)/2.
    """
    here, there, above = _cells(angles, _PAIRS, 0), _cells(angles, _PAIRS, 1), 0
    for k in reversed(range(len(here))):
        if above <= MOST_SAMPLED_PART_BITS:
            there[k] = here[k]
            above += angles.axes[k].qubits
    rows = 1 << max(above - MOST_SAMPLED_PART_BITS, 0)
    change = np.abs(np.subtract(angles.function(*here), angles.function(*there))).max()
    return float(change * (1 - 1 / rows) / 2)


def _error(synthesis: Synthesis, angles: Profile) -> float:
    entries = integers(np.arange(_CHECKED) % (1 << angles.select_qubits), angles.qubits)
    for axis, index in reversed(list(zip(angles.axes, _cells(angles, _CHECKED, 2), strict=True))):
        entries = entries << axis.qubits | integers(index, angles.qubits)
    assert synthesis.realised_at is not None
    made, wanted = synthesis.realised_at(entries), angles.entries(entries)
    if made.ndim == 1:
        return float(np.abs(made - wanted).max())
    # A matrix for each cell: for small errors, the angle is twice the distance of a column.
    distance = np.hypot(np.abs(made[:, 0, 0] - np.exp(-0.5j * wanted)), np.abs(made[:, 1, 0]))
    return float(2 * distance.max())


def _cells(angles: Profile, count: int, seed: int) -> list[Integers]:
    generator = np.random.default_rng(seed)
    return [generator.integers(axis.sites, size=count) for axis in angles.axes]
