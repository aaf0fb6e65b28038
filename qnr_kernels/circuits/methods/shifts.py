"""Circuits for a cyclic shift of the grid."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from qiskit import QuantumCircuit
from qiskit.synthesis import synth_qft_full

from qnr_kernels.circuits.steps import Step, synthesis_of, undone
from qnr_kernels.circuits.synthesis import Synthesis
from qnr_kernels.errors import NotApplicableError


@dataclass(frozen=True)
class Move:
    """The shift |x⟩ → |x ± distance⟩ that a function given to `register_advection` must build.

    Its circuit is on the grid's qubits, lowest bit first, then the direction qubit, then the enable
    qubit, and then any work qubits, which start and end in |0⟩.

    - `grid_qubits`: the size of the grid, round which the shift wraps.
    - `distance`: in sites. It may be negative, or a fraction.
    - `directed`: whether there is a direction qubit, which reverses the move when it is 0.
    - `enabled`: whether there is an enable qubit, which stops the move when it is 0.

    >>> from qnr_kernels import Move
    >>> move = Move(grid_qubits=4)
    >>> move.qubits, move.direction
    (5, 4)
    """

    grid_qubits: int
    distance: float = 1
    directed: bool = True
    enabled: bool = False

    @property
    def qubits(self) -> int:
        return self.grid_qubits + self.directed + self.enabled

    @property
    def direction(self) -> int:
        return self.grid_qubits

    @property
    def enables(self) -> list[int]:
        return [self.qubits - 1] if self.enabled else []

    def require_one_site(self) -> None:
        if abs(self.distance) != 1:
            raise NotApplicableError(
                "this advection method moves by whole sites; a fraction of a site needs qft"
            )


@lru_cache(maxsize=64)
def ladder(move: Move, _tolerance: float = 0.0) -> Synthesis:
    """One incrementer that computes each carry once: 9m − 16 CNOTs for a directed shift, m ≥ 3.

    Complementing the bits before and after turns it into a decrementer, so both directions share
    it. The top bit is only ever a target, and needs no complement. The others get theirs just
    outside their own gates, so that on a chip the direction qubit can travel with the carry.
    """
    return _ladder(move, ands=False)


@lru_cache(maxsize=64)
def and_ladder(move: Move, _tolerance: float = 0.0) -> Synthesis:
    """The ladder with every carry an AND: m − 2 of them, or m − 1 with an enable qubit."""
    return _ladder(move, ands=True)


def _ladder(move: Move, *, ands: bool) -> Synthesis:
    move.require_one_site()
    bits = [*move.enables, *range(move.grid_qubits)]
    carries = [bits[0], *range(move.qubits, move.qubits + len(bits) - 3 + ands)]
    compute, uncompute = ("and", "unand") if ands else ("rccx", "rccx")
    steps: list[Step] = []

    def complement(bit: int) -> None:
        if move.directed and bit < move.grid_qubits - 1:
            steps.append(("cx", (move.direction, bit)))

    complement(bits[0])
    for k in range(1, len(carries)):
        complement(bits[k])
        steps.append((compute, (carries[k - 1], bits[k], carries[k])))
    if len(bits) > 2 and not ands:
        complement(bits[-2])
        steps.append(("ccx", (carries[-1], bits[-2], bits[-1])))
    for k in reversed(range(1, len(carries))):
        steps.append(("cx", (carries[k], bits[k + 1])))
        complement(bits[k + 1])
        steps.append((uncompute, (carries[k - 1], bits[k], carries[k])))
    if len(bits) > 1:
        steps.append(("cx", (bits[0], bits[1])))
        complement(bits[1])
    if not move.enabled:
        steps.append(("x", (0,)))
    complement(bits[0])
    upward = (move.distance > 0) != move.directed
    return synthesis_of(steps if upward else undone(steps), move.qubits + len(carries) - 1)


@lru_cache(maxsize=64)
def qft(move: Move, _tolerance: float = 0.0) -> Synthesis:
    """A shift is diagonal in the Fourier basis, with a phase that is linear in each bit."""
    size = move.grid_qubits
    both = move.directed and move.enabled
    circuit = QuantumCircuit(move.qubits + both)
    transform = synth_qft_full(size, do_swaps=False)
    circuit.compose(transform, range(size), inplace=True)
    if both:
        circuit.rccx(move.direction, *move.enables, move.qubits)
    for qubit in range(size):
        # Without the swaps qubit 0 holds the top bit, which is the wavenumber's sign.
        phase = math.pi * move.distance * (2.0**-qubit if qubit else -1)
        if both:
            circuit.cp(-phase, *move.enables, qubit)
            circuit.cp(2 * phase, move.qubits, qubit)
        elif move.directed:
            circuit.crz(2 * phase, qubit, move.direction)
        elif move.enabled:
            circuit.cp(phase, *move.enables, qubit)
        else:
            circuit.p(phase, qubit)
    if both:
        circuit.rccx(move.direction, *move.enables, move.qubits)
    circuit.compose(transform.inverse(), range(size), inplace=True)
    return Synthesis.of(circuit)


@lru_cache(maxsize=64)
def v_chain(move: Move, _tolerance: float = 0.0) -> Synthesis:
    """The paper's increase and decrease cascades, each multi-controlled X by its own V-chain."""
    circuit = QuantumCircuit(move.qubits + max(move.qubits - 3, 0))
    for controls, upward in _each_direction(move, circuit):
        targets = range(move.grid_qubits)
        for target in reversed(targets) if upward else targets:
            _chain(circuit, [*controls, *range(target)], target, move.qubits)
    return Synthesis.of(circuit)


@lru_cache(maxsize=16)
def cascade(move: Move, _tolerance: float = 0.0) -> Synthesis:
    """The paper's increase and decrease cascades, made into gates and given Qiskit's controls."""
    increase = QuantumCircuit(move.grid_qubits, name="increase")
    for target in reversed(range(1, move.grid_qubits)):
        increase.mcx(list(range(target)), target)
    increase.x(0)
    circuit = QuantumCircuit(move.qubits)
    for controls, upward in _each_direction(move, circuit):
        gate = (increase if upward else increase.inverse()).to_gate()
        controlled = gate.control(len(controls), annotated=False) if controls else gate
        circuit.append(controlled, [*controls, *range(move.grid_qubits)])
    return Synthesis.of(circuit)


def _each_direction(move: Move, circuit: QuantumCircuit) -> Iterator[tuple[list[int], bool]]:
    """The controls and sense of each one-way cascade, with X gates round the open control."""
    move.require_one_site()
    controls = list(range(move.grid_qubits, move.qubits))
    yield controls, move.distance > 0
    if move.directed:
        circuit.x(move.direction)
        yield controls, move.distance < 0
        circuit.x(move.direction)


def _chain(circuit: QuantumCircuit, controls: Sequence[int], target: int, work: int) -> None:
    if len(controls) <= 2:
        getattr(circuit, "c" * len(controls) + "x")(*controls, target)
        return
    circuit.rccx(*controls[:2], work)
    _chain(circuit, [work, *controls[2:]], target, work + 1)
    circuit.rccx(*controls[:2], work)
