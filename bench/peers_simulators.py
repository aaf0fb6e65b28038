"""The walk's steps by three simulators. Each is set up outside the call that is timed."""

import time
from functools import cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import DiagonalGate
from qiskit_aer import AerSimulator

from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.engines.structured import StructuredSimulator


def _angles(step):
    """The RY angle at each site of a step that shifts and then rotates."""
    (rotation,) = (leaf for _, _, leaf in step.leaves() if isinstance(leaf, Multiplexer))
    return rotation.angles.table


def structured(step, amplitudes, steps):
    simulator = StructuredSimulator()
    return lambda: simulator.advance(step, amplitudes, steps)


def numpy(step, amplitudes, steps):
    """Real arithmetic, with the sines and cosines worked out beforehand."""
    cosine, sine = np.cos(_angles(step) / 2), np.sin(_angles(step) / 2)

    def run():
        p, q = amplitudes
        for _ in range(steps):
            p, q = np.roll(p, -1), np.roll(q, 1)
            p, q = cosine * p - sine * q, sine * p + cosine * q
        return np.array([p, q])

    return run


class Aer:
    """Every step in one circuit, as native `mcx` and `diagonal` gates, with no transpiling."""

    def __init__(self, step, amplitudes, steps, *, fusion=False):
        size = step.grid_qubits
        self.circuit = QuantumCircuit(size + 1)
        self.circuit.set_statevector(amplitudes.ravel())
        for _ in range(steps):
            self.circuit.compose(_native_step(step), inplace=True, copy=False)
        self.circuit.save_statevector()
        self.simulator = AerSimulator(
            method="statevector", fusion_enable=fusion, fusion_threshold=1, max_parallel_threads=1
        )
        self.shares = []
        """Of each call, what Aer spent simulating and not reading the circuit in."""

    def __call__(self):
        started = time.perf_counter()
        result = self.simulator.run(self.circuit, shots=1).result()
        self.shares.append(result.results[0].time_taken / (time.perf_counter() - started))
        return np.asarray(result.get_statevector()).reshape(2, -1)


@cache
def _native_step(step):
    coin = size = step.grid_qubits
    circuit = QuantumCircuit(size + 1)
    for targets in (reversed(range(size)), range(size)):
        for target in targets:
            circuit.mcx([coin, *range(target)], target)
        circuit.x(coin)
    circuit.sx(coin)
    phases = np.exp(0.5j * np.outer([-1, 1], _angles(step)))
    circuit.append(DiagonalGate(phases.ravel()), circuit.qubits)
    circuit.sxdg(coin)
    return circuit
