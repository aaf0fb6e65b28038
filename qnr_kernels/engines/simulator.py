"""The time loop of the engines that carry a whole state from kernel to kernel."""

import math
from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from qnr_kernels.arrays import Numbers
from qnr_kernels.circuits.axes import Axes
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.state import State, coin_wires
from qnr_kernels.engines.engine import Engine
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.experiment import Experiment
from qnr_kernels.kernels.evolution import Evolution, Feedback, turns_and_ending
from qnr_kernels.physics.signal import Sample

_Reached = tuple[int, Numbers, float]
"""A step, its amplitudes, and the logarithm of the chance to get so far."""


class Simulator(Engine):
    """Runs kernels without noise. Amplitudes are shaped (coin value, site), of any norm."""

    axes: Axes = ()
    """Those of the sites. If none are set, each kernel touches them all."""

    @abstractmethod
    def run(self, kernel: Kernel, state: State) -> State: ...

    def branches(self, kernel: Kernel, amplitudes: Numbers) -> Numbers:
        """The result for each value of the ancillas, shaped (ancilla value, coin value, site)."""
        wires = coin_wires(len(amplitudes).bit_length() - 1) + kernel.ancillas
        state = self.run(kernel, State.embed(wires, amplitudes, self.axes or kernel.axes))
        return state.rows().reshape(-1, *amplitudes.shape)

    def advance(self, kernel: Kernel, amplitudes: Numbers, times: int = 1) -> Numbers:
        """Run the kernel repeatedly, keeping ancillas 0 and applying its gain each time."""
        for _ in range(times):
            amplitudes = kernel.gain * self.branches(kernel, amplitudes)[0]
        return amplitudes

    def samples(self, experiment: Experiment) -> Iterator[Sample]:
        evolution, readout = experiment.evolution, experiment.readout
        self.axes = evolution.preparation.axes
        vacuum = np.zeros(evolution.encode(evolution.initial_fields()).shape)
        vacuum[0, 0] = evolution.norm
        amplitudes = self.branches(evolution.preparation, vacuum)[0]
        fields = evolution.decode(amplitudes)
        yield readout.at_start(evolution, fields)
        if evolution.feedback is None:
            states = self._coherently(evolution, amplitudes)
        else:
            states = self._step_by_step(evolution, evolution.feedback, fields)
        for state in states:
            yield readout.exact(evolution, *state)

    def _coherently(self, evolution: Evolution, amplitudes: Numbers) -> Iterator[_Reached]:
        """Each state is what `evolution.unmeasured(step)` leaves, to the last gate."""
        initial, done = amplitudes, 0
        if evolution.opening is not None:
            amplitudes = self.advance(evolution.opening, amplitudes)
        for step in evolution.sample_steps():
            turns, ending = turns_and_ending(step, evolution.last_steps)
            amplitudes = self.advance(evolution.step, amplitudes, turns - done)
            if evolution.times:
                # `advance` may compile a kernel, which does not pay for one that runs once.
                final = ending.gain * self.branches(ending, amplitudes)[0]
            else:
                final = self.advance(ending, amplitudes)
            amplitudes, done = (amplitudes, turns) if evolution.endings else (final, step)
            kept = _log_weight(final) - _log_weight(initial) - 2 * evolution.log_gain(step)
            yield step, final, kept

    def _step_by_step(
        self, evolution: Evolution, feedback: Feedback, fields: Numbers
    ) -> Iterator[_Reached]:
        if feedback.traced and evolution.is_complex:
            raise NotApplicableError(
                "these fields are complex, and tracing the ancillas out would lose their phases; "
                "use a scheme that post-selects them"
            )
        samples, kept = set(evolution.sample_steps()), 0.0
        for step in range(1, evolution.steps + 1):
            kernel, before = feedback.step(fields), evolution.encode(fields)
            if feedback.traced:
                branches = self.branches(kernel, before)
                after = np.copysign(np.linalg.norm(branches, axis=0), branches[0].real)
            else:
                after = self._kept_branch(kernel, before, evolution.step)
                kept += _log_weight(after) - _log_weight(before) - 2 * math.log(kernel.gain)
            fields = evolution.fields_of(after)
            if step in samples or not np.isfinite(fields).all():
                yield step, after, kept

    def _kept_branch(self, kernel: Kernel, amplitudes: Numbers, first: Kernel) -> Numbers:
        """`advance` may compile a kernel, which only pays for what the first step has too."""
        if kernel is first:
            return self.advance(kernel, amplitudes)
        parts = _separate_parts(kernel)
        for part in parts:
            if part in first.operations:
                amplitudes = self.advance(part, amplitudes) / part.gain
            else:
                amplitudes = self.branches(part, amplitudes)[0]
        return np.asarray(kernel.gain * amplitudes)


def _separate_parts(kernel: Kernel) -> list[Kernel]:
    """Its parts, if they share no ancilla and so can be post-selected in turn. Otherwise itself."""
    parts = [part for part in kernel.operations if isinstance(part, Kernel)]
    separate = sum(len(part.ancillas) for part in parts) == len(kernel.ancillas)
    return parts if separate and len(parts) == len(kernel.operations) * kernel.repeats else [kernel]


def _log_weight(amplitudes: Numbers) -> float:
    weight = float(np.vdot(amplitudes, amplitudes).real)
    return math.log(weight) if weight > 0 else -math.inf
