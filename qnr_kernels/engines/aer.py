"""The engine that runs the real circuits, gate by gate, on Aer's statevector simulator."""

from dataclasses import replace
from functools import lru_cache

from qiskit import QuantumCircuit

from qnr_kernels.circuits.axes import Axes
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.state import State
from qnr_kernels.circuits.statevector import run_unitary
from qnr_kernels.engines.simulator import Simulator
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.experiment import Experiment

MAX_QUBITS = 26
_GATE_SECONDS, _AMPLITUDE_SECONDS = 6e-5, 5e-10
"""For each gate, and for each amplitude under it."""


class AerCircuitSimulator(Simulator):
    """Hands the state from one circuit to the next, so that it can be read in between."""

    def seconds(self, experiment: Experiment) -> float:
        counts = experiment.evolution.step.counts
        each = counts.size * (_GATE_SECONDS + _AMPLITUDE_SECONDS * 2.0**counts.qubits)
        return each * experiment.evolution.steps

    def run(self, kernel: Kernel, state: State) -> State:
        circuit = _circuit(kernel, len(state.wires) - len(kernel.ancillas), state.axes)
        result = run_unitary(circuit, state.with_clean_work(circuit.num_qubits))
        return state.replace(result[: state.amplitudes.size].reshape(state.amplitudes.shape))


@lru_cache(maxsize=8)
def _circuit(kernel: Kernel, coin_qubits: int, axes: Axes) -> QuantumCircuit:
    widened = replace(kernel, coin_qubits=coin_qubits, register_order=(), grid=axes)
    if widened.counts.qubits > MAX_QUBITS:
        raise NotApplicableError(
            f"this circuit has {widened.counts.qubits} qubits, past the aer engine's limit of "
            f"{MAX_QUBITS}; use --engine structured or fewer grid qubits"
        )
    return widened.circuit()
