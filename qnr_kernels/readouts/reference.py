"""Circuits that carry a known reference beside the state, so that signs can be measured.

One more qubit labels two branches. On its 0 the state evolves. On its 1 lies the uniform state,
which every operation is made to leave alone. A shift does so as it is, so it needs no control.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from qnr_kernels.arrays import Numbers
from qnr_kernels.circuits.axes import Axes
from qnr_kernels.circuits.gate import Gate, Measurement
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.operation import Operation, Synthesis
from qnr_kernels.circuits.pricing import Decomposition
from qnr_kernels.circuits.shift import Shift
from qnr_kernels.circuits.state import COIN_REGISTER, State, Wire
from qnr_kernels.kernels.preparation import preparing
from qnr_kernels.readouts.script import Script

REFERENCE = Wire("reference")


def interfering(plain: Script, amplitudes: Numbers, method: Decomposition) -> Script:
    """The script with the reference beside the state, and the two mixed before the readout."""
    axes, read = plain.measurement.axes, (*plain.measurement.wires, REFERENCE)
    # An approximate reference would not be uniform, and shifts would move it.
    exact = replace(method, method=None if method.tolerance else method.method, tolerance=0.0)
    preparation = preparing(_beside_reference(amplitudes), axes, read, exact)
    lead, endings = map(sparing_reference, plain.lead[1:]), tuple(map(_mixed, plain.endings))
    loop = sparing_reference(plain.loop)
    return Script((preparation, *lead), loop, endings, Measurement(axes, read))


def in_quadrature(real: Script, plain: Script) -> Script:
    """The interfering script `real`, with the reference times i, for the imaginary parts."""
    return replace(real, endings=tuple(_mixed(last, turned=True) for last in plain.endings))


def _beside_reference(amplitudes: Numbers) -> Numbers:
    """The rows of both branches, with equal weight."""
    uniform = np.full(amplitudes.shape, amplitudes.size**-0.5)
    return np.concatenate([amplitudes / np.linalg.norm(amplitudes), uniform])


@lru_cache(maxsize=8)
def _mixed(last: Kernel, *, turned: bool = False) -> Kernel:
    gates = (Gate(name, (REFERENCE,)) for name in (("s", "h") if turned else ("h",)))
    return Kernel((sparing_reference(last), *gates), gain=last.gain)


# The same kernel at every step must stay the same object, for it to be compiled only once.
@lru_cache(maxsize=64)
def sparing_reference(kernel: Kernel) -> Kernel:
    """The kernel on the state's branch, and nothing on the reference's."""
    return replace(kernel, operations=tuple(map(_sparing, kernel.operations)))


def _sparing(operation: Operation) -> Operation:
    if isinstance(operation, Kernel):
        return sparing_reference(operation)
    if isinstance(operation, Multiplexer):
        return _cancelling_halves(operation)
    if isinstance(operation, Shift) or (isinstance(operation, Gate) and _is_harmless(operation)):
        return operation
    return _Controlled(operation)


def _cancelling_halves(rotation: Multiplexer) -> Kernel:
    """A Pauli that anticommutes with the axis turns the second half back, on the reference only."""
    method = replace(rotation.decomposition, tolerance=rotation.decomposition.tolerance / 2)
    half = replace(rotation, angles=rotation.angles.scaled(0.5), decomposition=method)
    flip = Gate("cx" if rotation.paulis[0] == "Z" else "cz", (REFERENCE, rotation.targets[0]))
    return Kernel((half, flip, half, flip))


def _is_harmless(gate: Gate) -> bool:
    """The reference has |+⟩ on each coin qubit and |0⟩ on each ancilla."""
    factors = [np.array([1, wire.register == COIN_REGISTER]) for wire in reversed(gate.wires)]
    reference = reduce(np.kron, factors)
    return bool(np.abs(Operator(gate.synthesis.build()).data @ reference - reference).max() < 1e-14)


@dataclass(frozen=True, eq=False)
class _Controlled(Operation):
    """Any other operation, with each of its gates under the reference qubit's open control."""

    inner: Operation

    @property
    def wires(self) -> tuple[Wire, ...]:
        return (*self.inner.wires, REFERENCE)

    @property
    def axes(self) -> Axes:
        return self.inner.axes

    @cached_property
    def synthesis(self) -> Synthesis:
        gates, control = self.inner.synthesis.build(), self.grid_qubits + len(self.inner.wires)
        circuit = QuantumCircuit(gates.num_qubits + 1)
        others = [qubit for qubit in circuit.qubits if qubit != circuit.qubits[control]]
        circuit.x(control)
        circuit.p(gates.global_phase, control)
        for step in gates.data:
            on = [others[gates.find_bit(qubit).index] for qubit in step.qubits]
            circuit.append(step.operation.control(1, annotated=False), [control, *on])
        circuit.x(control)
        return Synthesis.of(circuit)

    def apply(self, state: State) -> State:
        amplitudes, reference = self.inner.apply(state).amplitudes.copy(), [(REFERENCE, 1)]
        amplitudes[state.where(reference)] = state.amplitudes[state.where(reference)]
        return state.replace(amplitudes)
