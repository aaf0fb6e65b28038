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
    added, start, choices, ends = _search(pairs, *region, starts, width, keys)
    return added, starts[start], [Choice(*row) for row in choices.tolist()], ends


@numba.njit(cache=True)  # type: ignore[untyped-decorator]
def _search(
    pairs: Integers,
    edges: Integers,
    distance: Integers,
    towards: Integers,
    starts: Integers,
    width: int,
    keys: Integers,
) -> tuple[int, int, Integers, Integers]:
    places, costs = starts.copy(), np.zeros(len(starts), np.int64)
    history = np.empty((len(pairs), width, 4), np.int16)
    for gate in range(len(pairs)):
        coming, weights = _outlook(pairs, gate + 1)
        moves, moved, ranks = _expand(
            pairs[gate], places, costs, edges, distance, towards, coming, weights
        )
        kept = _best_distinct(moved, ranks, width, keys)
        places, costs = moved[kept], np.empty(len(kept), np.int64)
        for row in range(len(kept)):
            costs[row] = moves[kept[row], 4]
            for column in range(4):
                history[gate, row, column] = moves[kept[row], column]
    choices, row = np.empty((len(pairs), 3), np.int64), 0
    for gate in range(len(pairs) - 1, -1, -1):
        for column in range(3):
            choices[gate, column] = history[gate, row, column + 1]
        row = history[gate, row, 0]
    return costs[0], row, choices, places


@numba.njit(cache=True)  # type: ignore[untyped-decorator]
def _outlook(pairs: Integers, first: int) -> tuple[Integers, Reals]:
    """The distinct pairs soon to come, and what a unit of distance between each will cost."""
    coming, weights, count = np.empty((_HORIZON, 2), np.int64), np.zeros(_HORIZON), 0
    weight = 1.0
    for gate in range(first, min(first + _HORIZON, len(pairs))):
        low, high = min(pairs[gate, 0], pairs[gate, 1]), max(pairs[gate, 0], pairs[gate, 1])
        row = 0
        while row < count and (coming[row, 0] != low or coming[row, 1] != high):
            row += 1
        coming[row, 0], coming[row, 1], count = low, high, max(count, row + 1)
        weights[row] = min(
            weights[row] + _COST_OF_DISTANCE * weight, _COST_OF_DISTANCE * _MOST_WEIGHT
        )
        weight *= _DECAY
    return coming[:count], weights[:count]


@numba.njit(cache=True)  # type: ignore[untyped-decorator]
def _expand(
    pair: Integers,
    places: Integers,
    costs: Integers,
    edges: Integers,
    distance: Integers,
    towards: Integers,
    coming: Integers,
    weights: Reals,
) -> tuple[Integers, Integers, Reals]:
    """Each promising (parent, *choice, cost), with the placement that it leaves and its rank."""
    room = 0
    for place in places:
        room += 14 * distance[place[pair[0]], place[pair[1]]]
    moves, moved = np.empty((room, 5), np.int64), np.empty((room, places.shape[1]), np.int64)
    ranks, place = np.empty(room), places[0].copy()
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
    return moves[:count], moved[:count], ranks[:count]


@numba.njit(cache=True)  # type: ignore[untyped-decorator]
def _best_distinct(places: Integers, ranks: Reals, width: int, keys: Integers) -> Integers:
    """The rows of the best placements, each once. Ties go to the earlier row."""
    kept, count = np.empty(width, np.int64), 0
    seen = np.full(4 * width, -1, np.int64)
    for row in np.argsort(ranks, kind="mergesort"):
        key = 0
        for qubit in range(places.shape[1]):
            key ^= keys[qubit, places[row, qubit]]
        slot = key % len(seen)
        while seen[slot] != key and seen[slot] != -1:
            slot = (slot + 1) % len(seen)
        if seen[slot] == -1:
            seen[slot], kept[count] = key, row
            count += 1
        if count == width:
            break
    return kept[:count]


@numba.njit(inline="always")  # type: ignore[untyped-decorator]
def _foreseen(place: Integers, distance: Integers, coming: Integers, weights: Reals) -> float:
    total = 0.0
    for row in range(len(weights)):
        total += weights[row] * (distance[place[coming[row, 0]], place[coming[row, 1]]] - 1)
    return total


@numba.njit(inline="always")  # type: ignore[untyped-decorator]
def _shared_ends(edge: Integers, place: Integers, pair: Integers) -> int:
    control, target = place[pair[0]], place[pair[1]]
    return int(edge[0] == control or edge[0] == target) + int(
        edge[1] == control or edge[1] == target
    )


@numba.njit(inline="always")  # type: ignore[untyped-decorator]
def _exchange(place: Integers, one: int, other: int) -> None:
    for qubit in range(len(place)):
        if place[qubit] == one:
            place[qubit] = other
        elif place[qubit] == other:
            place[qubit] = one


@numba.njit(inline="always")  # type: ignore[untyped-decorator]
def _copy(source: Integers, destination: Integers) -> None:
    for index in range(len(source)):
        destination[index] = source[index]
