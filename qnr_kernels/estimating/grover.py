"""Grover's iterate for a readout whose reading is +1 if its measured qubits are all 0, else −1."""

from dataclasses import replace

from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.reflection import Reflection
from qnr_kernels.estimating.work import SampleCircuits, Work, machine_qubits, summed
from qnr_kernels.kernels.evolution import Evolution


def iterate(evolution: Evolution, steps: int) -> Kernel:
    """Reflect about the reading +1, and then about the state that the circuit prepares."""
    forward = Kernel(evolution.unmeasured(steps))
    reading = Kernel((Reflection((), evolution.measured.wires),), "reflection")
    start = Kernel((Reflection(forward.axes, forward.wires),), "reflection")
    return Kernel((reading, forward.inverse(), start, forward))


def amplified(evolution: Evolution, steps: int, iterates: int) -> Kernel:
    """One run. If the plain circuit's mean reading is cos φ, this one's is cos (2k + 1)φ."""
    looped = (replace(iterate(evolution, steps), repeats=iterates),) if iterates else ()
    return Kernel((*evolution.unmeasured(steps), *looped, evolution.measured))


def with_iterates(circuits: SampleCircuits, evolution: Evolution, steps: int) -> SampleCircuits:
    """The counts with what an iterate has besides two applications. `steps` are the last's."""
    whole = amplified(evolution, steps, 1)
    extra = summed([(1, Work.of(iterate(evolution, steps))), (-2, circuits.each[-1])])
    return replace(circuits, qubits=machine_qubits(whole), reflections=extra)
