"""Running one operation's circuit, and comparing the result with its array action."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np
from numpy.random import Generator

from qnr_kernels.arrays import MOST_INDEX_BITS, Complexes, Integers, Numbers, Reals
from qnr_kernels.checking import probes
from qnr_kernels.checking.probes import Probes, acted, random_phases
from qnr_kernels.checking.program import GateList
from qnr_kernels.checking.simulators import TURN_WORK, amplitudes, final_state
from qnr_kernels.circuits.hadamards import Hadamards
from qnr_kernels.circuits.operation import Operation
from qnr_kernels.circuits.preparation import Preparation
from qnr_kernels.circuits.reflection import Reflection
from qnr_kernels.circuits.shift import Shift

AGREEMENT = 1e-9
"""The most by which an amplitude may be wrong, where the largest are about 1."""
MAX_ARRAY_QUBITS = 22

# Limits on the work for one kernel, in amplitudes updated: about a nanosecond each.
_COMPLETE_WORK = 1e8
SAMPLED_WORK = 1e9
_SLIGHT_WORK = 1e7
"""A statevector for this little is not worth avoiding, as the clusters take seconds to compile."""
_ALWAYS_WHOLE_QUBITS = 12
"""A statevector this small is updated in less time than it takes to build the gate."""
_ARRAY_WORK = 30
"""For each amplitude of an array action."""
_MOST_ACTED_QUBITS = 20
FEWEST_INPUTS = 24
_LOSS_MARGIN = 20

_AGREED: set[bytes] = set()


class WrongGatesError(Exception):
    """The gates are not what they are counted or simulated as. The message says how."""


class OutOfReachError(Exception):
    """The circuit cannot be run within the limits on work and memory."""


def compare(operation: Operation, program: GateList, generator: Generator, share: float) -> None:
    """Raise if the program is not the operation, using some share of a kernel's work.

    A random state, or else every basis state, proves the whole matrix. Past that, some are run.
    """
    own = operation.grid_qubits + len(operation.wires)
    prepares = isinstance(operation, Preparation)
    # The work of one run on a statevector, and of one on a basis state in clusters.
    whole_work = float(len(program) + _ARRAY_WORK) * 2.0 ** min(program.qubits, 100)
    basis_work = 2 * TURN_WORK * (len(program) + program.qubits)
    cheapest = whole_work <= min(max(basis_work * 2.0**own, _SLIGHT_WORK), share * _COMPLETE_WORK)
    if program.qubits <= _ALWAYS_WHOLE_QUBITS or cheapest:
        compare_whole(operation, program, generator, prepares=prepares)
        return
    complete = basis_work * 2.0**own <= share * _COMPLETE_WORK
    most = max(int(share * SAMPLED_WORK / basis_work), FEWEST_INPUTS)
    run = program.transposed() if prepares else program
    for chosen in _probes(operation, program.qubits, None if complete else most, generator, share):
        limit = max(share * SAMPLED_WORK, 4 * basis_work * len(chosen.kets))
        with suppress(OutOfReachError):
            once(partial(_compare_probes, run, chosen, own, limit), run, *chosen)
            return
    if program.qubits > MAX_ARRAY_QUBITS or whole_work > 2 * share * SAMPLED_WORK:
        raise OutOfReachError
    compare_whole(operation, program, generator, prepares=prepares)


def compare_whole(
    operation: Operation, program: GateList, generator: Generator, *, prepares: bool
) -> None:
    """On a random state, or on |0…0⟩ for a circuit that prepares its own."""
    size = 1 << operation.grid_qubits + len(operation.wires)
    start = np.eye(1, size, dtype=np.complex128)[0] if prepares else random_phases(generator, size)
    expected = acted(operation, start)
    # Post-selection may leave little of the state, or nothing but rounding.
    scale = max(np.abs(expected).max(), 1e-3 / np.sqrt(size))

    def run() -> None:
        actual = final_state(program, start)
        _require_clean(np.abs(actual[size:]).max(initial=0) / scale)
        require_agreement(np.abs(actual[:size] - expected).max() / scale)

    once(run, program, start, expected)


def certain_error(errors: Reals, lost: Reals) -> float:
    """The largest of the errors that the simulator's own losses cannot explain."""
    return float(errors[~(errors <= _LOSS_MARGIN * lost)].max(initial=0))


def _probes(
    operation: Operation, qubits: int, most: int | None, generator: Generator, share: float
) -> Iterator[Probes]:
    """Sets of at most some inputs, or of all. A later set is tried if one is out of reach."""
    size, wires = operation.grid_qubits, len(operation.wires)
    if size + wires > MOST_INDEX_BITS and not isinstance(operation, Reflection):
        return
    if isinstance(operation, Preparation):
        yield probes.preparation_probes(operation, most or 2 << size + wires, qubits, generator)
        return
    hard = partial(probes.hard_inputs, size, wires, operation.synthesis.edges, generator=generator)
    inputs = np.arange(1 << size + wires) if most is None else hard(most)
    if (chosen := verified_images(operation, inputs, qubits, generator, share)) is not None:
        yield chosen
    if isinstance(operation, Shift):
        yield probes.wave_probes(operation, inputs, qubits, generator)
    elif isinstance(operation, Hadamards):
        yield probes.hadamard_probes(inputs, qubits, generator)
    elif chosen is None and size + wires <= _MOST_ACTED_QUBITS:
        affordable = _array_actions(operation, share)
        few = inputs if len(inputs) <= affordable else hard(max(affordable, FEWEST_INPUTS))
        yield probes.array_probes(operation, few, qubits, generator, one_entry=False)


def _array_actions(operation: Operation, share: float) -> int:
    """How many times the operation can be applied to an array, within its share of the work."""
    return int(share * SAMPLED_WORK / _ARRAY_WORK) >> operation.grid_qubits + len(operation.wires)


def verified_images(
    operation: Operation, inputs: Integers, qubits: int, generator: Generator, share: float
) -> Probes | None:
    """Probes from its action on basis states, which must be the array action that engines use."""
    chosen = probes.image_probes(operation, inputs, qubits, generator)
    if chosen is None or not _array_actions(operation, share):
        return chosen
    images = operation.on_basis_states(inputs)
    assert images is not None
    start, end = np.zeros((2, 1 << operation.grid_qubits + len(operation.wires)), np.complex128)
    weights = random_phases(generator, len(inputs))
    np.add.at(start, inputs, weights)
    np.add.at(end, images.indices, weights[:, None] * images.amplitudes)
    if not (error := np.abs(acted(operation, start) - end).max()) <= AGREEMENT:
        raise WrongGatesError(f"its actions on arrays and on basis states differ by {error:.1e}")
    return chosen


def _compare_probes(program: GateList, chosen: Probes, own: int, most_work: float) -> None:
    actual, lost = amplitudes(program, chosen.kets, chosen.bras, most_work)
    errors = np.abs(actual - chosen.expected)
    if not (error := certain_error(errors, lost)) <= AGREEMENT:
        wrong = np.flatnonzero(errors == error)[:1]
        bras = chosen.bras[wrong]
        bras[:, own:, 1] = 0
        clean, loss = amplitudes(program, chosen.kets[wrong], bras, most_work)
        _require_clean(certain_error(np.abs(clean - actual[wrong]), loss + lost[wrong]))
        require_agreement(error)
    if lost.max() > AGREEMENT:
        raise OutOfReachError


def _require_clean(leaked: float) -> None:
    if leaked > AGREEMENT:
        raise WrongGatesError(
            f"it leaves amplitude {leaked:.1e} on work qubits that should return to |0⟩"
        )


def require_agreement(error: float) -> None:
    if not error <= AGREEMENT:
        raise WrongGatesError(f"its circuit differs from the intended action by {error:.1e}")


def once(run: Callable[[], None], program: GateList, *states: Complexes) -> None:
    """Skip a comparison that this process has passed with the same gates, input and answer."""
    digest = hashlib.sha256(repr((program.qubits, len(program), program.phase)).encode())
    arrays: tuple[Numbers, ...] = (program.places, program.matrices, *states)
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    if digest.digest() not in _AGREED:
        run()
        _AGREED.add(digest.digest())
