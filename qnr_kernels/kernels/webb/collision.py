"""The paper's collision gate exp(−iΔt H), with H = [[0, G], [Gᵀ, 0]] on an ancilla and the coin.

From the ancilla's |0⟩ its outcome 0 is 1 + O(Δt²). From (|0⟩ + i|1⟩)/√2 it is (1 + Δt G)/√2.
"""

from dataclasses import replace

import numpy as np

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.gate import Gate
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.operation import Decomposition, Operation
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.state import Wire, coin_wires
from qnr_kernels.kernels.webb.generators import Generator
from qnr_kernels.kernels.webb.hamiltonian import HamiltonianGate
from qnr_kernels.kernels.webb.lattice import LAPSE, SOURCE, Lattice

HAMILTONIAN = "hamiltonian"
OWN_METHODS = (HAMILTONIAN,)
"""The collision's methods that are not rotation methods."""

INTERFERENCE = (Gate("h", (SOURCE,)), Gate("s", (SOURCE,)))
"""Takes the ancilla to (|0⟩ + i|1⟩)/√2."""


def named_method(lattice: Lattice) -> str | None:
    case = lattice.case
    return case.collision_method or (case.method if case.kernel == "collision" else None)


def collision(lattice: Lattice, generators: list[Generator]) -> Kernel:
    """The gate as a first-order product over the generators, in the case's Trotter slices."""
    control, slices = lattice.case.collision_control, lattice.case.trotter_slices
    controls = (LAPSE,) if control == "whole" else ()

    def product(duration: float, *, backward: bool = False) -> Kernel:
        factors = [
            factor
            for generator in generators
            for factor in _factors(lattice, generator, duration / slices, controls)
        ]
        return Kernel(tuple(factors[:: -1 if backward else 1]), repeats=slices)

    if control != "ancilla":
        return Kernel((product(lattice.time_step),), "collision")
    # Z on the ancilla turns H into −H, so where the lapse is 0 the second half undoes the first.
    reverse = (Gate("z", (SOURCE,)), Gate("cz", (LAPSE, SOURCE)))
    half = lattice.time_step / 2
    return Kernel((product(half), *reverse, product(half, backward=True), *reverse), "collision")


def _factors(
    lattice: Lattice, generator: Generator, duration: float, controls: tuple[Wire, ...]
) -> list[Operation]:
    method, rotation = named_method(lattice), lattice.recipe.rotation
    if method == HAMILTONIAN:
        return [_exact(lattice, generator, duration, controls)]
    if method is None and lattice.recipe.name != "tuned":
        method = lattice.case.rotation_method or "pauli"
    decomposition = replace(rotation, method=method or rotation.method)
    if generator.uniform:
        decomposition = Decomposition("pauli" if method == "pauli" else None)
    return [
        _commuting_terms(lattice, generator, flip, duration, controls, decomposition)
        for flip in generator.flips
    ]


def _commuting_terms(
    lattice: Lattice,
    generator: Generator,
    flip: int,
    duration: float,
    controls: tuple[Wire, ...],
    decomposition: Decomposition,
) -> Kernel:
    """The Pauli terms of H that flip the same coin bits. They commute, so this factor is exact.

    They couple |0, i⟩ to |1, i XOR flip⟩, which CNOTs from the ancilla turn into one RX for each i.
    """
    coin, rows = coin_wires(generator.coin_qubits), np.arange(1 << generator.coin_qubits)

    def angles(sites: Integers) -> Reals:
        turns = 2 * duration * generator.at(sites)[:, rows, rows ^ flip].T
        return np.concatenate([np.zeros_like(turns), turns]) if controls else turns

    selects = coin + controls
    profile = Profile(angles, 0 if generator.uniform else lattice.qubits, len(selects))
    frame = tuple(Gate("cx", (SOURCE, wire)) for wire in coin if flip >> wire.bit & 1)
    return Kernel((*frame, Multiplexer("X", (SOURCE,), profile, selects, decomposition), *frame))


def _exact(
    lattice: Lattice, generator: Generator, duration: float, controls: tuple[Wire, ...]
) -> HamiltonianGate:
    def block() -> Reals:
        matrices = generator.at(np.arange(lattice.last_site + 1))
        sites, size, _ = matrices.shape
        dense = np.einsum("sij,st->isjt", matrices, np.eye(sites)).reshape(size * sites, -1)
        return np.asarray(np.kron(np.diag([0.0, 1.0]), dense) if controls else dense)

    on = (*coin_wires(generator.coin_qubits), *controls, SOURCE)
    return HamiltonianGate(lambda: duration * block(), lattice.qubits, on, local=True)
