"""Running a circuit on a given statevector, with Aer."""

from functools import cache
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import RCCXGate

from qnr_kernels.arrays import Complexes, Numbers
from qnr_kernels.circuits.ands import unitary_form
from qnr_kernels.circuits.axes import Axes, bits_of
from qnr_kernels.circuits.gradient import with_own_gradient
from qnr_kernels.circuits.state import State, Wire
from qnr_kernels.circuits.synthesis import Synthesis
from qnr_kernels.errors import NotApplicableError

MAX_RUN_QUBITS = 24
# Fusing gates costs more than it saves on a state this small.
_FUSION_QUBITS = 13


def by_gates(synthesis: Synthesis, axes: Axes, wires: tuple[Wire, ...], state: State) -> State:
    """What a circuit on these axes and wires does: by its method's formula, or gate by gate."""
    grid_qubits = state.sites.bit_length() - 1
    own = bits_of(axes, state.axes)
    own += [grid_qubits + state.wires.index(wire) for wire in wires]
    qubits = grid_qubits + len(state.wires)
    sources, ends = [qubits - 1 - bit for bit in reversed(own)], range(qubits - len(own), qubits)
    moved = np.moveaxis(state.amplitudes.reshape((2,) * qubits), sources, ends)
    rows, action = moved.reshape(-1, 1 << len(own)), synthesis.action
    rows = action(rows) if action else _run(with_own_gradient(synthesis), rows)
    result = np.moveaxis(rows.reshape(moved.shape), ends, sources)
    return state.replace(result.reshape(state.amplitudes.shape))


def _run(synthesis: Synthesis, rows: Complexes) -> Complexes:
    others, own = (size.bit_length() - 1 for size in rows.shape)
    qubits = others + synthesis.counts.qubits
    if qubits > MAX_RUN_QUBITS:
        raise NotApplicableError(
            f"this operation can act on such a state only gate by gate, and {qubits} qubits is "
            f"past the limit of {MAX_RUN_QUBITS} for that; use fewer grid qubits"
        )
    circuit = QuantumCircuit(qubits)
    circuit.compose(synthesis.build(), [*range(own), *range(own + others, qubits)], inplace=True)
    vector = np.pad(rows.ravel(), (0, (1 << qubits) - rows.size))
    return run_unitary(circuit, vector)[: rows.size].reshape(rows.shape)


def run_unitary(circuit: QuantumCircuit, vector: Numbers) -> Complexes:
    """The vector, of any norm, after a circuit of logical or native gates."""
    from qiskit_aer.library import SaveStatevector, SetStatevector

    norm = np.linalg.norm(vector)
    if not 0 < norm < np.inf:
        return np.asarray(vector, dtype=np.complex128)
    circuit = unitary_form(circuit)
    gates = circuit.decompose(RCCXGate) if "rccx" in circuit.count_ops() else circuit
    framed = QuantumCircuit(circuit.num_qubits)
    framed.append(SetStatevector(vector / norm), framed.qubits)
    framed.compose(gates, inplace=True)
    framed.append(SaveStatevector(framed.num_qubits), framed.qubits)
    # Setting the state would overwrite a global phase that Aer applies first.
    phase, framed.global_phase = np.exp(1j * framed.global_phase), 0
    result = _simulator().run(framed, shots=1).result()
    return np.asarray(norm * phase * np.asarray(result.get_statevector()))


@cache
def _simulator() -> Any:
    from qiskit_aer import AerSimulator

    return AerSimulator(
        method="statevector",
        enable_truncation=False,
        fusion_threshold=_FUSION_QUBITS,
        zero_threshold=0.0,
    )
