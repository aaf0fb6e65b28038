"""Laying out and routing a circuit that is tuned for the chip."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import CXGate, PermutationGate
from qiskit.transpiler import Target

from qnr_kernels.arrays import Integers
from qnr_kernels.circuits.appending import appender
from qnr_kernels.cost.beam import NO_SWAP, Choice, Region, search
from qnr_kernels.cost.layout import Pair, best_qubits, region_of, regions

_WIDEST_BEAM, _NARROWEST_BEAM = 256, 8
_EFFORT = 6_000_000
"""The most CNOTs times beam width in one search."""
_WARM_UP_CNOTS = 200
_SAMPLED_CNOTS = 1_000
_MOST_ROUTED_QUBITS = 32
"""Past this the beam is slower than Qiskit's router, and worse."""


class Routed(NamedTuple):
    circuit: QuantumCircuit
    """It ends with a permutation that is not to be run, which tells where each qubit went."""
    layout: list[int]
    """The device's qubit for each of the circuit's."""
    added: int
    """The CNOTs that routing added."""


class _Plan(NamedTuple):
    added: int
    start: Integers
    choices: list[Choice]


def route(
    circuit: QuantumCircuit, target: Target, seed: int, layout: Sequence[int] | None = None
) -> Routed | None:
    """The circuit with CNOTs between coupled qubits only, or None if that is beyond this router."""
    if circuit.has_control_flow_op():
        return None
    lowered = circuit.copy_empty_like()
    _lower(circuit, circuit.qubits, lowered)
    size, (pairs, measured) = circuit.num_qubits, _uses(lowered)
    if layout is None and (fitting := best_qubits(size, pairs, measured, target)) is not None:
        return Routed(lowered, fitting, 0)
    if size > _MOST_ROUTED_QUBITS:
        return None
    cnots = np.array(pairs, dtype=np.int64).reshape(-1, 2)
    if layout is not None:
        if (region := region_of(layout, target)) is None:
            return None
        plan = _plan(cnots, region, np.arange(size)[None])
        return Routed(_follow(plan, region, lowered), list(layout), plan.added)
    if not (shapes := regions(size, target)):
        return None
    plan, region, on = _best_plan(cnots, shapes, seed)
    routed = _follow(plan, region, lowered)
    best = best_qubits(size, *_uses(routed), target)
    return Routed(routed, best or [on[place] for place in plan.start], plan.added)


def _lower(circuit: QuantumCircuit, on: Sequence[object], lowered: QuantumCircuit) -> None:
    """Append it as CNOTs and one-qubit gates. Qiskit's passes would shuffle their order."""
    outer, append = dict(zip(circuit.qubits, on, strict=True)), appender(lowered)
    for step in circuit.data:
        qubits = [outer[qubit] for qubit in step.qubits]
        if len(qubits) == 1 or step.name in ("cx", "barrier"):
            append(step.replace(qubits=qubits))
        else:
            definition = step.operation.definition
            lowered.global_phase += definition.global_phase
            _lower(definition, qubits, lowered)


def _uses(circuit: QuantumCircuit) -> tuple[list[Pair], list[int]]:
    """The qubits of each CNOT, and of each measurement."""
    index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
    pairs, measured = [], []
    for step in circuit.data:
        if step.name == "cx":
            pairs.append((index[step.qubits[0]], index[step.qubits[1]]))
        elif step.name == "measure":
            measured.append(index[step.qubits[0]])
    return pairs, measured


def _best_plan(
    cnots: Integers, shapes: list[tuple[Region, list[int]]], seed: int
) -> tuple[_Plan, Region, list[int]]:
    """The shapes compete on the middle of the circuit, which stands for a long evolution's loop."""
    sample = cnots[max(len(cnots) - _SAMPLED_CNOTS, 0) // 2 :][:_SAMPLED_CNOTS]
    tried = [
        (_plan(sample, shape, _starts(sample, shape, seed)), shape, on) for shape, on in shapes
    ]
    plan, region, on = min(tried, key=lambda trial: trial[0].added)
    if len(sample) < len(cnots):
        plan = _plan(cnots, region, _starts(cnots, region, seed))
    return plan, region, on


def _starts(cnots: Integers, region: Region, seed: int) -> Integers:
    """Placements that suit the opening: random ones, routed through it and back (as in SABRE)."""
    places = np.tile(np.arange(len(region.distance)), (_WIDEST_BEAM, 1))
    starts = np.random.default_rng(seed).permuted(places, axis=1)
    opening = cnots[:_WARM_UP_CNOTS]
    for sweep in (opening, opening[::-1].copy()):
        *_, starts = search(sweep, region, starts, _WIDEST_BEAM)
    return starts


def _plan(cnots: Integers, region: Region, starts: Integers) -> _Plan:
    width = min(max(_EFFORT // max(len(cnots), 1), _NARROWEST_BEAM), _WIDEST_BEAM)
    return _Plan(*search(cnots, region, starts, width)[:3])


def _follow(plan: _Plan, region: Region, circuit: QuantumCircuit) -> QuantumCircuit:
    """The routed circuit. Each place in the region is named after the qubit that starts there."""
    index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
    first_holder = np.argsort(plan.start).tolist()
    wires = [circuit.qubits[qubit] for qubit in first_holder]
    routed, place, choices = circuit.copy_empty_like(), plan.start.tolist(), iter(plan.choices)
    cnot, append = CircuitInstruction(CXGate()), appender(routed)
    for step in _with_final_measurements_last(circuit):
        qubits = [index[qubit] for qubit in step.qubits]
        if step.name == "cx":
            for control, target in _cnots(qubits, next(choices), region, place):
                append(cnot.replace(qubits=(wires[control], wires[target])))
        else:
            append(step.replace(qubits=[wires[place[qubit]] for qubit in qubits]))
    routed.append(PermutationGate([first_holder[here] for here in place]), routed.qubits)
    return routed


def _with_final_measurements_last(circuit: QuantumCircuit) -> list[CircuitInstruction]:
    """Otherwise a swap might pass through a qubit that has been read out."""
    body, final = [], []
    used_later: set[object] = set()
    for step in reversed(circuit.data):
        bits = (*step.qubits, *step.clbits)
        if step.name == "measure" and used_later.isdisjoint(bits):
            final.append(step)
        else:
            body.append(step)
            used_later.update(bits)
    return (final + body)[::-1]


def _cnots(pair: list[int], choice: Choice, region: Region, place: list[int]) -> Iterator[Pair]:
    """The CNOTs between neighbours that make one CNOT. `place` follows the swaps."""

    def exchange(one: int, other: int) -> list[Pair]:
        first, second = place.index(one), place.index(other)
        place[first], place[second] = other, one
        return [(one, other), (other, one), (one, other)]

    for mover, goal, steps in ((*pair, choice.control_steps), (*pair[::-1], choice.target_steps)):
        for _ in range(steps):
            yield from exchange(place[mover], int(region.towards[place[mover], place[goal]]))
    control, target = (place[qubit] for qubit in pair)
    swapped = [] if choice.then_swap == NO_SWAP else region.edges[choice.then_swap].tolist()
    if region.distance[control, target] > 1:
        yield from list(pairwise((control, int(region.towards[control, target]), target))) * 2
    elif set(swapped) == {control, target}:
        yield from exchange(control, target)[1:]
        return
    else:
        yield control, target
    if swapped:
        yield from exchange(*swapped)
