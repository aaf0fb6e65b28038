"""The logical circuits of a round: a lead, a loop, and a last step that ends in the readout."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from qiskit import QuantumCircuit

from qnr_kernels.arrays import Numbers
from qnr_kernels.circuits.axes import bits_of
from qnr_kernels.circuits.gate import Measurement, PostSelect
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.operation import TUNED_FOR_CHIP, Operation
from qnr_kernels.circuits.pricing import Decomposition
from qnr_kernels.circuits.state import Wire
from qnr_kernels.kernels.evolution import turns_and_ending


class Start(NamedTuple):
    """The state that a script starts from, for a readout that prepares it in its own way."""

    amplitudes: Callable[[], Numbers]
    method: Decomposition


@dataclass(frozen=True)
class Script:
    """A circuit is the lead, some turns of the loop, one of the endings and the measurement."""

    lead: tuple[Kernel, ...]
    """The preparation first."""
    loop: Kernel
    endings: tuple[Kernel, ...]
    measurement: Measurement
    traced: bool = False
    """Whether ancillas go unmeasured, in place of being post-selected after each kernel."""
    turning: tuple[Kernel, ...] = ()
    """In an echo, each ending followed by the gates that reverse time. The circuit then repeats."""

    @cached_property
    def _all(self) -> Kernel:
        return Kernel((*self.lead, self.loop, *self.endings, self.measurement))

    @cached_property
    def registers(self) -> tuple[str, ...]:
        """The register of each qubit, in the order of a synthesis."""
        work = max(kernel.work_qubits for kernel in (*self.lead, self.loop, *self.endings))
        grid = (axis.name for axis in self._all.axes for _ in range(axis.qubits))
        return (*grid, *(wire.register for wire in self._all.wires), *["work"] * work)

    @cached_property
    def _places(self) -> list[int]:
        """Where the scheme's order of registers puts each qubit."""
        names = list(dict.fromkeys((*self.loop.register_order, *self.registers)))
        ordered = sorted(range(self.width), key=lambda qubit: names.index(self.registers[qubit]))
        return [ordered.index(qubit) for qubit in range(self.width)]

    @property
    def width(self) -> int:
        return len(self.registers)

    def _qubits(self, wires: Iterable[Wire]) -> list[int]:
        return [self._places[self._all.grid_qubits + self._all.wires.index(w)] for w in wires]

    def qubits_of(self, operation: Operation) -> list[int]:
        """The script's qubits that an operation's synthesis acts on."""
        grid = [self._places[bit] for bit in bits_of(operation.axes, self._all.axes)]
        work = self._places[self._all.grid_qubits + len(self._all.wires) :]
        return [*grid, *self._qubits(operation.wires), *work[: operation.work_qubits]]

    def probe(self) -> QuantumCircuit:
        """The gates up to the end of the first turn, from which to choose a layout."""
        tuned = self.loop.synthesis.tuned_for_chip
        circuit = QuantumCircuit(self.width, metadata={TUNED_FOR_CHIP: tuned})
        for kernel in (*self.lead, self.loop):
            circuit.compose(kernel.synthesis.build(), self.qubits_of(kernel), inplace=True)
        return circuit

    def split(self, steps: int) -> tuple[int, Kernel]:
        return turns_and_ending(steps, self.endings)

    def _sequence(self, steps: int) -> list[tuple[Kernel, int]]:
        """The kernels of the circuit of some steps, in order, and how often each runs."""
        turns, ending = self.split(steps)
        there = [*((kernel, 1) for kernel in self.lead), (self.loop, turns)]
        if not self.turning:
            return [*there, (ending, 1)]
        return [*there, (self.turning[self.endings.index(ending)], 1), *there[1:], (ending, 1)]

    def parts(self, steps: int) -> list[Kernel]:
        return [kernel for kernel, times in self._sequence(steps) for _ in range(times)]

    def kernel(self, steps: int) -> Kernel:
        """The circuit of some steps with its measurements, for counting."""
        kept = (
            Kernel((kernel, PostSelect(self._tested(kernel))), repeats=times)
            for kernel, times in self._sequence(steps)
            if times
        )
        return Kernel((*kept, self.measurement))

    def _tested(self, kernel: Kernel) -> tuple[Wire, ...]:
        read = self.measurement.wires
        return () if self.traced else tuple(wire for wire in kernel.ancillas if wire not in read)

    def postselected(self, kernel: Kernel) -> list[int]:
        return self._qubits(self._tested(kernel))

    @property
    def measured(self) -> list[int]:
        return self.qubits_of(self.measurement)

    def gain(self, steps: int) -> float:
        """What turns the kept branch of some steps into the intended map."""
        gains = (kernel.gain**times for kernel, times in self._sequence(steps)[1:])
        return 1.0 if self.traced else math.prod(gains)
