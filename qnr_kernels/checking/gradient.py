"""The check of an operation that borrows the phase gradient G, and of that state itself.

An adder would entangle all of G's qubits. But U|x⟩|G⟩ = |y⟩|G⟩ exactly when ⟨G|U|x⟩|g⟩ = ⟨G|g⟩|y⟩
for every basis state g. So the gates run with a number in place of G, and G is the bra.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from qnr_kernels.arrays import Complexes, Integers, Reals
from qnr_kernels.checking import probes
from qnr_kernels.checking.comparison import (
    FEWEST_INPUTS,
    MAX_ARRAY_QUBITS,
    SAMPLED_WORK,
    OutOfReachError,
    once,
    require_agreement,
    verified_images,
)
from qnr_kernels.checking.paths import path_sums
from qnr_kernels.checking.probes import Probes
from qnr_kernels.checking.program import GateList
from qnr_kernels.checking.simulators import amplitudes
from qnr_kernels.circuits.gradient import gradient_phases, gradient_state
from qnr_kernels.circuits.operation import Operation
from qnr_kernels.circuits.preparation import Preparation

_TURN_WORK = 5
_EDGE_TURNS = 100_000_000
_MOST_INPUTS = 4096
_USUAL_INPUTS = 256
"""An operation with fewer basis states takes each again, with other numbers for the gradient."""
_BRANCHING_INPUTS = 32


def compare_borrowing(
    operation: Operation, program: GateList, generator: Generator, share: float
) -> None:
    """Raise if the program is not the operation, or does not hand the gradient back."""
    size, turns = operation.synthesis.gradient, share * SAMPLED_WORK / _TURN_WORK
    prepares = isinstance(operation, Preparation)
    most = int(np.clip(turns / (4 * len(program)), FEWEST_INPUTS, _MOST_INPUTS))
    kets, bras, expected = _probes(operation, program, most, generator, share)
    numbers = np.array(list(_numbers(size, len(kets), generator)))
    # The transposed circuit meets G itself, and any other its conjugate.
    phases = gradient_phases(size) * (1 if prepares else -1)
    kets[:, -size:], bras[:, -size:] = np.eye(2)[numbers], _with_phases(phases)
    expected = expected * np.exp(1j * numbers @ phases)
    run = program.transposed() if prepares else program

    def compare() -> None:
        actual = path_sums(run, kets, bras, float(max(turns, 64 * len(kets) * len(run))))
        if actual is None:
            raise OutOfReachError
        require_agreement(np.abs(actual - expected).max())

    once(compare, run, kets, bras, expected)


def require_gradient_state(qubits: int, seed: int) -> None:
    if not qubits:
        return
    state, generator = gradient_state(qubits), np.random.default_rng(seed)
    wanted = _with_phases(gradient_phases(qubits)) / np.sqrt(2)
    vacuum = probes.basis_states(np.zeros(1, np.int64), qubits)[0]
    for gates, start, end in ((state, vacuum, wanted), (state.inverse(), wanted, vacuum)):
        # The state itself, and a random phase times its opposite.
        opposite = end[:, ::-1] * [1, -1] * probes.random_phases(generator, qubits, 1)
        bra = end.conj() + opposite
        actual, _ = amplitudes(GateList.of(gates.build()), start[None], bra[None], SAMPLED_WORK)
        require_agreement(abs(actual[0] - 1))


def _with_phases(phases: Reals) -> Complexes:
    return np.asarray(np.exp(1j * np.outer(phases, [0, 1])))


def _numbers(size: int, count: int, generator: Generator) -> Iterator[Integers]:
    """Mostly random bits, and at times nearly all 0 or all 1, which makes the longest carries."""
    for chance in generator.choice([0.5, 0.5, 0.05, 0.95], count):
        yield (generator.random(size) < chance).astype(np.int64)


def _probes(
    operation: Operation, program: GateList, most: int, generator: Generator, share: float
) -> Probes:
    size, wires, qubits = operation.grid_qubits, len(operation.wires), program.qubits
    if isinstance(operation, Preparation):
        return probes.preparation_probes(operation, min(most, _BRANCHING_INPUTS), qubits, generator)
    if 1 << size + wires <= most:
        inputs = np.arange(max(1 << size + wires, min(most, _USUAL_INPUTS))) % (1 << size + wires)
    else:
        # A gate that loads one piece acts nowhere else, so the edges have work of their own.
        edges = operation.synthesis.edges
        inputs = probes.hard_inputs(size, wires, edges, most, generator)
        shuffled = generator.permutation(np.array(edges, dtype=inputs.dtype))
        inputs = np.append(inputs, shuffled[: _EDGE_TURNS // len(program)])
    if (chosen := verified_images(operation, inputs, qubits, generator, share)) is not None:
        return chosen
    if size + wires > MAX_ARRAY_QUBITS:
        raise OutOfReachError
    few = generator.permutation(inputs)[:_BRANCHING_INPUTS]
    return probes.array_probes(operation, few, qubits, generator, one_entry=True)
