"""A local kernel as a stencil, and the compiled loop that repeats it.

Any product of the three primitives that shifts by whole sites is a banded matrix. Its entries are
read off the kernel's own array action, so the loop needs to know nothing of the kernel.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, cast

import numba
import numpy as np
from numba import uint64

from qnr_kernels.arrays import Integers, Numbers

# A tile of sites is taken through several steps while it is in the cache.
_TILE_SITES = 512
_TILE_REACH = 32
# Loads and stores that straddle two cache lines cost double, so every row starts on a line.
_LINE_BYTES = 64
# Trimming this many from both ends leaves a loop of whole vectors, with no slow remainder.
_LINE_SITES = 16
_ROUNDING = 1e-15


@dataclass(frozen=True)
class Stencil:
    """out[row, j] = Σₜ weights[t, j] · in[source[t], j + offset[t]], over the terms of that row."""

    terms: Integers
    """(row, source, offset) of each term, by row, with an even number for every row."""
    weights: Numbers
    """Shaped (term, site), with `halo` sites of periodic padding on each side.

    A rotation [[c, s], [−s, c]] has four terms, and holds only the weights of its first row.
    """
    reach: int
    halo: int

    @classmethod
    def probe(cls, act: Callable[[Numbers], Numbers], shape: tuple[int, ...], reach: int) -> Self:
        """The stencil of a linear map, from its action on combs too sparse to overlap."""
        rows, sites = shape
        reach = max(reach, 1)
        period = min(1 << (2 * reach).bit_length(), sites)
        found: list[list[tuple[int, int, Numbers]]] = [[] for _ in range(rows)]
        site = np.arange(sites)
        for source in range(rows):
            responses = np.empty((period, rows, sites), dtype=np.complex128)
            for phase in range(period):
                comb = np.zeros(shape)
                comb[source, phase::period] = 1
                responses[phase] = act(comb)
            for offset in range(-reach, min(reach + 1, period - reach)):
                for row, weight in enumerate(responses[(site + offset) % period, :, site].T):
                    if np.abs(weight).max() > _ROUNDING:
                        found[row].append((source, offset, weight))
        return cls._packed(found, sites, reach)

    @classmethod
    def _packed(cls, found: list[list[tuple[int, int, Numbers]]], sites: int, reach: int) -> Self:
        for entries in found:
            while not entries or len(entries) % 2:
                entries.append((0, 0, np.zeros(sites)))
        terms = [(row, *entry[:2]) for row, entries in enumerate(found) for entry in entries]
        weights = np.array([entry[2] for entries in found for entry in entries])
        if _is_rotation(terms, weights):
            weights = weights[:2]
        halo = _whole_lines(reach) + _TILE_REACH
        padded = _real_if_it_is(weights).take(np.arange(-halo, sites + halo), axis=1, mode="wrap")
        aligned = _aligned_zeros(padded.shape, padded.dtype)
        aligned[...] = padded
        return cls(np.array(terms), aligned, reach, halo)

    def advance(self, amplitudes: Numbers, steps: int) -> Numbers:
        if not np.iscomplexobj(self.weights):
            amplitudes = _real_if_it_is(amplitudes)
        kind = np.result_type(amplitudes, self.weights)
        state = np.array(amplitudes, dtype=kind, order="C")
        rows, sites = state.shape
        tiles = _aligned_zeros((2, rows, min(_TILE_SITES, sites) + 2 * self.halo), kind)
        following, most = np.empty_like(state), 1 + _TILE_REACH // self.reach
        for left in range(steps, 0, -most):
            _sweep(following, state, tiles, self.terms, self.weights, self.reach, min(left, most))
            state, following = following, state
        return state


def _is_rotation(terms: list[tuple[int, int, int]], weights: Numbers) -> bool:
    """Whether two rows turn the same two values, as they do in a step of a walk."""
    if [row for row, _, _ in terms] != [0, 0, 1, 1]:
        return False
    same_values = [term[1:] for term in terms[:2]] == [term[1:] for term in terms[2:]]
    return same_values and np.abs(weights[2:] - [-weights[1], weights[0]]).max() <= _ROUNDING


def _whole_lines(sites: int) -> int:
    return sites + -sites % _LINE_SITES


def _aligned_zeros(shape: tuple[int, ...], kind: np.dtype[np.generic]) -> Numbers:
    size = math.prod(shape) * kind.itemsize
    memory = np.zeros(size + _LINE_BYTES, dtype=np.uint8)
    first = -memory.ctypes.data % _LINE_BYTES
    return cast(Numbers, memory[first : first + size].view(kind).reshape(shape))


def _real_if_it_is(values: Numbers) -> Numbers:
    """Real arithmetic is four times cheaper."""
    if (
        np.iscomplexobj(values)
        and np.abs(values.imag).max() <= 10 * _ROUNDING * np.abs(values).max()
    ):
        return values.real
    return values


@numba.njit(cache=True, fastmath={"contract"}, _nrt=False)  # type: ignore[untyped-decorator]
def _sweep(
    following: Numbers,
    state: Numbers,
    tiles: Numbers,
    terms: Integers,
    weights: Numbers,
    reach: int,
    steps: int,
) -> None:
    """Take each tile of `state` through a few steps, into `following`.

    Allocating, slicing and calls that are not inlined would each add much to the time to compile.
    Unsigned indices spare the test for negative ones, so the inner loops are vectorised.
    """
    rows, sites = state.shape
    old, new = tiles[0], tiles[1]
    tile = min(_TILE_SITES, sites)
    halo, wrap = (old.shape[1] - tile) // 2, sites - 1
    for start in range(0, sites, tile):
        for row in range(rows):
            for j in range(uint64(tile)):
                old[row, uint64(halo) + j] = state[row, uint64(start) + j]
            for edge in range(halo):
                old[row, edge] = state[row, (start - halo + edge) & wrap]
                old[row, halo + tile + edge] = state[row, (start + tile + edge) & wrap]
        for left in range(steps - 1, -1, -1):
            # Each step spoils `reach` more sites at the edges of the tile.
            margin = (halo - left * reach) & -_LINE_SITES
            _step(new, old, terms, weights, start, margin)
            old, new = new, old
        for row in range(rows):
            for j in range(uint64(tile)):
                following[row, uint64(start) + j] = old[row, uint64(halo) + j]


@numba.njit(inline="always")  # type: ignore[untyped-decorator]
def _step(
    new: Numbers, old: Numbers, terms: Integers, weights: Numbers, start: int, margin: int
) -> None:
    at, site = uint64(margin), uint64(start + margin)
    length = uint64(old.shape[1] - 2 * margin)
    for term in range(0, len(weights), 2):
        row, a, b = terms[term, 0], weights[term], weights[term + 1]
        p, p_at = old[terms[term, 1]], uint64(margin + terms[term, 2])
        q, q_at = old[terms[term + 1, 1]], uint64(margin + terms[term + 1, 2])
        if len(weights) < len(terms):
            # Both rows of a rotation in one pass, which reads each value once.
            for j in range(length):
                c, s, first, second = a[site + j], b[site + j], p[p_at + j], q[q_at + j]
                new[0, at + j] = c * first + s * second
                new[1, at + j] = c * second - s * first
        elif term and terms[term - 1, 0] == row:
            for j in range(length):
                new[row, at + j] += a[site + j] * p[p_at + j] + b[site + j] * q[q_at + j]
        else:
            for j in range(length):
                new[row, at + j] = a[site + j] * p[p_at + j] + b[site + j] * q[q_at + j]
