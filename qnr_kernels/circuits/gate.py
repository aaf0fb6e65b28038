"""The primitive that acts alike at every site, and measurement."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from qnr_kernels.arrays import Complexes
from qnr_kernels.circuits.arguments import finite, require_kind, settle
from qnr_kernels.circuits.axes import Axes, GridLike, axes_of
from qnr_kernels.circuits.clifford import with_exact_angles
from qnr_kernels.circuits.counts import standard_gates, to_logical_gates
from qnr_kernels.circuits.operation import Operation, Synthesis
from qnr_kernels.circuits.state import State, Wire, distinct_wires
from qnr_kernels.errors import InputError, unknown_name


@dataclass(frozen=True)
class Gate(Operation):
    """One of Qiskit's standard gates on coin and ancilla qubits, alike at every site.

    - `name`: Qiskit's name for it, such as "h", "cx" or "ry".
    - `on`: its wire, or its wires with the controls first.
    - `angles`: its angle or angles in radians, if it takes any.

    >>> from qnr_kernels import Gate, Wire, run_kernel
    >>> run_kernel(Gate("ry", Wire("coin"), 1.0)).real.round(4)
    array([0.8776, 0.4794])
    """

    name: str
    on: tuple[Wire, ...]
    angles: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        require_kind(self.name, str, "a gate's name")
        given = self.angles if isinstance(self.angles, Iterable) else (self.angles,)
        angles = tuple(finite(angle, "a gate's angle") for angle in given)
        settle(self, on=distinct_wires(self.on, f"the {self.name} gate"), angles=angles)

    @property
    def wires(self) -> tuple[Wire, ...]:
        return self.on

    @property
    def synthesis(self) -> Synthesis:
        return _standard_gate(self.name, len(self.on), self.angles)[0]

    def apply(self, state: State) -> State:
        return state.transformed(_standard_gate(self.name, len(self.on), self.angles)[1], self.on)

    def inverse(self) -> Operation:
        _standard_gate(self.name, len(self.on), self.angles)  # Refuses a gate that is none.
        gate = standard_gates()[self.name].base_class(*self.angles).inverse()
        if gate.name not in standard_gates():
            return super().inverse()
        return Gate(gate.name, self.on, tuple(gate.params))


@cache
def _standard_gate(
    name: str, qubits: int, angles: tuple[float, ...]
) -> tuple[Synthesis, Complexes]:
    gates = standard_gates()
    if name not in gates:
        raise unknown_name("gate", name, gates)
    if (qubits, len(angles)) != (needed := (gates[name].num_qubits, len(gates[name].params))):
        raise InputError(
            f"the {name} gate takes {needed[0]} wires and {needed[1]} angles, and is given "
            f"{qubits} and {len(angles)}"
        )
    circuit = QuantumCircuit(qubits)
    circuit.append(gates[name].base_class(*angles), range(qubits))
    return Synthesis.of(with_exact_angles(to_logical_gates(circuit))), Operator(circuit).data


def _measurement(qubits: int) -> Synthesis:
    circuit = QuantumCircuit(qubits, qubits)
    circuit.measure(range(qubits), range(qubits))
    return Synthesis.of(circuit)


@dataclass(frozen=True)
class PostSelect(Operation):
    """Measure ancillas, and keep the run only if all read 0.

    The action is the projector |0…0⟩⟨0…0|, and is not normalised: the squared norm that is left is
    the chance of success. It has no inverse.

    - `on`: the wire or wires to measure, each into a new bit of the register `postselect`.

    >>> from qnr_kernels import Gate, Kernel, PostSelect, Shift, Wire, run_kernel
    >>> flag = Wire("flag")
    >>> average = Kernel([Gate("h", flag), Shift(2, flag), Gate("h", flag), PostSelect(flag)])
    >>> run_kernel(average, [0, 1, 0, 0]).real.round(6)
    array([0.5, 0. , 0.5, 0. ])
    """

    on: tuple[Wire, ...]

    def __post_init__(self) -> None:
        settle(self, on=distinct_wires(self.on, "a PostSelect"))

    @property
    def wires(self) -> tuple[Wire, ...]:
        return self.on

    @property
    def synthesis(self) -> Synthesis:
        return _measurement(len(self.on))

    def apply(self, state: State) -> State:
        kept = state.where((wire, 0) for wire in self.on)
        amplitudes = np.zeros_like(state.amplitudes)
        amplitudes[kept] = state.amplitudes[kept]
        return state.replace(amplitudes)


@dataclass(frozen=True)
class OnQubits(Operation):
    """An operation that is given by nothing but the axes and the wires that it acts on."""

    grid: GridLike = ()
    on: tuple[Wire, ...] = ()

    def __post_init__(self) -> None:
        on = distinct_wires(self.on, f"a {type(self).__name__}")
        settle(self, grid=axes_of(self.grid), on=on)

    @property
    def wires(self) -> tuple[Wire, ...]:
        return self.on

    @property
    def axes(self) -> Axes:
        return axes_of(self.grid)


class Measurement(OnQubits):
    """The final measurement of some axes and wires. It leaves the array as it is."""

    @property
    def synthesis(self) -> Synthesis:
        return _measurement(self.grid_qubits + len(self.on))

    def apply(self, state: State) -> State:
        return state
