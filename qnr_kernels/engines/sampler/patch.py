"""The few qubits of a device that a run uses, as a small device of their own."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Self

from qiskit import QuantumCircuit
from qiskit.transpiler import Target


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


def _neighbours(device: Target, qubits: Collection[int]) -> list[int]:
    """Those with the best coupler come first."""
    edges = sorted(device["cz"], key=lambda edge: (device["cz"][edge].error, edge))
    pairs = (pair for edge in edges for pair in (edge, edge[::-1]))
    return [outer for inner, outer in pairs if inner in qubits and outer not in qubits]


def is_connected(patch: Patch) -> bool:
    assert patch.target is not None
    return bool(patch.target["cz"]) and bool(patch.target.build_coupling_map().is_connected())
