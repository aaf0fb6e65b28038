"""Products and squares in fixed point.

A bit is read as a digit ±1. A product is then a sum of shifted copies, each added or subtracted,
and takes no ANDs but the adders'. The smallest copies go first, while the sum is still short.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from qnr_kernels.arrays import Integers
from qnr_kernels.circuits.methods.corrected.adders import Bits, add
from qnr_kernels.circuits.steps import Step, Workspace


def signed(bits: Bits, width: int) -> list[int | None]:
    """The same number in two's complement, in more bits or modulo fewer."""
    return [*bits, *[bits[-1]] * width][:width]


def constant(value: int, register: Sequence[int], *control: int) -> list[Step]:
    """Write a number into a clean register, where the control is 1 if there is one."""
    ones = (qubit for bit, qubit in enumerate(register) if value >> bit & 1)
    return [("cx" if control else "x", (*control, qubit)) for qubit in ones]


def complement_unless(digit: int | None, total: Sequence[int]) -> list[Step]:
    """Before and after an addition into `total`, it makes a subtraction where the digit is 0."""
    if digit is None:
        return []
    return [("x", (digit,)), *(("cx", (digit, qubit)) for qubit in total), ("x", (digit,))]


def multiply(
    space: Workspace, digits: Bits, factor: Sequence[int], product: Sequence[int]
) -> Iterator[Step]:
    """Σⱼ ±(factor >> j) into a clean register as wide as the signed factor.

    The j-th digit from the top gives the sign, which is + for a 1 or for None.
    """
    width = 0
    for shift in reversed(shifts(len(digits), len(factor))):
        total, digit = product[: len(factor) - shift + 1], digits[-shift]
        if width:
            yield "cx", (total[-2], total[-1])
        width = len(total)
        flips = complement_unless(digit, total)
        yield from (*flips, *add(space, signed(factor[shift:], width), total), *flips)


def multiplied(digits: Integers, count: int, factors: Integers, width: int) -> Integers:
    """What `multiply` makes of `count` digits and a factor of `width` bits."""
    product = np.zeros_like(factors)
    for shift in shifts(count, width):
        product += (2 * (digits >> count - shift & 1) - 1) * (factors >> shift)
    return product


def shifts(count: int, width: int) -> range:
    """Those that `count` digits call for, and that leave more of the factor than its sign."""
    return range(1, min(count, width - 1) + 1)


def add_squares(space: Workspace, numbers: Sequence[Bits], total: Sequence[int]) -> Iterator[Step]:
    """(Σ (2v + 1)² + `square_excess`) / 8 into a clean register, for up to three signed numbers v.

    The odd number 2v + 1 is Σ ±2^k. Its square is a constant, plus the product of each digit with
    those below it: about n²/2 ANDs for n bits.
    """
    for place in range(1, max(map(len, numbers))):
        for number in (number for number in numbers if place < len(number)):
            lower, digit = [q for q in number[:place] if q is not None], number[place]
            flips: list[Step] = [("cx", (digit, q)) for q in lower] if digit is not None else []
            if place < len(number) - 1:
                flips += [("x", (qubit,)) for qubit in lower]
            yield from (*flips, *add(space, lower, total[place - 1 : 2 * place + 1]), *flips)


def square_excess(width: int) -> int:
    """The constant that `add_squares` leaves in for each number of this width."""
    return sum((1 << 2 * place) - (2 << place) for place in range(1, width)) - 1
