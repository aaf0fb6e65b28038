"""A state of three axes prepared with no table, by amplitude amplification.

From the even superposition, a rotation leaves the wanted amplitude on a flag's |0⟩. That outcome is
rare if the state fills little of the box, and Grover's iterate makes it nearly certain.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from qnr_kernels.arrays import Integers, Reals, integers
from qnr_kernels.circuits.axes import bits_of, indices_of
from qnr_kernels.circuits.gate import Gate
from qnr_kernels.circuits.hadamards import Hadamards
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.methods.corrected.amplitudes import PEAK, Arccosine
from qnr_kernels.circuits.methods.corrected.radial import sample_cells
from qnr_kernels.circuits.methods.preparations import normalised
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.pricing import Decomposition
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.reflection import Reflection
from qnr_kernels.circuits.state import Wire
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.physics.space.radial import Radial

FLAG = Wire("pulse")
_SUMMED_QUBITS = 6
"""Of each axis. Sums over a finer grid are estimated from so many evenly spaced cells."""


@dataclass(frozen=True)
class Amplified:
    """A unitary kernel, after which the flag's outcome 0 leaves the state."""

    kernel: Kernel
    rotation: Multiplexer
    rounds: int
    unamplified: float
    """The chance of that outcome with no rounds."""
    infidelity: float
    flag: Wire = FLAG

    @property
    def probability(self) -> float:
        return math.sin((2 * self.rounds + 1) * math.asin(math.sqrt(self.unamplified))) ** 2

    def amplitudes(self, sites: Integers) -> Reals:
        """Those of the state, with the arithmetic's rounding. They are not normalised."""
        return _cosines(self.rotation, sites)


def amplified(amplitudes: Profile, decomposition: Decomposition) -> Amplified:
    """For a profile whose function is a `Radial`. The tolerance bounds the infidelity."""
    radial, axes = amplitudes.function, amplitudes.axes
    if not isinstance(radial, Radial) or amplitudes.select_qubits:
        raise NotApplicableError("only a function of distances can be prepared with no table")
    if not decomposition.tolerance:
        raise NotApplicableError("a preparation with no table is approximate; give a --tolerance")
    sites = _even_sites(amplitudes)
    wanted = radial(*indices_of(sites, axes))
    unit_state = normalised(wanted)
    near = radial(*sample_cells(radial, [axis.qubits for axis in axes], seed=0))
    scale = PEAK / max(np.abs(wanted).max(), np.abs(near).max())
    angles = Arccosine(radial, scale, float(np.mean((scale * wanted) ** 2)))
    tolerance = min(math.sqrt(decomposition.tolerance / angles.infidelity(1)), 0.1)
    how = replace(decomposition, method="arithmetic", tolerance=tolerance)
    rotation = Multiplexer("Y", (FLAG,), Profile(angles, axes), (), how)
    made = _cosines(rotation, sites)
    chance = float(np.mean(made**2))
    infidelity = float(np.mean((made - (unit_state @ made) * unit_state) ** 2) / chance)
    rounds = math.floor(math.pi / (4 * math.asin(math.sqrt(chance))))
    attempt = Kernel((*map(Hadamards, axes), rotation))
    mark = tuple(Gate(name, (FLAG,)) for name in "xzx")
    iterate = Kernel((*mark, attempt.inverse(), Reflection(axes, (FLAG,)), attempt), repeats=rounds)
    return Amplified(
        Kernel((attempt, iterate), "preparation"), rotation, rounds, chance, infidelity
    )


def _cosines(rotation: Multiplexer, sites: Integers) -> Reals:
    assert rotation.synthesis.realised_at is not None
    return np.asarray(np.cos(rotation.synthesis.realised_at(sites) / 2))


def _even_sites(profile: Profile) -> Integers:
    sites = np.zeros(1, dtype=np.int64)
    for axis in profile.axes:
        stride = 1 << max(axis.qubits - _SUMMED_QUBITS, 0)
        along = integers(np.arange(stride // 2, axis.sites, stride), profile.qubits)
        sites = (along[:, None] << bits_of((axis,), profile.axes)[0] | sites).ravel()
    return sites
