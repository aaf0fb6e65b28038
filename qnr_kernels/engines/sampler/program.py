"""What is sent to a backend, and what comes back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Protocol, Self

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit

from qnr_kernels.arrays import Integers
from qnr_kernels.engines.sampler.patch import Patch
from qnr_kernels.engines.sampler.script import Script

Readout = Literal["plain", "interference"]


class Label(NamedTuple):
    """What a circuit is for. It tells the circuit from the others of its round."""

    readout: Readout
    step: int = 0
    stretch: int = 1
    """By how much folding multiplies its two-qubit gates."""
    twirl: int = 0
    repeat: int = 0
    prepared: int | None = None
    """In a calibration of the readout, the bit that every qubit is set to."""


@dataclass(frozen=True, eq=False)
class Segment:
    """Gates on the qubits of a patch, and then measurements. Circuits share their segments."""

    circuit: QuantumCircuit
    postselected: tuple[int, ...] = ()
    """Qubits that must read 0 for the shot to be kept."""
    measured: tuple[int, ...] = ()
    """The qubit of each bit of the outcome."""


@dataclass(frozen=True)
class Program:
    """One circuit. Only its last segment has an outcome."""

    label: Label
    patch: Patch
    segments: tuple[Segment, ...]

    @property
    def measured(self) -> tuple[int, ...]:
        """The device's qubit for each bit of the outcome."""
        return tuple(self.patch.qubits[qubit] for qubit in self.segments[-1].measured)

    def circuit(self, width: int | None = None) -> QuantumCircuit:
        """The whole circuit, on the patch or, given its `width`, on the whole device."""
        tests = sum(len(segment.postselected) for segment in self.segments)
        sizes = {"postselect": tests, "readout": len(self.measured)}
        whole = QuantumCircuit(width or len(self.patch.qubits))
        for name, size in sizes.items():
            if size:
                whole.add_register(ClassicalRegister(size, name))
        qubits, used = self.patch.qubits if width else range(whole.num_qubits), 0
        for segment in self.segments:
            bits = range(used, used + segment.circuit.num_clbits)
            whole.compose(segment.circuit, qubits, bits, inplace=True)
            if not segment.measured:
                whole.barrier(qubits)
            used = bits.stop
        return whole


@dataclass(frozen=True)
class Tally:
    """How often each outcome came, among the shots that passed post-selection."""

    label: Label
    qubits: tuple[int, ...]
    shots: int
    """All of them, kept or not."""
    outcomes: Integers
    counts: Integers

    def resampled(self, rng: np.random.Generator) -> Self:
        """As many shots again, drawn from these with replacement."""
        shares = np.append(self.counts, self.shots - self.counts.sum()) / self.shots
        return replace(self, counts=rng.multinomial(self.shots, shares)[:-1])


@dataclass(frozen=True)
class Round:
    """Circuits that do not depend on each other's results."""

    index: int
    following: int
    """How many more rounds the run has."""
    scripts: Sequence[Script]
    labels: Sequence[Label]
    shots: int
    compile: Callable[[], list[Program]]
    """A program for each label. A backend that already has the results need not call it."""


class Backend(Protocol):
    def run(self, batch: Round) -> list[Tally]:
        """Tallies that hold at least the round's shots for each of its labels."""
