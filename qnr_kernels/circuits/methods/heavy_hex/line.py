"""The carry ladder on a line of qubits, with every CNOT between neighbours.

A clean work qubit stands before each middle bit. It receives that bit's carry as the target of a
Toffoli gate between its two controls, and then changes places with the bit. The direction qubit
travels up the line and back, complementing each bit that it passes.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from qiskit import QuantumCircuit

from qnr_kernels.circuits.methods.shifts import Move
from qnr_kernels.circuits.synthesis import Synthesis


@lru_cache(maxsize=64)
def line(move: Move, _tolerance: float = 0.0) -> Synthesis:
    """17m − 34 CNOTs for a directed shift of m ≥ 3 bits, and 9m − 20 for a plain one."""
    move.require_one_site()
    bits = [*move.enables, *range(move.grid_qubits)]
    work = range(move.qubits, move.qubits + len(bits) - 3)
    chain = [bits[0], *(qubit for pair in zip(work, bits[1:], strict=False) for qubit in pair)]
    chain += bits[len(work) + 1 :]
    complement = QuantumCircuit(move.qubits + len(work))
    if move.directed and move.grid_qubits > 1:
        chain = _send_direction(complement, move, chain)
    increment = complement.copy_empty_like()
    _carry(increment, chain)
    if not move.enabled:
        increment.x(chain[0])
    upward = (move.distance > 0) != move.directed
    core = increment if upward else increment.inverse()
    return Synthesis.of(complement.compose(core).compose(complement.inverse()))


def _send_direction(circuit: QuantumCircuit, move: Move, chain: Sequence[int]) -> list[int]:
    """Take the direction from just after the chain's first qubit to its end. Return the new chain.

    Two CNOTs exchange it with a neighbour. A bit comes out complemented, and a work qubit clean.
    """
    if not move.enabled:
        circuit.cx(move.direction, chain[0])
    places = [move.direction, *chain[1:]]
    for here, ahead in pairwise(places):
        first = (ahead, here) if ahead < move.grid_qubits else (here, ahead)
        circuit.cx(*first)
        circuit.cx(*reversed(first))
    return [chain[0], *places[:-1]]


def _carry(circuit: QuantumCircuit, chain: Sequence[int]) -> None:
    """Add the chain's first qubit to the number that its other bits hold."""
    if len(chain) == 2:
        circuit.cx(*chain)
    elif len(chain) == 3:
        circuit.compose(_two_bit_carry(), chain, inplace=True)
    elif len(chain) > 3:
        carry, work, bit = trio = chain[:3]
        circuit.compose(_and_then_swap(), trio, inplace=True)
        _carry(circuit, chain[2:])
        # Where the carry is 1 the bit has flipped, so its complement is what clears the AND.
        circuit.cx(carry, work)
        circuit.x(work)
        circuit.compose(_and_then_swap().inverse(), trio, inplace=True)
        circuit.x(bit)


def _and_then_swap() -> QuantumCircuit:
    """|c, 0, b⟩ to |c, b, c·b⟩, times i if c·b is 1. The swap cancels one of the AND's CNOTs."""
    circuit = QuantumCircuit(3)
    circuit.h(1)
    circuit.t(1)
    circuit.cx(2, 1)
    circuit.tdg(1)
    circuit.cx(0, 1)
    circuit.t(1)
    circuit.cx(1, 2)
    circuit.cx(2, 1)
    circuit.tdg(2)
    circuit.h(2)
    return circuit


def _two_bit_carry() -> QuantumCircuit:
    """|c, a, b⟩ to |c, a ⊕ c, b ⊕ c·a⟩, from the phases of all seven parities."""
    circuit = QuantumCircuit(3)
    circuit.h(2)
    circuit.t([0, 1, 2])
    for phase in (circuit.tdg, circuit.tdg, circuit.t):
        circuit.cx(1, 2)
        phase(2)
        circuit.cx(0, 1)
    circuit.tdg(1)
    circuit.cx(1, 2)
    circuit.h(2)
    return circuit
