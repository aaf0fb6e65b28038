"""Looking a table up in superposition, and unloading it by measurement.

Each bit of an entry is a sum, modulo 2, of products of address bits. A product is named by the
mask of its bits, and takes one AND more than the product without its top bit. Walking through
them is unary iteration on a skewed tree: N − n − 1 ANDs for N = 2^n entries.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from qnr_kernels.arrays import Integers
from qnr_kernels.circuits.steps import Step, Workspace, undone


class LookupTable:
    """A table of bits shaped (column, address), on its way into qubits and out again.

    With 2^k copies of the register, the walk leaves out the k lowest address bits. Those then pick
    one copy by halving, at the cost of a network of controlled swaps (Low et al., 2018).
    """

    def __init__(self, space: Workspace, address: Sequence[int], columns: Integers) -> None:
        self._space, self._address = space, address
        distinct = {column.tobytes(): column for column in columns if column.any()}
        self._terms = [_products(column) for column in distinct.values()]
        self._held: dict[int, set[int]] = {}
        self._result = space.take(len(distinct))
        homes = dict(zip(distinct, self._result, strict=True))
        self.bits = [homes.get(column.tobytes()) for column in columns]
        """The qubit of each column. Equal columns share one, and a column of zeros has none."""

    def load(self) -> Iterator[Step]:
        size, width = len(self._address), len(self._terms)
        folds = min(range(size + 1), key=lambda k: (1 << size - k) + k + (width << k))
        wanted: dict[int, list[int]] = defaultdict(list)
        folding: list[tuple[int, int, int]] = []
        for result, terms in zip(self._result, self._terms, strict=True):
            lows = sorted(_with_parents(term % (1 << folds) for term in terms) - {0})
            copies = dict(zip([0, *lows], [result, *self._space.take(len(lows))], strict=True))
            self._held |= {qubit: set() for qubit in copies.values()}
            for term in terms:
                high, low = divmod(term, 1 << folds)
                wanted[high << folds].append(copies[low])
                self._held[copies[low]].add(high << folds)
            folding += [(_top(low), copies[low], copies[_parent(low)]) for low in reversed(lows)]
        yield from self._walk(0, None, wanted, _with_parents(wanted))
        with self._space.borrowed(bool(folding)) as spare:
            for bit, source, into in folding:
                product = (self._address[bit], source, *spare)
                yield from (("and", product), ("cx", (*spare, into)), ("unand", product))
                self._held[into] |= {term | 1 << bit for term in self._held[source]}

    def unload(self) -> Iterator[Step]:
        """About 2√N ANDs: every product is one of the low bits times one of the high bits."""
        lower = (1 << len(self._address) // 2) - 1
        terms = set().union(*self._held.values())
        halves = _with_parents(half for term in terms for half in (term & lower, term & ~lower))
        products = {1 << bit: qubit for bit, qubit in enumerate(self._address)}
        made = sorted(halves - {0, *products})
        with self._space.borrowed(len(made)) as qubits:
            products |= zip(made, qubits, strict=True)
            ands: list[Step] = [
                ("and", (products[_parent(mask)], self._address[_top(mask)], products[mask]))
                for mask in made
            ]
            yield from ands
            for qubit, held in self._held.items():
                pairs = []
                for term in sorted(held):
                    factors = [products[half] for half in (term & lower, term & ~lower) if half]
                    if len(factors) == 2:
                        pairs.append((*factors, qubit))
                    else:
                        yield "cx" if factors else "x", (*factors, qubit)
                yield from (("fixup", on) for on in pairs[:-1])
                yield from (("unand", on) for on in pairs[-1:])
            yield from undone(ands)
        self._space.release(self._held)

    def _walk(
        self, mask: int, flag: int | None, wanted: dict[int, list[int]], needed: set[int]
    ) -> Iterator[Step]:
        for qubit in wanted.get(mask, ()):
            yield ("x", (qubit,)) if flag is None else ("cx", (flag, qubit))
        for bit in range(mask.bit_length(), len(self._address)):
            child, factor = mask | 1 << bit, self._address[bit]
            if child in needed and flag is None:
                yield from self._walk(child, factor, wanted, needed)
            elif child in needed and flag is not None:
                with self._space.borrowed(1) as (product,):
                    yield "and", (flag, factor, product)
                    yield from self._walk(child, product, wanted, needed)
                    yield "unand", (flag, factor, product)


def columns_of(values: Integers, bits: int) -> Integers:
    """The lowest bits of some numbers in two's complement, shaped (bit, number)."""
    return values >> np.minimum(np.arange(bits), 63)[:, None] & 1


def _products(column: Integers) -> list[int]:
    """The Möbius transform: the masks of the products that sum to the column."""
    terms = column.copy()
    for bit in range(len(column).bit_length() - 1):
        halves = terms.reshape(-1, 2, 1 << bit)
        halves[:, 1] ^= halves[:, 0]
    return list(map(int, np.flatnonzero(terms)))


def _top(mask: int) -> int:
    return mask.bit_length() - 1


def _parent(mask: int) -> int:
    return mask ^ 1 << _top(mask)


def _with_parents(masks: Iterable[int]) -> set[int]:
    found = {0}
    for mask in masks:
        while mask not in found:
            found.add(mask)
            mask = _parent(mask)
    return found
