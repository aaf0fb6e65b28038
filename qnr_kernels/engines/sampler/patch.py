"""The few qubits of a device that a run uses, as a small device of their own."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Self

import rustworkx
from qiskit import QuantumCircuit
from qiskit.transpiler import QubitProperties, Target

_MOST_PATCHES = 20_000


@dataclass(frozen=True, eq=False)
class Patch:
    qubits: tuple[int, ...]
    target: Target | None = None
    """Their gates, with the qubits numbered from 0. None if there is no device."""

    @classmethod
    def of(cls, device: Target, qubits: Sequence[int]) -> Self:
        index = {qubit: position for position, qubit in enumerate(qubits)}
        target = Target(
            num_qubits=len(qubits),
            dt=device.dt,
            granularity=device.granularity,
            min_length=device.min_length,
            pulse_alignment=device.pulse_alignment,
            acquire_alignment=device.acquire_alignment,
            qubit_properties=[device.qubit_properties[qubit] for qubit in qubits],
        )
        for name in device.operation_names:
            inside = {
                tuple(index[qubit] for qubit in on): properties
                for on, properties in device[name].items()
                if index.keys() >= set(on)
            }
            target.add_instruction(device.operation_from_name(name), inside)
        return cls(tuple(qubits), target)


def busiest_qubits(routed: QuantumCircuit, device: Target, count: int) -> list[int]:
    """`count` connected qubits round those that a routed circuit uses most.

    Routing may stray over more. Each would make a simulation four times as slow.
    """
    uses = Counter(routed.find_bit(qubit).index for step in routed.data for qubit in step.qubits)
    chosen = {uses.most_common(1)[0][0]}
    while len(chosen) < count:
        chosen.add(max(_neighbours(device, chosen), key=uses.__getitem__))
    return sorted(chosen)


def quietest_qubits(routed: QuantumCircuit, device: Target, qubits: list[int]) -> list[int]:
    """The patch of the same shape on which a routed circuit loses the least, waits included.

    The transpiler counts only gate errors, but most qubits of a narrow circuit mostly wait.
    """
    on = (tuple(routed.find_bit(qubit).index for qubit in step.qubits) for step in routed.data)
    uses = Counter(zip((step.name for step in routed.data), on, strict=True))
    gates = {key: count for key, count in uses.items() if key[0] in ("cz", "sx", "x")}
    if {qubit for _, on in gates for qubit in on} != set(qubits):
        return qubits
    waits = dict.fromkeys(qubits, routed.estimate_duration(device))
    for (name, used), count in gates.items():
        for qubit in used:
            waits[qubit] -= count * device[name][used].duration
    # The chance of an error in each second of waiting.
    rates = [(1 / t1 + 2 / t2) / 4 for t1, t2 in map(lifetimes, device.qubit_properties)]

    def loss(image: dict[int, int]) -> float:
        total = sum(seconds * rates[image[qubit]] for qubit, seconds in waits.items())
        for (name, used), count in gates.items():
            moved = tuple(image[qubit] for qubit in used)
            gate = device[name].get(moved) or device[name].get(moved[::-1])
            total += count * (1 if gate is None or gate.error is None else gate.error)
        return float(total)

    shape, chip = rustworkx.PyGraph(multigraph=False), rustworkx.PyGraph(multigraph=False)
    pairs = [used for name, used in gates if name == "cz"]
    shape.extend_from_edge_list([(qubits.index(a), qubits.index(b)) for a, b in pairs])
    chip.extend_from_edge_list(list(device["cz"]))
    if shape.num_nodes() < len(qubits) or not rustworkx.is_connected(shape):
        return qubits
    found = rustworkx.vf2_mapping(chip, shape, subgraph=True, induced=False)
    images = ({qubits[k]: to for to, k in each.items()} for each in islice(found, _MOST_PATCHES))
    return sorted(min(images, key=loss).values())


def lifetimes(properties: QubitProperties) -> tuple[float, float]:
    """T1 and T2. A calibration may lack them, or put T2 past its bound of 2 T1."""
    t1 = properties.t1 or math.inf
    return t1, min(properties.t2 or math.inf, 2 * t1)


def _neighbours(device: Target, qubits: Collection[int]) -> list[int]:
    """Those with the best coupler come first."""
    edges = sorted(device["cz"], key=lambda edge: (device["cz"][edge].error, edge))
    pairs = (pair for edge in edges for pair in (edge, edge[::-1]))
    return [outer for inner, outer in pairs if inner in qubits and outer not in qubits]


def is_connected(patch: Patch) -> bool:
    assert patch.target is not None
    return bool(patch.target["cz"]) and bool(patch.target.build_coupling_map().is_connected())
