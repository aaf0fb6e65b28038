"""A sequence of operations, which has the three views because they do."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Qubit

from qnr_kernels.circuits.ands import OUTCOME_REGISTER
from qnr_kernels.circuits.arguments import require_kind, settle, several, whole
from qnr_kernels.circuits.axes import Axes, GridLike, axes_of, bits_of, merged
from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.gate import Measurement
from qnr_kernels.circuits.gradient import with_own_gradient
from qnr_kernels.circuits.operation import TUNED_FOR_CHIP, Operation, Synthesis
from qnr_kernels.circuits.state import COIN_REGISTER, State, Wire, coin_wires
from qnr_kernels.errors import InputError, NotApplicableError

MAX_BUILT_GATES = 5_000_000


@dataclass(frozen=True, eq=False)
class Kernel(Operation):
    """A circuit made of operations, applied from the first to the last. Kernels nest.

    `measure_kernel` counts and checks one, `run_kernel` applies it to an array, and `circuit()`
    gives its Qiskit circuit. Its operations share their work qubits.

    - `operations`: gates, shifts, multiplexers, preparations, post-selections and kernels.
    - `name`: the component that it is, in the breakdown of a larger kernel's cost.
    - `coin_qubits`: coin qubits that belong to it even if no operation touches them.
    - `repeats`: how often the operations run. Counting them needs no circuit of that length.
    - `gain`: the factor that turns the branch with every ancilla 0 into the intended linear map.
    - `register_order`: registers that come first. The rest follow as grid, coin, ancillas, work.
    - `grid`: axes that belong to it, in this order, even if no operation touches them.

    >>> from qnr_kernels import Gate, Kernel, Shift, Wire
    >>> coin = Wire("coin")
    >>> walk = Kernel([Gate("h", coin), Shift(3, direction=coin)], name="walk", repeats=2)
    >>> [(register.name, register.size) for register in walk.circuit().qregs]
    [('grid', 3), ('coin', 1)]
    """

    operations: tuple[Operation, ...]
    name: str | None = None
    coin_qubits: int = 0
    repeats: int = 1
    gain: float = 1.0
    register_order: tuple[str, ...] = ()
    grid: GridLike = ()

    def __post_init__(self) -> None:
        settle(self, operations=several(self.operations, Operation, "a kernel's operation"))
        settle(self, repeats=whole(self.repeats, "repeats"))
        if self.name is not None:
            require_kind(self.name, str, "a kernel's name")

    @cached_property
    def wires(self) -> tuple[Wire, ...]:
        """The coin, then the ancillas by name."""
        used = {wire for operation in self.operations for wire in operation.wires}
        coins = [wire.bit + 1 for wire in used if wire.register == COIN_REGISTER]
        coin = coin_wires(max([self.coin_qubits, *coins]))
        return coin + tuple(sorted(used.difference(coin)))

    @property
    def ancillas(self) -> tuple[Wire, ...]:
        return tuple(wire for wire in self.wires if wire.register != COIN_REGISTER)

    @cached_property
    def axes(self) -> Axes:
        used = (axis for operation in self.operations for axis in operation.axes)
        return merged((*axes_of(self.grid), *used))

    @property
    def reach(self) -> int | None:
        reaches = [operation.reach for operation in self.operations]
        return None if None in reaches else self.repeats * sum(filter(None, reaches))

    def apply(self, state: State) -> State:
        for _ in range(self.repeats):
            for operation in self.operations:
                state = operation.apply(state)
        return state

    def inverse(self) -> "Kernel":
        """Each operation's inverse, in reverse order. A kernel that measures has none."""
        return replace(self, operations=tuple(op.inverse() for op in reversed(self.operations)))

    @cached_property
    def synthesis(self) -> Synthesis:
        """The whole circuit. It prepares the phase gradient once, for all that it holds."""
        return with_own_gradient(self._without_gradient_state)

    @property
    def gradient_qubits(self) -> int:
        """How many of its work qubits, the last, hold the phase gradient."""
        return self._without_gradient_state.gradient

    @cached_property
    def _without_gradient_state(self) -> Synthesis:
        """On the grid, the wires, the shared work qubits, and last the phase gradient."""
        parts = [
            op._without_gradient_state if isinstance(op, Kernel) else op.synthesis
            for op in self.operations
        ]
        owns = [
            [
                *bits_of(operation.axes, self.axes),
                *(self.grid_qubits + self.wires.index(wire) for wire in operation.wires),
            ]
            for operation in self.operations
        ]
        works = [
            p.counts.qubits - len(own) - p.gradient for p, own in zip(parts, owns, strict=True)
        ]
        first_work = self.grid_qubits + len(self.wires)
        end = first_work + max(works, default=0)
        pieces = [
            (part, [*own, *range(first_work, first_work + work), *range(end, end + part.gradient)])
            for part, own, work in zip(parts, owns, works, strict=True)
        ]
        gradient = max((part.gradient for part in parts), default=0)
        return replace(Synthesis.joined(end + gradient, pieces, self.repeats), gradient=gradient)

    @property
    def counts(self) -> Counts:
        return self.synthesis.counts

    def leaves(self, component: str = "other") -> Iterator[tuple[str, int, Operation]]:
        """Each operation that is not a kernel, with its component and how often it runs.

        A component is the innermost named kernel round the operation.
        """
        component = self.name or component
        for operation in self.operations:
            if isinstance(operation, Kernel):
                for name, times, leaf in operation.leaves(component):
                    yield name, times * self.repeats, leaf
            else:
                yield component, self.repeats, operation

    def circuit(self) -> QuantumCircuit:
        """The Qiskit circuit, on little-endian registers: the axes, `coin`, ancillas and `work`.

        Post-selections go to the bits `postselect`, and the final measurement to `readout`.
        """
        if self.counts.size > MAX_BUILT_GATES:
            raise NotApplicableError(
                f"this circuit has {self.counts.size:,} gates, past the limit of "
                f"{MAX_BUILT_GATES:,} for building one; use fewer grid qubits or a --tolerance"
            )
        sizes = self._register_sizes()
        order = dict.fromkeys(name for name in (*self.register_order, *sizes) if name in sizes)
        registers = [QuantumRegister(sizes[name], name) for name in order]
        circuit = QuantumCircuit(*registers, *self._classical_registers(), name=self.name)
        circuit.metadata = {TUNED_FOR_CHIP: self.synthesis.tuned_for_chip}
        circuit.compose(self.synthesis.build(), self.qubits_of(circuit), inplace=True, copy=False)
        return circuit

    def qubits_of(self, circuit: QuantumCircuit) -> list[Qubit]:
        """The qubits of `circuit()` in the order of the synthesis: grid, wires, work."""
        registers = {register.name: register for register in circuit.qregs}
        return [qubit for name in self._register_sizes() for qubit in registers[name]]

    def require_distinct_registers(self) -> None:
        taken = {"work", "postselect", "readout", OUTCOME_REGISTER}
        for name in (*(axis.name for axis in self.axes), *{wire.register for wire in self.wires}):
            if name in taken:
                raise InputError(
                    f"{name!r} already names an axis or a register of the circuit's own; rename "
                    "this one (the grid has no wires: a Shift or a Multiplexer acts on it)"
                )
            taken.add(name)

    def _register_sizes(self) -> dict[str, int]:
        self.require_distinct_registers()
        wires = Counter(wire.register for wire in self.wires)
        axes = {axis.name: axis.qubits for axis in self.axes}
        sizes = {**axes, **wires, "work": self.work_qubits}
        return {name: size for name, size in sizes.items() if size}

    @property
    def readout_bits(self) -> int:
        readouts = (leaf for _, _, leaf in self.leaves() if isinstance(leaf, Measurement))
        return sum(readout.synthesis.counts.size for readout in readouts)

    def _classical_registers(self) -> list[ClassicalRegister]:
        post_selected = self.counts.gates.get("measure", 0) - self.readout_bits
        sizes = {"postselect": post_selected, "readout": self.readout_bits}
        return [ClassicalRegister(size, name) for name, size in sizes.items() if size]
