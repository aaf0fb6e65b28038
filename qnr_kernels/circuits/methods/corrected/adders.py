"""Ripple-carry adders, and the rotation by an addition into the phase gradient."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from qnr_kernels.circuits.gradient import OMITTED_QUBITS
from qnr_kernels.circuits.steps import Step, Workspace

Bits = Sequence[int | None]
"""The qubits of a number from its lowest bit up. None is a 0, and a qubit may stand twice."""


def add(
    space: Workspace, addend: Bits, total: Sequence[int], carry: int | None = None
) -> Iterator[Step]:
    """Gidney's: add into `total` modulo its size, in one AND fewer than it has bits."""
    *lower, top = [*addend, *[None] * len(total)][: len(total)]

    def finish(last: int | None) -> list[Step]:
        return [("cx", (qubit, total[-1])) for qubit in (last, top) if qubit is not None]

    return _ripple(space, lower, total[:-1], carry, finish)


def add_without_ands(addend: Sequence[int], total: Sequence[int], carry: int) -> Iterator[Step]:
    """Cuccaro's ripple-carry adder modulo 2^width, up to phases. `carry` starts and ends in |0⟩."""
    carries = [carry, *addend[:-1]]
    lower = list(zip(carries, total, addend, strict=True))[:-1]
    for c, b, a in lower:
        yield from (("cx", (a, b)), ("cx", (a, c)), ("rccx", (c, b, a)))
    yield from (("cx", (addend[-1], total[-1])), ("cx", (carries[-1], total[-1])))
    for c, b, a in reversed(lower):
        yield from (("rccx", (c, b, a)), ("cx", (a, c)), ("cx", (c, b)))


def rotate(space: Workspace, turns: Bits, target: int) -> Iterator[Step]:
    """RZ(4π · turns / 2^b) for a number of b bits, in b − 2 ANDs.

    The number goes into the phase gradient, negated where the target is 1. Its lowest bit must
    have a qubit, unless it has only two.
    """
    flips: list[Step] = [("cx", (target, q)) for q in dict.fromkeys(turns) if q is not None]
    *lower, quarter, half = [target if qubit is None else qubit for qubit in turns]
    gradient = [~k for k in reversed(range(len(turns) - OMITTED_QUBITS))]

    def finish(last: int | None) -> list[Step]:
        assert last is not None
        return [("sdg", (last,)), ("sdg", (quarter,)), ("z", (half,))]

    yield from flips
    yield from _ripple(space, lower, gradient, target, finish)
    yield from flips


def _ripple(
    space: Workspace,
    addend: Bits,
    total: Sequence[int],
    carry: int | None,
    finish: Callable[[int | None], Iterable[Step]],
) -> Iterator[Step]:
    """Compute every carry, let `finish` use the last, and leave the sum on the way back."""
    back: list[list[Step]] = []
    taken: list[int] = []
    for bit, digit in zip(addend, total, strict=True):
        given = [qubit for qubit in (bit, carry) if qubit is not None]
        if not given:
            continue
        taken += space.take(1)
        one, new = given[0], taken[-1]
        if len(given) == 1:
            yield "and", (one, digit, new)
            back.append([("unand", (one, digit, new)), ("cx", (one, digit))])
        else:
            mix, spread, pass_on = (("cx", (given[1], qubit)) for qubit in (one, digit, new))
            yield from (mix, spread, ("and", (one, digit, new)), pass_on, mix)
            back.append([mix, pass_on, ("unand", (one, digit, new)), mix, ("cx", (one, digit))])
        carry = new
    yield from finish(carry)
    for steps in reversed(back):
        yield from steps
    space.release(taken)
