"""The paper's collision gate exp(−iΔt H), with H = [[0, G], [Gᵀ, 0]] on an ancilla and the coin.

From the ancilla's |0⟩ its outcome 0 is 1 + O(Δt²). From (|0⟩ + i|1⟩)/√2 it is (1 + Δt G)/√2.
See Section V C, Eq. 72 and Algorithm 2. Fig. 8 has the two controls on the lapse.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.gate import Gate
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.operation import Operation
from qnr_kernels.circuits.pricing import Decomposition, Price
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.state import Wire, coin_wires
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.webb.generators import Generator
from qnr_kernels.kernels.webb.hamiltonian import HamiltonianGate
from qnr_kernels.kernels.webb.interleaved import INTERLEAVED, Interleaved
from qnr_kernels.kernels.webb.lattice import LAPSE, MEMBER, PAIR, SOURCE, Lattice

HAMILTONIAN = "hamiltonian"
OWN_METHODS = (INTERLEAVED, HAMILTONIAN)
"""The collision's methods that are not rotation methods."""

INTERFERENCE = (Gate("h", (SOURCE,)), Gate("s", (SOURCE,)))
"""Takes the ancilla to (|0⟩ + i|1⟩)/√2."""


def named_method(lattice: Lattice) -> str | None:
    alone = lattice.choices.method if lattice.choices.kernel == "collision" else None
    return lattice.options.collision_method or alone


def collision(lattice: Lattice, generators: list[Generator]) -> Kernel:
    """The gate as a first-order product over the generators, in Trotter slices (Eq. 82)."""
    control, slices = lattice.options.collision_control, lattice.choices.trotter_slices
    controls = (LAPSE,) if control == "whole" else ()
    duration = lattice.time_step / slices / (2 if control == "ancilla" else 1)
    gates = (_Exponential(lattice, generator, duration, controls) for generator in generators)
    factors = tuple(factor for gate in gates for factor in gate.factors())
    forward = Kernel(factors, repeats=slices)
    if control != "ancilla":
        return Kernel((forward,), "collision")
    # Z on the ancilla turns H into −H, so where the lapse is 0 the second half undoes the first.
    reverse = (Gate("z", (SOURCE,)), Gate("cz", (LAPSE, SOURCE)))
    return Kernel((forward, *reverse, Kernel(factors[::-1], repeats=slices), *reverse), "collision")


@dataclass(frozen=True)
class _Exponential:
    """One Trotter slice of one generator, which acts only where the `controls` are 1."""

    lattice: Lattice
    generator: Generator
    duration: float
    controls: tuple[Wire, ...]

    def factors(self) -> list[Operation]:
        lattice, method = self.lattice, named_method(self.lattice)
        if method == HAMILTONIAN:
            return [self._exact()]
        method = method or lattice.choices.rotation_method
        method = method or (None if lattice.recipe.name == "tuned" else "pauli")
        if method == INTERLEAVED and not self._can_interleave:
            raise NotApplicableError(
                "the interleaved method is for a matrix on the four fields that depends on the "
                "site, without --collision-control ancilla; use the multiplexer method"
            )
        plain_method = None if method == INTERLEAVED else method
        rotation = replace(lattice.recipe.rotation, method=plain_method)
        if self.generator.uniform:
            price = rotation.price if rotation.price.corrected else Price()
            rotation = Decomposition("pauli" if method == "pauli" else None, price=price)
        factors: list[Operation] = []
        for member in (0, 1):
            flips = [flip for flip in self.generator.flips if flip & 1 == member]
            plain = Kernel(tuple(self._commuting_terms(flip, rotation) for flip in flips))
            if len(flips) == 2 and self._can_interleave and method in (None, INTERLEAVED):
                shared = self._interleaved(member)
                compared = method is None and rotation.tolerance
                if not compared or _price(shared, rotation) < _price(plain, rotation):
                    plain = Kernel((shared,))
            factors += plain.operations
        return factors

    @property
    def _can_interleave(self) -> bool:
        """A factor that is run backward in order must be exact by itself."""
        reversible = self.lattice.options.collision_control == "ancilla"
        return self.generator.coin_qubits == 2 and not (self.generator.uniform or reversible)

    def _angles(self, rates: Callable[[Reals], Reals], selects: int) -> Profile:
        """A rotation's angles, from its rates shaped (site, select value) given the matrices."""

        def angles(sites: Integers) -> Reals:
            turns = 2 * self.duration * rates(self.generator.at(sites)).T
            return np.concatenate([np.zeros_like(turns), turns]) if self.controls else turns

        grid_qubits = 0 if self.generator.uniform else self.lattice.qubits
        return Profile(angles, grid_qubits, selects + len(self.controls))

    def _commuting_terms(self, flip: int, rotation: Decomposition) -> Kernel:
        """The Pauli terms that flip the same coin bits. They commute, so this factor is exact.

        They couple |0, i⟩ to |1, i XOR flip⟩, which CNOTs turn into one RX for each i.
        """
        coin = coin_wires(self.generator.coin_qubits)
        rows = np.arange(1 << len(coin))
        angles = self._angles(lambda matrices: matrices[:, rows, rows ^ flip], len(coin))
        turn = Multiplexer("X", (SOURCE,), angles, coin + self.controls, rotation)
        frame = tuple(Gate("cx", (SOURCE, wire)) for wire in coin if flip >> wire.bit & 1)
        return Kernel((*frame, turn, *frame))

    def _interleaved(self, member: int) -> Kernel:
        """The terms that flip the coin's low bit, or those that do not.

        For each value of that bit, G is a 2×2 matrix between the pairs, with a part that rotates
        and one that reflects. These commute in H, and a controlled Y gives each a qubit of its own.
        """

        def part(column: int, sign: int) -> Profile:
            def rates(matrices: Reals) -> Reals:
                low = np.arange(2)
                entry = matrices[:, low, 2 * column + (low ^ member)]
                opposite = matrices[:, 2 + low, 2 - 2 * column + (low ^ member)]
                return (entry + sign * opposite) / 2

            return self._angles(rates, 1)

        selects, routed = (MEMBER, *self.controls), self.lattice.recipe.rotation.price.routed
        frame = (Gate("cx", (SOURCE, MEMBER)),) * member
        frame += (Gate("h", (SOURCE,)), Gate("sdg", (PAIR,)), Gate("cx", (SOURCE, PAIR)))
        turns = (
            Interleaved(SOURCE, part(0, 1), part(1, -1), selects, routed),
            Interleaved(PAIR, part(0, -1), part(1, 1).scaled(-1), selects, routed),
        )
        undone = (Gate("s", g.on) if g.name == "sdg" else g for g in reversed(frame))
        return Kernel((*frame, *turns, *undone))

    def _exact(self) -> HamiltonianGate:
        def block() -> Reals:
            matrices = self.duration * self.generator.at(np.arange(self.lattice.last_site + 1))
            sites, size, _ = matrices.shape
            dense = np.einsum("sij,st->isjt", matrices, np.eye(sites)).reshape(size * sites, -1)
            return np.asarray(np.kron(np.diag([0.0, 1.0]), dense) if self.controls else dense)

        on = (*coin_wires(self.generator.coin_qubits), *self.controls, SOURCE)
        return HamiltonianGate(block, self.lattice.qubits, on, local=True)


def _price(kernel: Kernel, rotation: Decomposition) -> float:
    leaves = (leaf.synthesis for _, _, leaf in kernel.leaves())
    return sum(rotation.price.of(synthesis) for synthesis in leaves)
