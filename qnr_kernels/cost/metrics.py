"""What a transpiled circuit costs, in a form that adds up over the parts of a long one."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from qiskit import QuantumCircuit

from qnr_kernels.cost.targets import Device


@dataclass(frozen=True)
class Metrics:
    qubits: int
    """Those that some gate touches, which on a device includes any that routing passes through."""
    depth: int
    two_qubit_depth: int
    gate_counts: Mapping[str, int]
    seconds: float | None = None
    log_fidelity: float | None = None

    @classmethod
    def of(cls, circuit: QuantumCircuit, device: Device | None) -> Self:
        active = {qubit for step in circuit.data for qubit in step.qubits}
        return cls(
            qubits=circuit.num_qubits if device is None else len(active),
            depth=circuit.depth(),
            two_qubit_depth=circuit.depth(lambda step: len(step.qubits) == 2),
            gate_counts=dict(circuit.count_ops()),
            seconds=None if device is None else circuit.estimate_duration(device.target),
            log_fidelity=None if device is None else log_fidelity(circuit, device),
        )

    @property
    def two_qubit_gates(self) -> int:
        return self.gate_counts.get("cz", 0)

    def scaled(self, times: float) -> "Metrics":
        return Metrics(
            self.qubits,
            round(self.depth * times),
            round(self.two_qubit_depth * times),
            {name: round(count * times) for name, count in self.gate_counts.items()},
            None if self.seconds is None else self.seconds * times,
            None if self.log_fidelity is None else self.log_fidelity * times,
        )

    def then(self, other: "Metrics") -> "Metrics":
        return Metrics(
            max(self.qubits, other.qubits),
            self.depth + other.depth,
            self.two_qubit_depth + other.two_qubit_depth,
            dict(Counter(self.gate_counts) + Counter(other.gate_counts)),
            _sum(self.seconds, other.seconds),
            _sum(self.log_fidelity, other.log_fidelity),
        )


def _sum(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else first + second


def log_fidelity(circuit: QuantumCircuit, device: Device) -> float:
    """Logarithm of the chance that no gate or measurement errs, by the calibrated error rates."""
    index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
    uses = Counter((step.name, tuple(index[q] for q in step.qubits)) for step in circuit.data)
    errors = ((device.target[name][qubits].error or 0.0, n) for (name, qubits), n in uses.items())
    return sum(n * math.log1p(-min(error, 1 - 1e-12)) for error, n in errors)
