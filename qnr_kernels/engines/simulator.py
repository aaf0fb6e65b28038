"""The time loop that the exact engines share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.state import State, coin_wires
from qnr_kernels.kernels.evolution import Evolution, Feedback
from qnr_kernels.physics.signal import Snapshot


class Simulator(ABC):
    """Runs kernels without noise. Amplitudes are shaped (coin value, site), of any norm."""

    @abstractmethod
    def run(self, kernel: Kernel, state: State) -> State: ...

    def branches(self, kernel: Kernel, amplitudes: Numbers) -> Numbers:
        """The result for each value of the ancillas, shaped (ancilla value, coin value, site)."""
        wires = coin_wires(len(amplitudes).bit_length() - 1) + kernel.ancillas
        state = self.run(kernel, State.embed(wires, amplitudes))
        return state.rows().reshape(-1, *amplitudes.shape)

    def advance(self, kernel: Kernel, amplitudes: Numbers, times: int = 1) -> Numbers:
        """Run the kernel repeatedly, keeping ancillas 0 and applying its gain each time."""
        for _ in range(times):
            amplitudes = kernel.gain * self.branches(kernel, amplitudes)[0]
        return amplitudes

    def evolve(self, evolution: Evolution) -> Iterator[Snapshot]:
        """The fields at time 0 and after each sample step."""
        intended = evolution.encode(evolution.initial_fields())
        vacuum = np.zeros_like(intended)
        vacuum[0, 0] = np.linalg.norm(intended)
        amplitudes = self.branches(evolution.preparation, vacuum)[0]
        fields = evolution.decode(amplitudes)
        yield Snapshot(0.0, evolution.grid, fields)
        if evolution.feedback is None:
            yield from self._coherently(evolution, amplitudes)
        else:
            yield from self._step_by_step(evolution, evolution.feedback, fields)

    def _coherently(self, evolution: Evolution, amplitudes: Numbers) -> Iterator[Snapshot]:
        """Each sample is what `evolution.unmeasured(step)` leaves, to the last gate."""
        last_step = evolution.last_step or evolution.step
        initial, done, log_gain = amplitudes, 0, 0.0
        if evolution.opening is not None:
            amplitudes = self.advance(evolution.opening, amplitudes)
            log_gain = math.log(evolution.opening.gain)
        for step in evolution.sample_steps():
            amplitudes = self.advance(evolution.step, amplitudes, step - 1 - done)
            final = self.advance(last_step, amplitudes)
            amplitudes, done = (amplitudes, step - 1) if evolution.last_step else (final, step)
            gains = log_gain + (step - 1) * math.log(evolution.step.gain) + math.log(last_step.gain)
            kept = _log_weight(final) - _log_weight(initial) - 2 * gains
            yield Snapshot(
                step * evolution.time_step, evolution.grid, evolution.decode(final), kept
            )

    def _step_by_step(
        self, evolution: Evolution, feedback: Feedback, fields: Reals
    ) -> Iterator[Snapshot]:
        samples, kept = set(evolution.sample_steps()), 0.0
        for step in range(1, evolution.steps + 1):
            kernel, before = feedback.step(fields), evolution.encode(fields)
            if feedback.traced:
                branches = self.branches(kernel, before)
                after = np.copysign(np.linalg.norm(branches, axis=0), branches[0].real)
            else:
                after = self._kept_branch(kernel, before, evolution.step)
                kept += _log_weight(after) - _log_weight(before) - 2 * math.log(kernel.gain)
            fields = feedback.repair(evolution.decode(after))
            if step in samples or not np.isfinite(fields).all():
                yield Snapshot(step * evolution.time_step, evolution.grid, fields, kept)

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
