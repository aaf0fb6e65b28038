"""Reversible arithmetic with phase kickback: compute the angle, rotate by its bits, uncompute.

This is the method that the paper outlines, on a piecewise polynomial as in Häner et al. (2018).
The computation only permutes basis states, with phases that its inverse undoes. So every Toffoli
can be the cheap one with relative phases.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise

from qiskit import QuantumCircuit

from qnr_kernels.circuits.counts import LOGICAL_GATES, Counts
from qnr_kernels.circuits.methods.approximate.blocks import Block, edges_of, piecewise
from qnr_kernels.circuits.methods.approximate.flags import (
    SPLIT_GATES,
    Visit,
    flag_qubits,
    flag_walk,
)
from qnr_kernels.circuits.methods.approximate.polynomials import FixedPoint, fixed_point
from qnr_kernels.circuits.methods.approximate.reach import Limit, within_reach
from qnr_kernels.circuits.methods.rotations import set_bits
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.steps import Step, undone
from qnr_kernels.circuits.synthesis import Synthesis

MAX_DEGREE = 5
MAX_PIECES = 1024


class Computation:
    """The gates that leave a fixed-point angle in `result`, and the registers that they use."""

    def __init__(self, polynomials: FixedPoint) -> None:
        self.polynomials = polynomials
        self.target = polynomials.pieces[0].profile.qubits
        widths = polynomials.widths()
        # Flags are clean again when the sums begin, so a carry and copies of a sign reuse them.
        scratch = max(flag_qubits(polynomials.pieces), widths[0] + 1 if polynomials.degree else 0)
        ends = accumulate([self.target + 1, scratch, polynomials.argument_bits, *widths])
        registers = [range(start, stop) for start, stop in pairwise(ends)]
        self.scratch, self.argument, *self.partials = registers
        self.result, self.qubits = self.partials[0], registers[-1].stop
        self.steps = [*self._look_up(), *self._horner()]

    @property
    def two_qubit_gates(self) -> int:
        one_way = sum(LOGICAL_GATES[name].two_qubit for name, _ in self.steps)
        return 2 * (one_way + len(self.result))

    def _look_up(self) -> Iterator[Step]:
        pieces = self.polynomials.pieces
        if len(pieces) == 1:
            yield from self._load(0, ())
            return
        for step in flag_walk(pieces, self.scratch.start):
            yield from self._load(step.piece, (step.flag,)) if isinstance(step, Visit) else [step]

    def _load(self, piece: int, flag: tuple[int, ...]) -> Iterator[Step]:
        """A piece's coefficients, and the top bits of the place in it as the argument."""
        coefficients = self.polynomials.coefficients[piece].tolist()
        for value, register in zip(coefficients, self.partials, strict=True):
            for bit in set_bits(value % (1 << len(register))):
                yield "cx" if flag else "x", (*flag, register[bit])
        places = reversed(range(self.polynomials.pieces[piece].bits))
        for source, copy in zip(places, reversed(self.argument), strict=False):
            yield "rccx" if flag else "cx", (*flag, source, copy)

    def _horner(self) -> Iterator[Step]:
        for total, factor in reversed(list(pairwise(self.partials))):
            carry, *signs = self.scratch[: len(total) + 1]
            extended = [*factor, *signs]
            shifts = self.polynomials.shifts(len(factor))
            spread = [
                ("cx", (factor[-1], q)) for q in extended[len(factor) : len(total) + len(shifts)]
            ]
            yield from spread
            for shift in shifts:
                # Complementing a total before and after an addition makes it a subtraction.
                digit = self.argument[-shift]
                complement = [
                    ("x", (digit,)),
                    *(("cx", (digit, q)) for q in total),
                    ("x", (digit,)),
                ]
                yield from complement
                yield from add(extended[shift : shift + len(total)], total, carry)
                yield from complement
            yield from spread


def add(addend: Sequence[int], total: Sequence[int], carry: int) -> Iterator[Step]:
    """Cuccaro's ripple-carry adder modulo 2^width, up to phases. `carry` starts and ends in |0⟩."""
    carries = [carry, *addend[:-1]]
    lower = list(zip(carries, total, addend, strict=True))[:-1]
    for c, b, a in lower:
        yield from (("cx", (a, b)), ("cx", (a, c)), ("rccx", (c, b, a)))
    yield from (("cx", (addend[-1], total[-1])), ("cx", (carries[-1], total[-1])))
    for c, b, a in reversed(lower):
        yield from (("rccx", (c, b, a)), ("cx", (a, c)), ("cx", (c, b)))


def arithmetic(angles: Profile, tolerance: float, most_gates: int | None = None) -> Synthesis:
    """The cheapest degree. It needs many work qubits, but only one rotation a bit of the angle."""
    whole = Block.whole(angles)
    limit = Limit("arithmetic", f"{MAX_PIECES:,} pieces of degree {MAX_DEGREE}")
    best = within_reach(
        lambda allowed: _cheapest(whole, allowed, most_gates),
        tolerance,
        limit,
        explain=most_gates is None,
    )
    error = best.polynomials.error()
    if not error <= tolerance:
        raise limit.refusal(tolerance, error)
    return replace(
        _kickback(best),
        realised=best.polynomials.table,
        realised_at=partial(piecewise, best.polynomials.pieces, best.polynomials.values),
        error=error,
        edges=edges_of(best.polynomials.pieces),
    )


def _cheapest(whole: Block, tolerance: float, most_gates: int | None) -> Computation | None:
    best = None
    for degree in range(MAX_DEGREE + 1):
        affordable = MAX_PIECES if most_gates is None else most_gates // (2 * SPLIT_GATES) + 2
        polynomials = fixed_point(whole, degree, lambda _: tolerance, min(affordable, MAX_PIECES))
        if polynomials is None:
            continue
        computation = Computation(polynomials)
        if best is not None and computation.two_qubit_gates >= best.two_qubit_gates:
            break
        best = computation
    if best is None or (most_gates is not None and best.two_qubit_gates > most_gates):
        return None
    return best


def _kickback(computation: Computation) -> Synthesis:
    """Bit k of the result is (1 − Z)/2, so it adds one RZ of its parity with the target."""
    target, result = computation.target, computation.result
    weights = [computation.polynomials.unit * 2**bit for bit in range(len(result))]
    weights[-1] *= -1
    angles = [
        computation.polynomials.middle + sum(weights) / 2,
        *(-weight / 2 for weight in weights),
    ]
    copies: list[Step] = [("cx", (target, qubit)) for qubit in result]
    rotations: list[Step] = [("rz", (qubit,)) for qubit in (target, *result)]
    steps = [*computation.steps, *copies, *rotations, *copies, *undone(computation.steps)]

    def build() -> QuantumCircuit:
        circuit, turns = QuantumCircuit(computation.qubits), iter(angles)
        for name, on in steps:
            getattr(circuit, name)(*([next(turns)] if name == "rz" else []), *on)
        return circuit

    return Synthesis(Counts.of_gates(computation.qubits, steps), build)
