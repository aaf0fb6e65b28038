"""The walk's exact action in six arrays of the grid, at about the speed of a plain leapfrog.

Let A put a field into the coin's state of rest, and S be the move between its two rotations.
Without leakage the state after n steps is A aₙ − S A aₙ₋₁, where aₙ₊₁ = 2 T aₙ − aₙ₋₁ and
T = AᵀS A joins each site to its six neighbours. Leakage spoils that form only where it acts. There,
and one site further, the amplitudes themselves are kept: six that move and one that stays.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.methods.preparations import normalised
from qnr_kernels.engines.space import loops

_SLAB_SITES = 1 << 15


@dataclass(frozen=True)
class Medium:
    """What the circuit really loads, each as a function of an array of sites."""

    size: int
    """Sites along each axis."""
    wall_signs: tuple[int, ...]
    moving: Callable[[Integers], Reals]
    """The amplitude to move, shaped (direction, site): the product of the lapse's sines."""
    kept: Callable[[Integers], Reals]
    """The amplitude that a step's leakage leaves, and that which the last step's does."""
    pulse: Callable[[Integers], Reals]


class Reached(NamedTuple):
    """The state as the readout finds it, as shares of the initial weight."""

    reflection: float
    """The mean of the reflection, to which an absorbed shot adds 0."""
    weight: float


class Stepper:
    """Holds the state. `step` takes it one step on."""

    def __init__(self, medium: Medium) -> None:
        self._medium, self._plane = medium, medium.size**2
        padded = self._plane * (medium.size + 2)
        self._now, self._other, self._diagonal = (np.zeros(padded) for _ in range(3))
        self._links = np.ones((3, padded))
        self._sums = np.zeros(medium.size)
        leaky = np.concatenate([self._load(sites) for sites in self._slabs()])
        self._links[:, : self._plane] = self._links[:, -self._plane :] = 0
        self._now[:] = normalised(self._now)
        self._weight = 1.0
        self._held = self._list(np.unique(self._ends(leaky)))
        self._spare = np.empty_like(self._held)

    def step(self) -> Reached:
        """Gives what a circuit that ended with this step would read."""
        now, new, before = self._now, self._other, self._other[self._sites]
        loops.leapfrog(now, new, self._diagonal, self._links, self._sums)
        squares, lost, mean_lost, weight_lost = loops.absorb(
            now, new, before, self._sites, *self._slots, self._held, self._spare
        )
        at_rest = float(self._sums.sum()) + squares
        reached = Reached(2 * at_rest - self._weight - mean_lost, self._weight - weight_lost)
        self._weight -= lost
        self._now, self._other, self._held, self._spare = new, now, self._spare, self._held
        return reached

    def initial(self, sites: Integers) -> Reals:
        """The field at some sites, until the first step is taken."""
        return self._now[sites + self._plane]

    def recording(self, sites: Integers) -> Callable[[], Reals]:
        """Call it before a step. What it gives, called after, gives the field at some sites."""
        before = self._other[sites + self._plane]
        return lambda: (self._now[sites + self._plane] - before) / 2

    def _slabs(self) -> Iterator[Integers]:
        total = self._medium.size**3
        return (np.arange(s, min(s + _SLAB_SITES, total)) for s in range(0, total, _SLAB_SITES))

    def _load(self, sites: Integers) -> Integers:
        """Fill in a slab's part of T and of the pulse, and give its sites that leak."""
        medium, first = self._medium, int(sites[0]) + self._plane
        here = slice(first, first + len(sites))
        shares, ends = medium.moving(sites) / np.sqrt(6), self._ends(sites)
        diagonal = 1 - (shares**2).sum(axis=0)
        for axis, sign in enumerate(medium.wall_signs):
            stride = medium.size**axis
            down, up = shares[2 * axis], shares[2 * axis + 1]
            floor, ceiling = ends[2 * axis] == sites, ends[2 * axis + 1] == sites
            diagonal += sign * (floor * down**2 + ceiling * up**2)
            self._links[axis, here] *= up * ~ceiling
            self._links[axis, first - stride : first - stride + len(sites)] *= down
        self._diagonal[here], self._now[here] = diagonal, medium.pulse(sites)
        return np.asarray(sites[(medium.kept(sites) != 1).any(axis=0)])

    def _ends(self, sites: Integers) -> Integers:
        """Where each of the seven amplitudes of some sites moves to. A wall sends it back."""
        size, ends = self._medium.size, []
        for stride in (1, size, size * size):
            index = sites // stride % size
            ends += [sites - stride * (index > 0), sites + stride * (index < size - 1)]
        return np.array([*ends, sites])

    def _list(self, sites: Integers) -> Reals:
        """Tabulate the links of some sites, and give their seven initial amplitudes."""
        medium, ends = self._medium, self._ends(sites)
        shares = medium.moving(sites) / np.sqrt(6)
        own = np.vstack([shares, np.sqrt(np.maximum(1 - (shares**2).sum(axis=0), 0))])
        moves, slots = ends != sites, np.arange(7)[:, None]
        signs = np.where(moves, 1, np.append(np.repeat(medium.wall_signs, 2), 1)[:, None])
        places = np.minimum(np.searchsorted(sites, ends), len(sites) - 1)
        partners = np.where(sites[places] == ends, 7 * places + (slots ^ moves), -1)
        theirs = np.zeros_like(own)
        for slot in range(6):
            outside = partners[slot] < 0
            theirs[slot, outside] = medium.moving(ends[slot, outside])[slot ^ 1] / np.sqrt(6)
        self._sites = sites + self._plane
        tables = (ends + self._plane, partners, np.array([own, theirs, signs]), medium.kept(sites))
        self._slots = [np.ascontiguousarray(table.T) for table in tables]
        return np.asarray((own * self._now[self._sites]).T.ravel())
