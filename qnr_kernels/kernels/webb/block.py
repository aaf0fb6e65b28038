"""The block-encoded collision: exp(Δt G) = U Σ Vᵀ at each site, with Σ loaded on an ancilla.

It is ours, in place of the paper's Hamiltonian gate.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import permutations

import numpy as np
from scipy.linalg import expm

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.state import Wire
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.webb.collision import OWN_METHODS, named_method
from qnr_kernels.kernels.webb.generators import Generator, remembering
from qnr_kernels.kernels.webb.lattice import MEMBER, PAIR, SOURCE, Lattice

_HEADROOM = 1.02
"""On the logarithm of the largest singular value, for the sites between the landmarks."""
_DENSE_SITES, _DENSE_HEADROOM = 2048, 1.002
_ORDERS = np.array(list(permutations(range(4))))
_SUMS_AND_DIFFERENCES = np.kron(np.eye(2), [[1, -1], [1, 1]]) / np.sqrt(2)


def block_collision(
    lattice: Lattice, generator: Generator, span: tuple[float, float], ancilla: Wire = SOURCE
) -> Kernel:
    """Seven multiplexed RY gates. The ancilla's outcome 0, times the gain, is exp(Δt G).

    It lasts for `span`, in steps, where moves come at −½ and ½ and the fields are read at 0.
    """
    method, rotation = named_method(lattice), lattice.recipe.rotation
    if method in OWN_METHODS:
        raise NotApplicableError(
            f"the {method} method builds the Hamiltonian gate, which a block encoding does not "
            "use; choose a rotation method, or --scheme interference"
        )
    decomposition = replace(rotation, method=method or rotation.method)
    matrices = partial(_matrices, lattice, generator, span)
    factors = _Factors(matrices, lattice.landmarks, _gain(lattice, matrices))
    angles = remembering(factors.angles)

    def turn(target: Wire, selects: tuple[Wire, ...], first: int) -> Multiplexer:
        rows = slice(first, first + (1 << len(selects)))
        profile = lattice.profile(lambda sites: angles(sites)[rows], len(selects))
        return Multiplexer("Y", (target,), profile, selects, decomposition)

    def orthogonal(first: int) -> list[Multiplexer]:
        wires = ((PAIR, MEMBER), (MEMBER, PAIR), (PAIR, MEMBER))
        return [turn(on, (select,), first + 2 * k) for k, (on, select) in enumerate(wires)]

    into_singular_basis = [gate.inverse() for gate in reversed(orthogonal(0))]
    operations = (*into_singular_basis, turn(ancilla, (MEMBER, PAIR), 12), *orthogonal(6))
    return Kernel(operations, "collision", gain=factors.gain)


def _matrices(
    lattice: Lattice, generator: Generator, span: tuple[float, float], sites: Integers
) -> Reals:
    with np.errstate(over="ignore", invalid="ignore"):
        matrices = np.asarray(expm((span[1] - span[0]) * lattice.time_step * generator.at(sites)))
    if not np.abs(matrices).max() < 1e6:
        raise NotApplicableError(
            "one step of the collision multiplies the fields by over a million, which a block "
            "encoding cannot hold; use more grid qubits or a shorter domain"
        )
    if not lattice.scheme.balanced:
        return matrices
    # What leaves one site is scaled as what enters the next, so the scaling cancels exactly.
    before, after = (lattice.balancing(sites, ahead) for ahead in span)
    return np.asarray(after @ matrices @ np.linalg.inv(before))


def _gain(lattice: Lattice, matrices: Callable[[Integers], Reals]) -> float:
    sites, headroom = lattice.landmarks, _HEADROOM
    if lattice.scheme.balanced:
        # Balancing brings many sites near the largest value, so the landmarks could miss it.
        stride = max(lattice.grid.sites // _DENSE_SITES, 1)
        sites = np.append(np.arange(0, lattice.grid.sites, stride), lattice.last_site)
        headroom = _DENSE_HEADROOM
    largest = np.linalg.norm(matrices(sites), 2, axis=(1, 2)).max()
    return float(max(largest, 1.0) ** headroom)


@dataclass(frozen=True)
class _Factors:
    """The singular value decomposition, on a branch that is continuous along the grid.

    The branch is followed once through the landmarks, and any other site takes its landmark's.
    """

    matrices: Callable[[Integers], Reals]
    landmarks: Integers
    gain: float

    def angles(self, sites: Integers) -> Reals:
        """Six rows of angles for V, six for U and four for Σ."""
        nearest = np.searchsorted(self.landmarks, sites)
        bases, turns = self._branch
        factors = np.linalg.svd(self.matrices(sites))
        right = _aligned(factors.Vh.swapaxes(1, 2), bases[nearest])
        euler, values = _euler_angles_and_values(factors, right)
        euler = _unwrapped(euler, turns[:, nearest])
        plus, minus = euler[0::2], euler[1::2]
        selected = np.stack([plus + minus, plus - minus], axis=1).reshape(12, -1)
        if values.max() > self.gain:
            raise NotApplicableError(
                "the collision changes too sharply between sites for its block encoding to be "
                "normalised; use a shorter domain"
            )
        return np.concatenate([selected, 2 * np.arccos(values.T / self.gain)])

    @cached_property
    def _branch(self) -> tuple[Reals, Reals]:
        factors = np.linalg.svd(self.matrices(self.landmarks))
        bases = factors.Vh.swapaxes(1, 2).copy()
        previous = _SUMS_AND_DIFFERENCES[None]
        for index in range(len(bases)):
            bases[index] = previous = _aligned(bases[index][None], previous)
        turns = _euler_angles_and_values(factors, bases)[0]
        for index in range(1, len(bases)):
            turns[:, [index]] = _unwrapped(turns[:, [index]], turns[:, [index - 1]])
        return bases, turns


def _aligned(bases: Reals, guides: Reals) -> Reals:
    """Each basis with the order and signs of columns nearest its guide's, and determinant 1."""
    overlaps = np.abs(guides.swapaxes(1, 2) @ bases)
    scores = np.stack([overlaps[:, range(4), order].sum(axis=1) for order in _ORDERS])
    ordered = np.take_along_axis(bases, _ORDERS[scores.argmax(axis=0)][:, None], axis=2)
    ordered *= np.where((ordered * guides).sum(axis=1, keepdims=True) < 0, -1, 1)
    ordered[..., -1] *= np.sign(np.linalg.det(ordered))[:, None]
    return ordered


def _unwrapped(angles: Reals, guides: Reals) -> Reals:
    """The angles nearest the guides. A whole turn is a sign, so they are added in even numbers."""
    wraps = np.round((guides - angles) / (2 * np.pi))
    wraps[0] += wraps.sum(axis=0) % 2
    return np.asarray(angles + 2 * np.pi * wraps)


def _euler_angles_and_values(factors: Sequence[Reals], right: Reals) -> tuple[Reals, Reals]:
    """Of a decomposition whose columns are reordered and signed as they are in `right`."""
    left, values, unaligned = factors
    change = np.round(unaligned @ right)
    angles = np.concatenate([_euler_angles(right), _euler_angles(left @ change)])
    return angles, np.einsum("si,sij->sj", values, np.abs(change))


def _quaternion_products() -> Reals:
    """SO(4) is two commuting SU(2). Entry (a, b) is unit a of one times unit b of the other."""
    turn, sign, one = np.array([[0.0, -1], [1, 0]]), np.diag([1.0, -1]), np.eye(2)
    outer_and_middle = (
        (np.kron(turn, one), np.kron(sign, turn)),
        (np.kron(turn, sign), np.kron(one, turn)),
    )
    first, second = ([np.eye(4), i, j, i @ j] for i, j in outer_and_middle)
    return np.array([[a @ b for b in second] for a in first])


def _euler_angles(rotations: Reals) -> Reals:
    """Three turns in order, each as its mean over the select qubit and its half difference."""
    products = np.tensordot(rotations, _quaternion_products(), ((1, 2), (2, 3))) / 4
    # The products have rank one. Their largest row gives one quaternion, and then the other.
    largest = np.linalg.norm(products, axis=2).argmax(axis=1)
    second = products[np.arange(len(products)), largest]
    first = np.einsum("sab,sb->sa", products, second)
    (a0, a1, a2), (b0, b1, b2) = _three_turns(first), _three_turns(second)
    return np.stack([a0, b0, b1, a1, a2, b2])


def _three_turns(quaternions: Reals) -> tuple[Reals, Reals, Reals]:
    """The (a, b, c) with q = exp(ci/2) exp(bj/2) exp(ai/2), up to q's length."""
    w, x, y, z = quaternions.T
    total, difference = np.arctan2(x, w), np.arctan2(z, y)
    return total - difference, 2 * np.arctan2(np.hypot(y, z), np.hypot(w, x)), total + difference
