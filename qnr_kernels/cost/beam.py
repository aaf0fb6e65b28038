"""A beam search for the cheapest way to bring the qubits of each CNOT together.

It knows what Qiskit's router does not: a swap straight after a CNOT on the same pair adds one CNOT
and not three, and a CNOT can bridge one qubit for three more without moving anything.
"""

from typing import NamedTuple

import numba
import numpy as np

from qnr_kernels.arrays import Integers, Reals

NO_SWAP = -1
_SWAP, _ABSORBED_SWAP, _BRIDGE = 3, 1, 3
# A placement is ranked by its cost so far plus the excess distances of the CNOTs to come.
_HORIZON = 64
_DECAY = 0.95
_COST_OF_DISTANCE = 1.5
_MOST_WEIGHT = 1.5
_MARGIN = 12.0
_MOVES_A_STEP = 14
"""The room for a placement's moves, for each step between the two qubits."""

_compile = numba.njit(cache=True, _nrt=False)
_helper = numba.extending.register_jitable(_nrt=False)


class Choice(NamedTuple):
    """How one CNOT is made."""

    control_steps: int
    """Swaps that take the control towards the target."""
    target_steps: int
    """Swaps that take the target towards the control. If one qubit is left between, it bridges."""
    then_swap: int
    """The edge that is swapped afterwards, or NO_SWAP."""


class Region(NamedTuple):
    """Connected qubits of a chip, numbered from 0."""

    edges: Integers
    distance: Integers
    towards: Integers
    """towards[a, b] is the neighbour of a on a shortest path to b."""


def search(
    pairs: Integers, region: Region, starts: Integers, width: int
) -> tuple[int, Integers, list[Choice], Integers]:
    """The CNOTs added, the start taken, the choices, and the placements reached, best first.

    A placement gives the place of each qubit. `starts` holds those that may be begun from.
    """
    keys = np.random.default_rng(0).integers(2**62, size=region.distance.shape)
    coming, weights = np.empty((_HORIZON, 2), np.int64), np.empty(_HORIZON)
    room = _MOVES_A_STEP * int(region.distance.max()) * max(width, len(starts))
    moves, ranks = np.empty((room, 5), np.int64), np.empty(room)
    moved, spare = np.empty((room, len(keys)), np.int64), np.empty(len(keys), np.int64)
    kept, seen = np.empty(width, np.int64), np.empty(4 * width, np.int64)
    history = np.empty((len(pairs), width, 4), np.int16)
    places, costs = np.ascontiguousarray(starts), np.zeros(len(starts), np.int64)
    # Allocating and sorting are left to NumPy, because numba takes seconds to compile them.
    for gate, pair in enumerate(pairs):
        ahead = weights[: _outlook(pairs, gate + 1, coming, weights)]
        count = _expand(pair, places, costs, *region, coming, ahead, spare, moves, moved, ranks)
        best = kept[: _distinct(moved, ranks[:count].argsort(kind="stable"), keys, seen, kept)]
        places, taken = moved.take(best, axis=0), moves.take(best, axis=0)
        history[gate, : len(best)], costs = taken[:, :4], taken[:, 4].copy()
    choices, row = [], 0
    for beam in history[::-1]:
        row, *choice = beam[row].tolist()
        choices.append(Choice(*choice))
    return int(costs[0]), starts[row], choices[::-1], places


@_compile  # type: ignore[untyped-decorator]
def _outlook(pairs: Integers, first: int, coming: Integers, weights: Reals) -> int:
    """List and count the distinct pairs soon to come, and the cost of a unit of their distance."""
    count, weight = 0, 1.0
    for gate in range(first, min(first + _HORIZON, len(pairs))):
        low, high = min(pairs[gate, 0], pairs[gate, 1]), max(pairs[gate, 0], pairs[gate, 1])
        row = 0
        while row < count and (coming[row, 0] != low or coming[row, 1] != high):
            row += 1
        if row == count:
            coming[row, 0], coming[row, 1], weights[row], count = low, high, 0.0, count + 1
        weights[row] = min(
            weights[row] + _COST_OF_DISTANCE * weight, _COST_OF_DISTANCE * _MOST_WEIGHT
        )
        weight *= _DECAY
    return count


@_compile  # type: ignore[untyped-decorator]
def _expand(
    pair: Integers,
    places: Integers,
    costs: Integers,
    edges: Integers,
    distance: Integers,
    towards: Integers,
    coming: Integers,
    weights: Reals,
    place: Integers,
    moves: Integers,
    moved: Integers,
    ranks: Reals,
) -> int:
    """List and count each promising (parent, *choice, cost), the placement left and its rank."""
    room = 0
    for parent in range(len(places)):
        room += _MOVES_A_STEP * distance[places[parent, pair[0]], places[parent, pair[1]]]
    count, best = 0, np.inf
    for parent in range(len(places)):
        gap = distance[places[parent, pair[0]], places[parent, pair[1]]] - 1
        for steps in range(max(gap - 1, 0), gap + 1):
            for control_steps in range(steps + 1):
                _copy(places[parent], place)
                for step in range(steps):
                    mover = int(step >= control_steps)
                    here = place[pair[mover]]
                    _exchange(place, here, towards[here, place[pair[1 - mover]]])
                spent = costs[parent] + _SWAP * steps + _BRIDGE * (gap - steps)
                for edge in range(NO_SWAP, len(edges)):
                    shared = 0 if edge == NO_SWAP else _shared_ends(edges[edge], place, pair)
                    if (edge != NO_SWAP and not shared) or count == room:
                        continue
                    cost = spent + (0, _SWAP, _ABSORBED_SWAP)[shared]
                    _copy(place, moved[count])
                    if shared:
                        _exchange(moved[count], edges[edge, 0], edges[edge, 1])
                    ranks[count] = cost + _foreseen(moved[count], distance, coming, weights)
                    best = min(best, ranks[count])
                    moves[count, 0], moves[count, 1] = parent, control_steps
                    moves[count, 2], moves[count, 3] = steps - control_steps, edge
                    moves[count, 4] = cost
                    count += ranks[count] <= best + _MARGIN
    return count


@_compile  # type: ignore[untyped-decorator]
def _distinct(
    places: Integers, order: Integers, keys: Integers, seen: Integers, kept: Integers
) -> int:
    """Keep and count the first rows in `order` whose placements differ. `seen` is a hash table."""
    count = 0
    for slot in range(len(seen)):
        seen[slot] = -1
    for row in order:
        key = 0
        for qubit in range(places.shape[1]):
            key ^= keys[qubit, places[row, qubit]]
        slot = key % len(seen)
        while seen[slot] != key and seen[slot] != -1:
            slot = (slot + 1) % len(seen)
        if seen[slot] == -1:
            seen[slot], kept[count] = key, row
            count += 1
        if count == len(kept):
            break
    return count


@_helper  # type: ignore[untyped-decorator]
def _foreseen(place: Integers, distance: Integers, coming: Integers, weights: Reals) -> float:
    total = 0.0
    for row in range(len(weights)):
        total += weights[row] * (distance[place[coming[row, 0]], place[coming[row, 1]]] - 1)
    return total


@_helper  # type: ignore[untyped-decorator]
def _shared_ends(edge: Integers, place: Integers, pair: Integers) -> int:
    control, target = place[pair[0]], place[pair[1]]
    return int(edge[0] == control or edge[0] == target) + int(
        edge[1] == control or edge[1] == target
    )


@_helper  # type: ignore[untyped-decorator]
def _exchange(place: Integers, one: int, other: int) -> None:
    for qubit in range(len(place)):
        if place[qubit] == one:
            place[qubit] = other
        elif place[qubit] == other:
            place[qubit] = one


@_helper  # type: ignore[untyped-decorator]
def _copy(source: Integers, destination: Integers) -> None:
    for index in range(len(source)):
        destination[index] = source[index]
