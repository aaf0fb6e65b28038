"""The phase gradient: a state to which adding a number gives a phase, and does nothing else.

Its k-th qubit is |0⟩ + exp(iπ/2^(k+2))|1⟩. So the first few are a coarser gradient, and every
operation can share one register. The two coarsest qubits, at π and π/2, are left out: Clifford
gates on the adder's last carry do their work.
"""

from functools import cache

import numpy as np
from qiskit import QuantumCircuit

from qnr_kernels.arrays import Reals
from qnr_kernels.circuits.clifford import with_exact_angles
from qnr_kernels.circuits.synthesis import Synthesis

OMITTED_QUBITS = 2


def gradient_phases(qubits: int) -> Reals:
    return np.pi / 2.0 ** (OMITTED_QUBITS + np.arange(qubits))


@cache
def gradient_state(qubits: int) -> Synthesis:
    """Its preparation from |0…0⟩: one T gate, and a rotation for each further qubit."""
    circuit = QuantumCircuit(qubits)
    for qubit, phase in enumerate(gradient_phases(qubits)):
        circuit.h(qubit)
        circuit.p(phase, qubit)
    return Synthesis.of(with_exact_angles(circuit))


def with_own_gradient(synthesis: Synthesis) -> Synthesis:
    """Between the gradient's preparation and its inverse, so that every work qubit is clean."""
    if not synthesis.gradient:
        return synthesis
    qubits, state = synthesis.counts.qubits, gradient_state(synthesis.gradient)
    last = range(qubits - synthesis.gradient, qubits)
    return Synthesis.joined(
        qubits, [(state, last), (synthesis, range(qubits)), (state.inverse(), last)]
    )
