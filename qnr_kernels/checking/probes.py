"""Product states to run a wide circuit on, and the amplitudes that it should give for them.

An output is not read in full. It is projected on |0⟩ + r|1⟩ for each qubit, with a random phase r.
That sums its amplitudes with random phases, so an error of size ε anywhere, on a work qubit or
in a phase, moves the sum by about ε.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from qnr_kernels.arrays import MOST_INDEX_BITS, Complexes, Integers
from qnr_kernels.circuits.hadamards import HADAMARD
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.operation import Operation
from qnr_kernels.circuits.preparation import Preparation
from qnr_kernels.circuits.shift import Shift
from qnr_kernels.circuits.state import State

_RANDOM_INPUTS = 64
_CANDIDATE_SITES = 4096
_EIGENSTATES = {
    "X": np.array([[1, 1], [1, -1]]) / np.sqrt(2),
    "Y": np.array([[1, 1j], [1, -1j]]) / np.sqrt(2),
    "Z": np.eye(2),
}


class Probes(NamedTuple):
    """Kets and bras shaped (input, qubit, 2), and the amplitude expected between each pair."""

    kets: Complexes
    bras: Complexes
    expected: Complexes


def random_phases(generator: Generator, *shape: int) -> Complexes:
    return np.asarray(np.exp(2j * np.pi * generator.random(shape)))


def basis_states(indices: Integers, qubits: int) -> Complexes:
    places = np.arange(qubits, dtype=indices.dtype)
    bits = indices[:, None] >> (places if indices.dtype == object else np.minimum(places, 63)) & 1
    return np.asarray(np.eye(2, dtype=np.complex128)[bits.astype(np.int64)])


def random_bras(generator: Generator, inputs: int, qubits: int) -> Complexes:
    bras = np.ones((inputs, qubits, 2), dtype=np.complex128)
    bras[..., 1] = random_phases(generator, inputs, qubits)
    return bras


def hard_inputs(
    grid_qubits: int, wires: int, edges: Sequence[int], most: int, generator: Generator
) -> Integers:
    """Basis states: both ends, `edges`, every length of carry and of borrow, and random ones.

    If they are more than `most`, each kind keeps a random share.
    """
    sites, size = 1 << grid_qubits, 1 << grid_qubits + wires
    if grid_qubits + wires > MOST_INDEX_BITS:
        return _wide_inputs(grid_qubits + wires, edges, most, generator)
    if size <= min(most, 4 * _RANDOM_INPUTS):
        return np.arange(size)
    rows = generator.permutation(1 << wires)[:8] << grid_qubits
    powers = 1 << np.arange(grid_qubits)
    above = generator.integers(sites, size=grid_qubits) & -2 * powers
    carries = np.concatenate([powers - 1, powers, above | powers - 1, above | powers])
    carries = np.concatenate([carries, sites - powers, sites - 1 - powers])
    marked = np.array(edges, dtype=np.int64)
    kinds = [
        (rows[:, None] | [0, sites - 1]).ravel(),
        np.concatenate([marked, marked ^ size >> 1]),
        (rows[:, None] | carries).ravel(),
        generator.integers(size, size=_RANDOM_INPUTS),
    ]
    shuffled = [generator.permutation(np.unique(kind)) for kind in kinds]
    turns = np.concatenate([np.arange(len(kind)) for kind in shuffled])
    return np.concatenate(shuffled)[np.argsort(turns, kind="stable")[:most]]


def _wide_inputs(bits: int, edges: Sequence[int], most: int, generator: Generator) -> Integers:
    """As Python's integers: both ends, random ones, and `edges` with the top bit either way."""
    size = 1 << bits
    drawn = [int.from_bytes(generator.bytes(bits)) % size for _ in range(_RANDOM_INPUTS)]
    others = np.array([*drawn, *edges, *(edge ^ size >> 1 for edge in edges)], dtype=object)
    return np.array([0, size - 1, *generator.permutation(others)][:most], dtype=object)


def image_probes(
    operation: Operation, inputs: Integers, qubits: int, generator: Generator
) -> Probes | None:
    """For an operation that knows its action on basis states.

    A rotation's targets start along its axis, or its method would entangle them with its sums.
    """
    kets, bras = basis_states(inputs, qubits), random_bras(generator, len(inputs), qubits)
    sources, weights = inputs[:, None], np.ones((len(inputs), 1), dtype=np.complex128)
    if isinstance(operation, Multiplexer):
        for qubit, letter in enumerate(operation.paulis, operation.angles.qubits):
            kets[:, qubit] = ket = kets[:, qubit] @ _EIGENSTATES[letter]
            sources = np.hstack([sources & ~(1 << qubit), sources | 1 << qubit])
            weights = np.hstack([weights * ket[:, :1], weights * ket[:, 1:]])
    if (images := operation.on_basis_states(sources.ravel())) is None:
        return None
    outputs = images.indices.reshape(len(inputs), -1)
    terms = (weights.reshape(-1, 1) * images.amplitudes).reshape(outputs.shape)
    for qubit in range(int(outputs.max()).bit_length()):
        terms *= np.where(outputs >> qubit & 1, bras[:, qubit, 1:], 1)
    return Probes(kets, bras, terms.sum(axis=1))


def array_probes(
    operation: Operation, inputs: Integers, qubits: int, generator: Generator, *, one_entry: bool
) -> Probes:
    """For an operation that offers only its array action, which is taken once for each input.

    With `one_entry` the bra is a basis state, drawn by its weight, which prunes a sum over paths.
    """
    own = operation.grid_qubits + len(operation.wires)
    bras, expected = random_bras(generator, len(inputs), qubits), []
    for index, bra in zip(inputs, bras, strict=True):
        vector = acted(operation, np.eye(1, 1 << own, index, dtype=np.complex128)[0])
        if one_entry:
            output = generator.choice(len(vector), 1, p=np.abs(vector) / np.abs(vector).sum())
            bra[:own] = basis_states(output, own)[0]
        for qubit in reversed(range(own)):
            vector = bra[qubit] @ vector.reshape(2, -1)
        expected.append(vector[0])
    return Probes(basis_states(inputs, qubits), bras, np.array(expected))


def acted(operation: Operation, vector: Complexes) -> Complexes:
    """The array action on a vector over the operation's own axes and wires."""
    rows = vector.reshape(1 << len(operation.wires), -1)
    return operation.apply(State.embed(operation.wires, rows, operation.axes)).amplitudes.ravel()


def hadamard_probes(inputs: Integers, qubits: int, generator: Generator) -> Probes:
    kets, bras = basis_states(inputs, qubits), random_bras(generator, len(inputs), qubits)
    # The bra is the image, plus a random phase times its opposite.
    bras = kets @ HADAMARD + bras[..., 1:] * (kets[..., ::-1] @ HADAMARD)
    return Probes(kets, bras, np.ones(len(inputs), dtype=np.complex128))


def wave_probes(shift: Shift, inputs: Integers, qubits: int, generator: Generator) -> Probes:
    """Plane waves, which are product states, and to which any shift only gives a phase."""
    size = shift.grid_qubits
    kets = basis_states(inputs, qubits)
    bras = random_bras(generator, len(inputs), qubits)
    turns = inputs[:, None] % (1 << size - np.arange(size)) / 2.0 ** (size - np.arange(size))
    kets[:, :size, 0], kets[:, :size, 1] = 0.5**0.5, 0.5**0.5 * np.exp(-2j * np.pi * turns)
    # The bra of the wave's own factor, plus a random phase times that of its opposite.
    own = kets[:, :size].conj()
    bras[:, :size] = own + bras[:, :size, 1:] * own * [1, -1]
    return Probes(kets, bras, shift.wave_phases(inputs) * (kets * bras).sum(axis=2).prod(axis=1))


def preparation_probes(
    preparation: Preparation, most: int, qubits: int, generator: Generator
) -> Probes:
    """For the transposed circuit, which takes a site back to |0…0⟩ and entangles little.

    Half of the sites are drawn by their weight. The bra is scaled by the largest amplitude.
    """
    size, wires = preparation.grid_qubits, len(preparation.wires)
    if preparation.amplitudes.tabulable:
        candidates = np.arange(1 << size + wires)
    else:
        candidates = generator.integers(1 << size + wires, size=_CANDIDATE_SITES)
    weights = np.abs(preparation.loaded_at(candidates))
    count = min(most // 2, 2 * _RANDOM_INPUTS)
    heavy = generator.choice(candidates, count, p=weights / weights.sum())
    sites = np.concatenate([heavy, hard_inputs(size, wires, (), count, generator)])
    bras = basis_states(np.zeros_like(sites), qubits)
    bras[:, 0] /= weights.max()
    return Probes(basis_states(sites, qubits), bras, preparation.loaded_at(sites) / weights.max())
