"""The gates of an experiment's circuits, in the kinds that an error-corrected machine pays for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple, Self

from qnr_kernels.circuits.counts import Counts, Weight
from qnr_kernels.circuits.gradient import gradient_state
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.cost.fault_tolerant import RotationSynthesis, t_count, t_per_rotation
from qnr_kernels.cost.physical import LogicalCircuit
from qnr_kernels.estimating.ladder import Schedule
from qnr_kernels.readouts.script import Script

SYNTHESIS: RotationSynthesis = "mixed-fallback"
"""It takes an ancilla, and a measurement for each rotation."""

_MEASURING = ("measure", "unand")


class Work(NamedTuple):
    two_qubit: int = 0
    toffoli: int = 0
    t: int = 0
    rotations: int = 0
    measurements: int = 0
    """With the one that uncomputes each AND."""

    @classmethod
    def of(cls, kernel: Kernel) -> "Work":
        """Without the preparation of the phase gradient, which its operations share."""
        return summed((n, cls.of_counts(leaf.synthesis.counts)) for _, n, leaf in kernel.leaves())

    @classmethod
    def of_counts(cls, counts: Counts) -> "Work":
        return cls(*counts.totals, sum(counts.gates.get(gate, 0) for gate in _MEASURING))

    def t_count(self, precision: float) -> int:
        """T gates, with those of the Toffolis and of the rotations."""
        return t_count(Weight(*self[:4]), precision, SYNTHESIS)

    def logical_circuit(self, qubits: int, precision: float, max_error: float) -> LogicalCircuit:
        t_gates = self.t + self.rotations * t_per_rotation(precision, SYNTHESIS)
        return LogicalCircuit(
            qubits, t_gates, self.toffoli, self.measurements + self.rotations, max_error
        )

    def cycles(self, precision: float) -> int:
        return self.logical_circuit(0, precision, 0).cycles


def summed(terms: Iterable[tuple[int, Work]]) -> Work:
    """Of some works, each done some number of times."""
    return Work(*map(sum, zip(*([n * part for part in work] for n, work in terms), strict=True)))


def machine_qubits(kernel: Kernel) -> int:
    """Its own, and the ancilla with which rotations are synthesised."""
    return kernel.counts.qubits + 1


@dataclass(frozen=True)
class SampleCircuits:
    """The gates of each sample's circuit."""

    qubits: int
    once: Work
    """What a run does once, however many Grover iterates it has."""
    each: tuple[Work, ...]
    """One application of each sample's circuit, or of its inverse."""
    reflections: Work = field(default_factory=Work)
    """The two reflections of a Grover iterate."""
    settings: int = 1
    """How many circuits a sample takes, each with the same shots and counted as the dearest."""

    @classmethod
    def of(cls, scripts: Sequence[Script], depths: Sequence[int]) -> Self:
        # The later settings add gates to the earlier.
        script = scripts[-1]

        @cache
        def postselected(kernel: Kernel) -> Work:
            tests = Work(measurements=len(script.postselected(kernel)))
            return summed([(1, Work.of(kernel)), (1, tests)])

        def circuit(turns: int, ending: Kernel) -> Work:
            parts = [(turns, script.loop), *((1, kernel) for kernel in (*script.lead, ending))]
            return summed((times, postselected(kernel)) for times, kernel in parts)

        longest = script.kernel(max(depths))
        once = [(1, Work(measurements=len(script.measured)))]
        if longest.gradient_qubits:
            # It is prepared first, and undone last.
            once.append((2, Work.of_counts(gradient_state(longest.gradient_qubits).counts)))
        each = tuple(circuit(*script.split(depth)) for depth in depths)
        return cls(machine_qubits(longest), summed(once), each, settings=len(scripts))

    @property
    def rotations(self) -> list[float]:
        """Of one run of each circuit, without Grover iterates."""
        return [float(self.once.rotations + work.rotations) for work in self.each]

    def run(self, sample: int, iterates: int) -> Work:
        return self.runs(sample, Schedule((iterates,), (1,)))

    def runs(self, sample: int, schedule: Schedule) -> Work:
        counts = schedule.runs, schedule.applications, schedule.total_iterates
        return summed(zip(counts, (self.once, self.each[sample], self.reflections), strict=True))
