"""Two ways to run a program: on a whole statevector, or on a product of small ones.

On a basis state, arithmetic, multiplexers and Fourier transforms entangle only a few qubits at a
time. So the second simulator holds clusters of qubits, joins them for a gate, and splits them
again where it can. Its cost does not grow with the width of the circuit.
"""

from typing import NamedTuple

import numba
import numpy as np

from qnr_kernels.arrays import Complexes, Integers, Reals
from qnr_kernels.checking.program import GateList

CLUSTER_QUBITS = 12
TURN_WORK = 16
"""Work is counted in amplitudes updated. This is the least that a turn of a cluster takes."""
_ROUNDING = 1e-24
"""A share of the squared norm that is taken for 0."""
_HOPELESS = 0.03
"""An input is given up once this much of its norm is lost."""

_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
_compile = numba.njit(cache=True, **_OPTIONS)
_helper = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
"""For a function that only compiled ones call. It compiles sooner without a way in from Python."""


class Amplitudes(NamedTuple):
    values: Complexes
    lost: Reals
    """The norm dropped to keep the clusters small, or infinity for an input that was given up."""


def final_state(program: GateList, vector: Complexes) -> Complexes:
    """The little-endian vector after the program. Qubits beyond the given vector start in |0⟩."""
    state = np.zeros(1 << program.qubits, dtype=np.complex128)
    state[: len(vector)] = program.phase * vector
    _run_whole(program.places, program.matrices, state)
    return state


def amplitudes(program: GateList, kets: Complexes, bras: Complexes, most_work: float) -> Amplitudes:
    """⟨bra|program|ket⟩ for product states shaped (input, qubit, 2). Bras are not conjugated."""
    last = np.full(program.qubits + 1, -1)
    np.maximum.at(last, program.places.ravel(), np.arange(len(program)).repeat(3))
    # The padding keeps the clusters' first amplitudes out of one another's cache lines.
    vectors = np.empty((program.qubits, (1 << CLUSTER_QUBITS) + 4), dtype=np.complex128)
    members = np.empty((program.qubits, CLUSTER_QUBITS), dtype=np.int64)
    sizes, homes = np.empty((2, program.qubits), dtype=np.int64)
    clusters = (vectors, members, sizes, homes)
    values, lost = np.zeros(len(kets), dtype=np.complex128), np.full(len(kets), np.inf)
    for k, (ket, bra) in enumerate(zip(kets, bras, strict=True)):
        values[k], lost[k], most_work = _run_clusters(
            program.places, program.matrices, last, ket, bra, clusters, float(most_work)
        )
        if most_work < 0:
            break
    return Amplitudes(program.phase * values, lost)


Clusters = tuple[Complexes, Integers, Integers, Integers]
"""By cluster its vector, its qubits and their number; and by qubit its cluster."""


@_helper  # type: ignore[untyped-decorator]
def _turn(vector: Complexes, size: int, matrix: Complexes, bit: int, controls: int) -> None:
    a, b, c, d = matrix[0], matrix[1], matrix[2], matrix[3]
    step, fixed = 1 << bit, controls | 1 << bit
    flip, diagonal = a == 0 and d == 0 and b == 1 and c == 1, b == 0 and c == 0
    free = 0
    while free < size:
        low = np.uint64(free | controls)
        high = np.uint64(free | controls | step)
        zero, one = vector[low], vector[high]
        if flip:
            vector[low], vector[high] = one, zero
        elif diagonal:
            vector[low], vector[high] = a * zero, d * one
        else:
            vector[low], vector[high] = a * zero + b * one, c * zero + d * one
        free = ((free | fixed) + 1) & ~fixed


@_compile  # type: ignore[untyped-decorator]
def _run_whole(places: Integers, matrices: Complexes, vector: Complexes) -> None:
    for turn in range(len(places)):
        controls = np.int64(0)
        for k in range(1, 3):
            if places[turn, k] >= 0:
                controls |= 1 << places[turn, k]
        _turn(vector, len(vector), matrices[turn], places[turn, 0], controls)


@_helper  # type: ignore[untyped-decorator]
def _weight(value: complex) -> float:
    return value.real**2 + value.imag**2


@_helper  # type: ignore[untyped-decorator]
def _bit(clusters: Clusters, qubit: int) -> int:
    _, members, _, homes = clusters
    bit = 0
    while members[homes[qubit], bit] != qubit:
        bit += 1
    return bit


@_helper  # type: ignore[untyped-decorator]
def _own_state(clusters: Clusters, qubit: int) -> tuple[complex, complex, float]:
    """The qubit's state if it is not entangled, and the share of the weight that this misses."""
    vectors, _, sizes, homes = clusters
    vector, size, step = vectors[homes[qubit]], 1 << sizes[homes[qubit]], 1 << _bit(clusters, qubit)
    zeros, ones, cross, missed = 0.0, 0.0, 0j, 0.0
    for low in range(size):
        if not low & step:
            zeros += _weight(vector[low])
            ones += _weight(vector[low + step])
            cross += vector[low + step] * vector[low].conjugate()
    if zeros + ones == 0:
        return 1 + 0j, 0j, 0.0
    scale = 1 / max(zeros, ones)
    a, b = (1 + 0j, cross * scale) if zeros >= ones else (cross.conjugate() * scale, 1 + 0j)
    scale = 1 / np.sqrt(_weight(a) + _weight(b))
    a, b = a * scale, b * scale
    for low in range(size):
        if not low & step:
            missed += _weight(a * vector[low + step] - b * vector[low])
    return a, b, missed / (zeros + ones)


@_helper  # type: ignore[untyped-decorator]
def _project(clusters: Clusters, qubit: int, a: complex, b: complex) -> complex:
    """Contract a qubit with the bra (a, b). Return the number left if its cluster ends, or 1."""
    vectors, members, sizes, homes = clusters
    home, bit = homes[qubit], _bit(clusters, qubit)
    vector, step = vectors[home], 1 << bit
    sizes[home] -= 1
    for index in range(1 << sizes[home]):
        low = index + (index & -step)
        vector[index] = a * vector[low] + b * vector[low + step]
    for later in range(bit, sizes[home]):
        members[home, later] = members[home, later + 1]
    return 1 + 0j if sizes[home] else vector[0]


@_helper  # type: ignore[untyped-decorator]
def _new_cluster(clusters: Clusters, qubit: int, a: complex, b: complex) -> None:
    """Give a qubit in the state (a, b) a cluster of its own."""
    vectors, members, sizes, homes = clusters
    home = qubit
    while sizes[home]:
        home = (home + 1) % len(sizes)
    vectors[home, 0], vectors[home, 1] = a, b
    members[home, 0], sizes[home], homes[qubit] = qubit, 1, home


@_helper  # type: ignore[untyped-decorator]
def _split_off(clusters: Clusters, qubit: int, most_missed: float) -> None:
    """Take a qubit out of its cluster, if that misses no more than this share of the weight."""
    _, _, sizes, homes = clusters
    if sizes[homes[qubit]] > 1:
        a, b, missed = _own_state(clusters, qubit)
        if missed <= most_missed:
            _project(clusters, qubit, a.conjugate(), b.conjugate())
            _new_cluster(clusters, qubit, a, b)


@_helper  # type: ignore[untyped-decorator]
def _join(clusters: Clusters, first: int, second: int, third: int) -> tuple[float, int]:
    """Put two qubits in one cluster, and keep `third` where it is. Return the loss and the work.

    To make room it cuts off the least entangled of the other qubits.
    """
    vectors, members, sizes, homes = clusters
    home, other, lost, work = homes[first], homes[second], 0.0, 0
    if home == other:
        return lost, work
    while sizes[home] + sizes[other] > CLUSTER_QUBITS:
        crowded = home if sizes[home] >= sizes[other] else other
        work += sizes[crowded] << sizes[crowded] + 1
        loosest, least = first, np.inf
        for bit in range(sizes[crowded]):
            qubit = members[crowded, bit]
            missed = _own_state(clusters, qubit)[2]
            if missed < least and qubit != first and qubit != second and qubit != third:
                loosest, least = qubit, missed
        _split_off(clusters, loosest, np.inf)
        lost += np.sqrt(least)
    size = 1 << sizes[home]
    for high in range((1 << sizes[other]) - 1, -1, -1):
        for low in range(size):
            vectors[home, high * size + low] = vectors[home, low] * vectors[other, high]
    for bit in range(sizes[other]):
        members[home, sizes[home] + bit] = members[other, bit]
        homes[members[other, bit]] = home
    sizes[home] += sizes[other]
    sizes[other] = 0
    return lost, work


@_helper  # type: ignore[untyped-decorator]
def _value(clusters: Clusters, control: int) -> int:
    """0 or 1 for a control that is in a basis state, and −1 for any other."""
    vectors, _, sizes, homes = clusters
    if control < 0:
        return 1
    home = homes[control]
    if sizes[home] == 1:
        for value in range(2):
            if _weight(vectors[home, 1 - value]) <= _ROUNDING * _weight(vectors[home, value]):
                vectors[home, 1 - value] = 0
                return value
    return -1


@_helper  # type: ignore[untyped-decorator]
def _turn_cluster(clusters: Clusters, on: Integers, matrix: Complexes) -> tuple[float, int]:
    vectors, _, sizes, homes = clusters
    target, values = on[0], (_value(clusters, on[1]), _value(clusters, on[2]))
    lost, work, controls = 0.0, TURN_WORK, np.int64(0)
    if values[0] == 0 or values[1] == 0:
        return lost, work
    for k in range(2):
        if values[k] < 0:
            loss, joining = _join(clusters, target, on[1 + k], on[2 - k])
            lost, work = lost + loss, work + joining
    for k in range(2):
        if values[k] < 0:
            controls |= 1 << _bit(clusters, on[1 + k])
    size = 1 << sizes[homes[target]]
    _turn(vectors[homes[target]], size, matrix, _bit(clusters, target), controls)
    for k in range(3 if controls else 0):
        if on[k] >= 0:
            _split_off(clusters, on[k], _ROUNDING)
            work += TURN_WORK + 2 * size
    return lost, work + size


@_compile  # type: ignore[untyped-decorator]
def _run_clusters(
    places: Integers,
    matrices: Complexes,
    last: Integers,
    ket: Complexes,
    bra: Complexes,
    clusters: Clusters,
    work_left: float,
) -> tuple[complex, float, float]:
    """One amplitude, the norm lost and the work left. A qubit meets its bra after its last turn."""
    amplitude, lost = 1 + 0j, 0.0
    for qubit in range(len(ket)):
        clusters[2][qubit] = 0
        _new_cluster(clusters, qubit, ket[qubit, 0], ket[qubit, 1])
        if last[qubit] < 0:
            amplitude *= ket[qubit, 0] * bra[qubit, 0] + ket[qubit, 1] * bra[qubit, 1]
    for turn in range(len(places)):
        loss, work = _turn_cluster(clusters, places[turn], matrices[turn])
        lost, work_left = lost + loss, work_left - work
        if lost > _HOPELESS or work_left < 0:
            return 0j, np.inf, work_left
        for k in range(3):
            qubit = places[turn, k]
            if qubit >= 0 and last[qubit] == turn:
                amplitude *= _project(clusters, qubit, bra[qubit, 0], bra[qubit, 1])
    return amplitude, lost, work_left
