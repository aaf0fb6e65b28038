"""A whole evolution, described once for both the engines that run it and the cost of it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from qnr_kernels.arrays import Numbers
from qnr_kernels.circuits.gate import Gate, Measurement, PostSelect
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.operation import Operation
from qnr_kernels.circuits.state import Wire, coin_wires
from qnr_kernels.physics.grid import Grid


@dataclass(frozen=True)
class Feedback:
    """What a scheme does between reading the state out and preparing it again."""

    step: Callable[[Numbers], Kernel]
    """The next step, from the fields just read."""
    traced: bool = False
    """Whether ancillas are traced out, so that the readout gives magnitudes, or post-selected."""
    repair: Callable[[Numbers], Numbers] = lambda fields: fields
    """Classical work on the fields after each readout, such as a boundary condition."""


@dataclass(frozen=True)
class Reversal:
    """A reflection of the coin that runs the step backward, and leaves the initial state alone.

    After `closing` it is +1 where all of `wires` are 0, and −1 elsewhere.
    """

    wires: tuple[Wire, ...]
    closing: tuple[Operation, ...] = ()
    endings: tuple[Kernel, ...] = ()
    """As an evolution's, if that also holds part of the way through a step."""

    @classmethod
    def by_x(cls, wire: Wire, endings: tuple[Kernel, ...]) -> Self:
        return cls((wire,), (Gate("h", (wire,)),), endings)


@dataclass(frozen=True)
class Evolution:
    """A preparation, and the circuit that takes it to each time.

    Most schemes repeat one step. For one whose circuit depends on the time as a whole, see
    `of_circuits`. Fields and amplitudes are shaped (row, site), and may be complex.
    """

    grid: Grid
    """Where the fields lie. The grid register is larger if the encoding pads them."""
    time_step: float
    final_time: float
    sample_interval: float
    initial_fields: Callable[[], Numbers]
    preparation: Kernel
    """Prepares the encoded initial fields, if any ancillas that it has then read 0."""
    step: Kernel
    """Its ancillas start in |0⟩, and are post-selected on 0 after it."""
    encode: Callable[[Numbers], Numbers] = np.asarray
    """From fields to amplitudes, not normalised."""
    decode: Callable[[Numbers], Numbers] = np.asarray
    """Its inverse. A scheme for real fields takes the real part, which halves the shots."""
    opening: Kernel | None = None
    """Runs once before the first step, where half steps of neighbours are merged."""
    endings: tuple[Kernel, ...] = ()
    """Stand in for the step that ends at the readout.

    Of several, each goes one equal part further into `step`, and a time step is one such part.
    """
    measurement: Measurement | None = None
    """None for that of the grid and the coin."""
    feedback: Feedback | None = None
    """None for a scheme that runs coherently."""
    reversal: Reversal | None = None
    ends_on_sample: bool = False
    """Whether the sample steps are counted back from the last step, or on from the start."""
    times: tuple[float, ...] = ()
    """The time that each ending reaches, if no step is repeated."""

    @classmethod
    def of_circuits(cls, circuits: Mapping[float, Kernel], **fields: Any) -> Self:
        """From the circuit of each time, which runs straight after the preparation.

        They are the endings of a loop that never turns, so "step" k is the k-th time. Time 0 needs
        no circuit. The overlap readout doubles each time, and so runs those up to half the last.
        """
        times = tuple(sorted(time for time in circuits if time > 0))
        endings, interval = tuple(circuits[time] for time in times), times[-1] / len(times)
        fields |= {"time_step": interval, "sample_interval": interval, "final_time": times[-1]}
        return cls(step=endings[-1], endings=endings, times=times, **fields)

    @property
    def steps(self) -> int:
        """The whole time steps that fit in the final time, and at least one."""
        if self.times:
            return max(sum(time <= self.final_time * (1 + 1e-9) for time in self.times), 1)
        return max(math.floor(self.final_time / self.time_step + 1e-9), 1)

    def time_of(self, step: int) -> float:
        return self.times[step - 1] if self.times and step else step * self.time_step

    @property
    def last_steps(self) -> tuple[Kernel, ...]:
        return self.endings or (self.step,)

    @property
    def coin_qubits(self) -> int:
        return len(self.step.wires) - len(self.step.ancillas)

    @property
    def measured(self) -> Measurement:
        return self.measurement or Measurement(self.preparation.axes, coin_wires(self.coin_qubits))

    @property
    def circuits(self) -> int:
        """How many circuits like `kernel()` it takes to reach the final time."""
        return self.steps if self.feedback else 1

    @property
    def postselects(self) -> bool:
        """Whether ancillas are measured on the way, so that the circuit cannot be undone."""
        return any(kernel.ancillas for kernel in (self.preparation, self.step, *self.endings))

    @cached_property
    def norm(self) -> float:
        """Of the initial amplitudes."""
        return float(np.linalg.norm(self.encode(self.initial_fields())))

    @cached_property
    def is_complex(self) -> bool:
        """Whether the fields have imaginary parts, which shots must then measure too."""
        return np.iscomplexobj(self.decode(self.encode(self.initial_fields()).astype(complex)))

    def log_gain(self, steps: int) -> float:
        """Of the factor that turns the kept branch of some steps into the intended map."""
        if not steps:
            return 0.0
        turns, ending = turns_and_ending(steps, self.last_steps)
        once = ending.gain * (self.opening.gain if self.opening else 1.0)
        return turns * math.log(self.step.gain) + math.log(once)

    def fields_of(self, amplitudes: Numbers) -> Numbers:
        """The fields that amplitudes stand for, after any smoothing and boundary condition."""
        fields = self.decode(amplitudes)
        return self.feedback.repair(fields) if self.feedback else fields

    def sample_steps(self, most: int | None = None) -> list[int]:
        """The evenly spaced steps, up to `most`, after which the state is read."""
        steps = min(self.steps, most or self.steps)
        stride = min(max(round(self.sample_interval / self.time_step), 1), steps)
        stride = 1 if self.times else stride
        first = (steps - 1) % stride + 1 if self.ends_on_sample else stride
        return list(range(first, steps + 1, stride))

    def unmeasured(self, steps: int) -> tuple[Operation, ...]:
        """The operations that take |0…0⟩ to the state after some steps, at least one."""
        turns, ending = turns_and_ending(steps, self.last_steps)
        opening = self._kept(self.opening) if self.opening else ()
        looped = (Kernel(self._kept(self.step), repeats=turns),) if turns else ()
        return (*self._kept(self.preparation), *opening, *looped, *self._kept(ending))

    def kernel(self, steps: int | None = None) -> Kernel:
        """The circuit of some steps, by default all. With feedback it is that of the first step."""
        operations = self.unmeasured(1 if self.feedback else steps or self.steps)
        return Kernel((*operations, self.measured), register_order=self.step.register_order)

    def _kept(self, step: Kernel) -> tuple[Operation, ...]:
        traced = self.feedback is not None and self.feedback.traced
        return (step, PostSelect(step.ancillas)) if step.ancillas and not traced else (step,)


def turns_and_ending(steps: int, endings: tuple[Kernel, ...]) -> tuple[int, Kernel]:
    """How often the loop runs in the circuit of some time steps, and what follows it."""
    turns, part = divmod(steps - 1, len(endings))
    return turns, endings[part]
