"""The circuit of a piecewise polynomial, by Horner's rule (Häner et al., 2018).

Unary iteration loads the coefficients of the argument's piece. The top bits of its place in that
piece, the digits, are brought to one position. Each stage then adds digits × factor to the next
coefficient. With `ands` it takes the fewest Toffolis, and otherwise few two-qubit gates and qubits.
Those Toffolis are the cheap ones with relative phases, which cancel when the circuit is undone.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from qnr_kernels.circuits.counts import LOGICAL_GATES
from qnr_kernels.circuits.methods.approximate.blocks import DyadicBlock
from qnr_kernels.circuits.methods.approximate.flags import (
    SPLIT_GATES,
    Visit,
    flag_qubits,
    flag_walk,
)
from qnr_kernels.circuits.methods.corrected.adders import add, add_without_ands
from qnr_kernels.circuits.methods.corrected.polynomials import FixedPoint, fixed_point
from qnr_kernels.circuits.methods.corrected.products import (
    complement_unless,
    constant,
    multiply,
    shifts,
    signed,
)
from qnr_kernels.circuits.steps import Step, Workspace

MAX_DEGREE = 6
MAX_PIECES = 1024
GRAIN = 4 * np.pi
"""Results are whole multiples of this over a power of two, as the phase gradient needs."""
_USUAL_DEGREE = 3


def horner(
    polynomials: FixedPoint, space: Workspace, argument: Sequence[int], *, ands: bool = True
) -> tuple[list[Step], list[int]]:
    """The gates and the signed result. They disorder the argument, until they are undone."""
    partials = [space.take(width) for width in polynomials.widths]
    pieces, count = polynomials.pieces, polynomials.argument_bits
    slides = polynomials.sizes - polynomials.sizes.min()
    # With ANDs, a piece tells how far to slide its digits. Without, it copies them itself.
    extra = space.take((int(slides.max()).bit_length() if count else 0) if ands else count)

    def load(piece: int, *flag: int) -> Iterator[Step]:
        for value, register in zip(polynomials.coefficients[piece].tolist(), partials, strict=True):
            yield from constant(value, register, *flag)
        if ands:
            yield from constant(int(slides[piece]), extra, *flag)
        else:
            copies = zip(reversed(argument[: pieces[piece].bits]), reversed(extra), strict=False)
            yield from (("rccx" if flag else "cx", (*flag, *copy)) for copy in copies)

    steps, digits = list(_for_each_piece(pieces, load, space, argument, ands)), extra
    if ands:
        least = int(polynomials.sizes.min())
        window = [*space.take(max(count - least, 0)), *argument[max(least - count, 0) :]]
        steps += _slide(polynomials, space, window, extra)
        digits = window[:count]
    for total, factor in reversed(list(pairwise(partials))):
        if ands:
            product = space.take(len(factor))
            steps += multiply(space, digits, factor, product)
            steps += add(space, signed(product, len(total)), total)
        else:
            steps += _multiply_into(space, digits, factor, total)
    return steps, partials[0]


def fewest_toffolis(
    whole: DyadicBlock, allowed: Callable[[DyadicBlock], float]
) -> FixedPoint | None:
    """From the usual degree down while that saves Toffolis, or else up."""
    best = None
    for degrees in (range(_USUAL_DEGREE, -1, -1), range(_USUAL_DEGREE + 1, MAX_DEGREE + 1)):
        for degree in degrees:
            most = min(toffolis(best), MAX_PIECES) if best else MAX_PIECES
            fitted = fixed_point(whole, degree, allowed, most, GRAIN)
            if fitted and (best is None or toffolis(fitted) < toffolis(best)):
                best = fitted
            elif best or degree <= _USUAL_DEGREE:
                break
        if best and best.degree < _USUAL_DEGREE:
            break
    return best


def toffolis(polynomials: FixedPoint) -> int:
    """About those of `horner` with ANDs."""
    count, widths = polynomials.argument_bits, polynomials.widths
    products = sum(width - shift for width in widths[1:] for shift in shifts(count, width))
    return len(polynomials.pieces) + len(_swaps(polynomials)) + products + sum(widths[:-1])


def fewest_two_qubit_gates(
    whole: DyadicBlock, tolerance: float, most: int | None
) -> FixedPoint | None:
    """From degree 0 up, while that saves gates. `most` is for a rotation by the result."""
    best, fewest = None, np.inf
    affordable = MAX_PIECES if most is None else min(most // (2 * SPLIT_GATES) + 2, MAX_PIECES)
    for degree in range(MAX_DEGREE + 1):
        if fitted := fixed_point(whole, degree, lambda _: tolerance, affordable):
            steps, result = horner(fitted, Workspace(whole.bits), range(whole.bits), ands=False)
            gates = 2 * (sum(LOGICAL_GATES[name].two_qubit for name, _ in steps) + len(result))
            if gates >= fewest:
                break
            best, fewest = fitted, gates
    return best if most is None or fewest <= most else None


def _for_each_piece(
    pieces: Sequence[DyadicBlock],
    load: Callable[..., Iterable[Step]],
    space: Workspace,
    argument: Sequence[int],
    ands: bool,
) -> Iterator[Step]:
    if len(pieces) == 1:
        yield from load(0)
        return
    with space.borrowed(flag_qubits(pieces)) as flags:
        qubits = [*argument, *flags]
        for step in flag_walk(pieces, len(argument), ands=ands):
            if isinstance(step, Visit):
                yield from load(step.piece, qubits[step.flag])
            else:
                yield step[0], tuple(qubits[k] for k in step[1])


def _swaps(polynomials: FixedPoint) -> list[tuple[int, int]]:
    """The stage and place of each. A stage slides the bits down by a power of two, or not."""
    count, span = polynomials.argument_bits, int(np.ptp(polynomials.sizes))
    return [
        (stage, place)
        for stage in reversed(range(span.bit_length() if count else 0))
        for place in range(count + min((1 << stage) - 1, span - (1 << stage)))
    ]


def _slide(
    polynomials: FixedPoint, space: Workspace, window: Sequence[int], distance: Sequence[int]
) -> Iterator[Step]:
    with space.borrowed(1) as (spare,):
        for stage, place in _swaps(polynomials):
            low, high = window[place], window[place + (1 << stage)]
            product, mix = (distance[stage], high, spare), ("cx", (low, high))
            yield from (mix, ("and", product), ("cx", (spare, low)), ("unand", product), mix)


def _multiply_into(
    space: Workspace, digits: Sequence[int], factor: Sequence[int], total: Sequence[int]
) -> Iterator[Step]:
    """Add each shifted copy straight into the total, which needs no register for the product."""
    with space.borrowed(len(total) + 1) as (carry, *signs):
        extended, each = [*factor, *signs], shifts(len(digits), len(factor))
        spread = [("cx", (factor[-1], q)) for q in extended[len(factor) : len(total) + len(each)]]
        yield from spread
        for shift in each:
            flips, copy = complement_unless(digits[-shift], total), extended[shift:][: len(total)]
            yield from (*flips, *add_without_ands(copy, total, carry), *flips)
        yield from spread
