"""A device's noise as Aer models it, with idle time included.

Each gate is followed by depolarisation and then by thermal relaxation for its duration, which
together have the calibrated error. A delay is relaxation alone. A readout flips at a fixed rate.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.transpiler import Target

from qnr_kernels.engines.sampler.patch import lifetimes


class Relaxation(NamedTuple):
    """What is left of a qubit's excited population, and of its coherence."""

    population: float
    coherence: float


class NoisyGate(NamedTuple):
    name: str
    qubits: tuple[int, ...]
    angle: float
    depolarisation: float
    """The chance that its qubits are left fully mixed."""
    relaxations: tuple[Relaxation, ...]


def noisy_gates(circuit: QuantumCircuit, target: Target) -> Iterator[NoisyGate]:
    """The rz, sx, x, cz and delay instructions of a circuit, each with its noise."""
    index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
    known: dict[object, NoisyGate] = {}
    for step in circuit.data:
        name, qubits = step.name, tuple(index[qubit] for qubit in step.qubits)
        if name == "rz":
            yield NoisyGate(name, qubits, float(step.params[0]), 0.0, (Relaxation(1.0, 1.0),))
        elif name == "delay":
            idle = relaxation(target, qubits[0], step.params[0] * target.dt)
            yield NoisyGate(name, qubits, 0.0, 0.0, (idle,))
        elif name not in ("barrier", "measure"):
            if (name, qubits) not in known:
                known[name, qubits] = _calibrated(name, qubits, target)
            yield known[name, qubits]


def relaxation(target: Target, qubit: int, seconds: float) -> Relaxation:
    t1, t2 = lifetimes(target.qubit_properties[qubit])
    return Relaxation(math.exp(-seconds / t1), math.exp(-seconds / t2))


def readout_error(target: Target, qubit: int) -> float:
    return float(target["measure"][qubit,].error or 0.0)


def _calibrated(name: str, qubits: tuple[int, ...], target: Target) -> NoisyGate:
    properties, size = target[name][qubits], 1 << len(qubits)
    relaxations = tuple(relaxation(target, qubit, properties.duration or 0) for qubit in qubits)
    process = math.prod((1 + r.population + 2 * r.coherence) / 4 for r in relaxations)
    average = (size * process + 1) / (size + 1)
    unexplained = min(properties.error or 0.0, size / (size + 1)) - (1 - average)
    mixing = min(size * unexplained / (size * average - 1), size**2 / (size**2 - 1))
    return NoisyGate(name, qubits, 0.0, max(mixing, 0.0), relaxations)
