"""The lapse and shift subroutines: encode a weight p on an ancilla, control a move W, and decode.

Keeping the ancilla's 0 applies (1 − p) + √p W √p, which moves things at p sites a step.
See Section V D, Figs. 9 and 10, and Algorithms 3 and 4. The encoding is Eqs. 74 and 75.
"""

from dataclasses import dataclass, replace

import numpy as np

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.operation import Operation
from qnr_kernels.circuits.pricing import Decomposition
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.state import Wire
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.webb.advection import DIAGONALISER, advection, drift
from qnr_kernels.kernels.webb.lattice import LAPSE, MEMBER, Lattice
from qnr_kernels.physics.webb.equations import speeds
from qnr_kernels.physics.webb.gauge import Gauge


@dataclass(frozen=True)
class Subroutine:
    """The three parts of a move that an ancilla weights."""

    encode: Kernel
    control: Kernel
    decode: Kernel

    def parts(self, which: str | None = "whole") -> tuple[Kernel, ...]:
        """The parts that a value of --lapse names."""
        if which in ("encode", "control", "decode"):
            return (getattr(self, which),)
        return (self.encode, self.control, self.decode)[: 2 if which == "undecoded" else 3]


def weighted_move(
    name: str,
    weights: Profile,
    ancilla: Wire,
    move: Kernel,
    decomposition: Decomposition,
    *,
    absorbing: bool,
) -> Subroutine:
    """The subroutine for weights with one row, or one for each direction of the walk.

    If `absorbing`, the last site is not decoded. What arrives there stays on the ancilla's 1 and
    is post-selected away, which does the leakage operator's work with no gate.
    """
    last_site = (1 << weights.grid_qubits) - 1

    def angles(sites: Integers) -> Reals:
        values = weights.at(sites)
        if values.max() > 1 + 1e-12:
            raise NotApplicableError(
                f"the dynamical {name} outgrew the time step; lower --amplitude or --final-time"
            )
        return np.asarray(2 * np.arcsin(np.sqrt(np.minimum(values, 1))))

    def undone(sites: Integers) -> Reals:
        return np.where(absorbing & (sites == last_site), 0.0, -angles(sites))

    def rotation(profile: Profile) -> Kernel:
        selects = (MEMBER,) * weights.select_qubits
        basis: tuple[Operation, ...] = (DIAGONALISER,) * weights.select_qubits
        turn = Multiplexer("Y", (ancilla,), profile, selects, decomposition)
        return Kernel((*basis, turn, *basis), name)

    encode, decode = (rotation(replace(weights, function=turn)) for turn in (angles, undone))
    return Subroutine(encode, move, decode)


def lapse(lattice: Lattice, gauge: Gauge | None = None, *, absorbing: bool = False) -> Subroutine:
    """Advection at speed α or, with a tilt A, α/(1 − A) inward and α/(1 + A) outward (Eq. A.5)."""
    tilt = lattice.problem.tilt

    def weights(sites: Integers) -> Reals:
        current = None if gauge is None else gauge.lapse[sites]
        both = np.stack(speeds(lattice.background(sites), 0, tilt, current))
        return np.asarray(both[: 2 if tilt else 1] / lattice.top_speed)

    profile = lattice.profile(weights, selects=1 if tilt else 0)
    move, rotation = advection(lattice, LAPSE), lattice.recipe.rotation
    return weighted_move("lapse", profile, LAPSE, move, rotation, absorbing=absorbing)


def shifts(
    lattice: Lattice, gauge: Gauge | None = None, *, absorbing: bool = False
) -> list[Subroutine]:
    """The shift β ∂r moves every field one way. A dynamical one has a subroutine each way.

    The uniform shift is loaded site by site, so its cost is that of any β(r).
    """
    uniform = lattice.problem.shift

    def one_way(sign: float, ancilla: Wire) -> Subroutine:
        def weights(sites: Integers) -> Reals:
            shift = uniform + (np.zeros(len(sites)) if gauge is None else gauge.shift[sites])
            return np.asarray(np.maximum(sign * shift, 0) / lattice.top_speed)

        profile, move = lattice.profile(weights), drift(lattice, ancilla, inward=sign > 0)
        rotation = lattice.recipe.rotation
        return weighted_move("shift", profile, ancilla, move, rotation, absorbing=absorbing)

    signs = [1.0, -1.0] if gauge is not None else [float(np.sign(uniform))] if uniform else []
    return [one_way(sign, Wire("shift", bit)) for bit, sign in enumerate(signs)]
