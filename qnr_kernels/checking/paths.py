"""A simulator for circuits that mostly permute basis states, however many qubits they entangle.

It follows one basis state through the gates, and each branch in turn where a gate makes two.
"""

import numba
import numpy as np

from qnr_kernels.arrays import Complexes, Integers
from qnr_kernels.checking.program import GateList

_MOST_WAITING = 256
_ROUNDING = 1e-14
"""An entry of a matrix that is taken for 0."""
_FLIP, _TEST = 1, 2
_SHORT_CUTS = ((0, 1, 1, 0), (1, 0, 0, 0))
"""X, and the projector on 0. Nearly every turn of an adder is one of them."""

_compile = numba.njit(cache=True, _nrt=False)


def path_sums(
    program: GateList, kets: Complexes, bras: Complexes, most_work: float
) -> Complexes | None:
    """⟨bra|program|ket⟩ for product states shaped (input, qubit, 2), or None past the work."""
    # The last entry stands for no control.
    last = np.full(program.qubits + 1, -1)
    np.maximum.at(last, program.places[:, 0], np.arange(len(program)))
    plain = last[program.places[:, 0]] != np.arange(len(program))
    flips, tests = (plain & (program.matrices == known).all(axis=1) for known in _SHORT_CUTS)
    turns = np.column_stack([program.places, _FLIP * flips + _TEST * tests]).astype(np.int32)
    values = np.zeros(len(kets), dtype=np.complex128)
    bits = np.empty(program.qubits + 1, np.uint8)
    saved = np.empty((_MOST_WAITING, len(bits)), np.uint8)
    stack = (saved, np.empty(_MOST_WAITING, np.complex128), np.empty(_MOST_WAITING, np.int64))
    for k, (ket, bra) in enumerate(zip(kets, bras, strict=True)):
        saved[0] = 1
        values[k], most_work = _sum(turns, program.matrices, last, ket, bra, bits, stack, most_work)
        if most_work < 0:
            return None
    return np.asarray(program.phase * values)


@_compile  # type: ignore[untyped-decorator]
def _skip(turns: Integers, bits: Integers, turn: int) -> tuple[int, bool]:
    """Run the short cuts from here on. Give the next turn, and whether the path still lives."""
    while 0 <= turn < len(turns) and turns[turn, 3]:
        active = bits[turns[turn, 1]] & bits[turns[turn, 2]]
        if turns[turn, 3] == _FLIP:
            bits[turns[turn, 0]] ^= active
        elif bits[turns[turn, 0]] & active:
            return turn, False
        turn += 1
    return turn, True


@_compile  # type: ignore[untyped-decorator]
def _branches(
    turns: Integers, matrices: Complexes, ket: Complexes, bits: Integers, turn: int
) -> tuple[int | np.int64, complex, complex]:
    """The turn's target, and the amplitudes of its two values. Turns below 0 make the ket."""
    if turn < 0:
        return turn + len(ket), ket[turn, 0], ket[turn, 1]
    target = np.int64(turns[turn, 0])
    bit = bits[target]
    if not bits[turns[turn, 1]] & bits[turns[turn, 2]]:
        return target, 1 + 0j - bit, 0j + bit
    zero, one = matrices[turn, bit], matrices[turn, 2 + bit]
    return target, zero * (abs(zero) > _ROUNDING), one * (abs(one) > _ROUNDING)


@_compile  # type: ignore[untyped-decorator]
def _sum(
    turns: Integers,
    matrices: Complexes,
    last: Integers,
    ket: Complexes,
    bra: Complexes,
    bits: Integers,
    stack: tuple[Integers, Complexes, Integers],
    work_left: float,
) -> tuple[complex, float]:
    """A qubit meets its bra when it is a target for the last time.

    The stack holds the bits, the weight and the next turn of each branch that waits.
    """
    saved, weights, starts = stack
    weights[0], starts[0], waiting, total = 1, -len(ket), 1, 0j
    while waiting:
        waiting -= 1
        weight, start = weights[waiting], starts[waiting]
        # Assigning a whole row would take numba seconds to compile.
        for qubit in range(len(bits)):
            bits[qubit] = saved[waiting, qubit]
        turn, alive = _skip(turns, bits, start)
        while alive and turn < len(turns) and weight != 0:
            target, zero, one = _branches(turns, matrices, ket, bits, turn)
            if last[target] == max(turn, -1):
                zero, one = zero * bra[target, 0], one * bra[target, 1]
            if zero != 0 and one != 0:
                if waiting == _MOST_WAITING or work_left < 0:
                    return 0j, -1.0
                bits[target] = 1
                weights[waiting], starts[waiting] = weight * one, turn + 1
                for qubit in range(len(bits)):
                    saved[waiting, qubit] = bits[qubit]
                waiting += 1
            bits[target] = zero == 0
            weight *= one if zero == 0 else zero
            turn, alive = _skip(turns, bits, turn + 1)
        total, work_left = total + weight * alive, work_left - (turn - start)
    return total, work_left
