"""The Carleman lift: at each site, the four amplitudes and their products up to some order.

It is Eqs. B.2 and B.3, but products that differ only in the order of their factors are held once.
"""

from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from qnr_kernels.arrays import Reals

_MAGNIFICATION = 32.0
"""Each further factor is held this much larger, so that its entries in the matrix are small.

The Hamiltonian gate damps the fields by the square of those entries, whatever they multiply.
"""


@cache
def _rows(order: int) -> dict[tuple[int, ...], int]:
    """The coin value of each product, which is named by its ascending factors."""
    degrees = (combinations_with_replacement(range(4), degree + 1) for degree in range(order))
    return {factors: row for row, factors in enumerate(f for terms in degrees for f in terms)}


def qubits(order: int) -> int:
    return (len(_rows(order)) - 1).bit_length()


def lifted(values: Reals, order: int) -> Reals:
    """Every product of the rows of `values`, and zeros up to a power of two."""
    products = np.zeros((1 << qubits(order), values.shape[1]))
    rows = _rows(order)
    for factors, row in rows.items():
        earlier = _MAGNIFICATION * products[rows[factors[:-1]]] if len(factors) > 1 else 1.0
        products[row] = earlier * values[factors[-1]]
    return products


def lifted_matrices(linear: Reals, quadratic: Reals, order: int) -> Reals:
    """The rates of the products, if ∂t v_i = linear[i, j] v_j + quadratic[i, j, k] v_j v_k.

    Every array has the site as its first axis. Products past the order are dropped.
    """
    rows, size = _rows(order), 1 << qubits(order)
    quadratic = quadratic / _MAGNIFICATION
    matrices = np.zeros((len(linear), size, size))
    for factors, row in rows.items():
        for place, i in enumerate(factors):
            others = factors[:place] + factors[place + 1 :]
            for j in range(4):
                matrices[:, row, rows[tuple(sorted((*others, j)))]] += linear[:, i, j]
                for k in range(4 if len(factors) < order else 0):
                    matrices[:, row, rows[tuple(sorted((*others, j, k)))]] += quadratic[:, i, j, k]
    return matrices
