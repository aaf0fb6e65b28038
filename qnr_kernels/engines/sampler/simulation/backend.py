"""Shots drawn from a simulated circuit's distribution, however many are asked for."""

from collections.abc import Callable
from typing import Protocol, Self

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.engines.sampler.patch import Patch
from qnr_kernels.engines.sampler.program import Program, Round, Segment
from qnr_kernels.engines.sampler.simulation.density import MixedState
from qnr_kernels.engines.sampler.simulation.noise import readout_error
from qnr_kernels.engines.sampler.simulation.pure import PureState
from qnr_kernels.readouts.mitigation import confusion, on_each_bit
from qnr_kernels.readouts.tally import Tally

MAX_DENSITY_QUBITS = 10


class _Simulation(Protocol):
    def after(self, segment: Segment) -> Self: ...

    def chances(self) -> Reals:
        """For each value of all the qubits, the chance of it and of passing post-selection."""


class SimulatedBackend:
    """Runs programs with or without their patch's noise. A shared beginning is run once."""

    def __init__(
        self,
        seed: int,
        *,
        noisy: bool,
        trajectories: int = 128,
        progress: Callable[[float], None] | None = None,
    ) -> None:
        self._rng = np.random.default_rng(seed)
        self._noisy, self._trajectories, self._progress = noisy, trajectories, progress
        self._trunk: tuple[tuple[Segment, ...], _Simulation] | None = None
        self.trajectories_used: int | None = None
        """None for as long as every distribution was exact."""

    def run(self, batch: Round) -> list[Tally]:
        tallies, programs = [], batch.compile()
        for index, program in enumerate(programs):
            if not index or program.segments != programs[index - 1].segments:
                chances = self.chances(program)
            tallies.append(draw(program, chances, batch.shots, self._rng))
            if self._progress is not None:
                rounds_done = batch.index + (index + 1) / len(programs)
                self._progress(rounds_done / (batch.index + 1 + batch.following))
        return tallies

    def chances(self, program: Program) -> Reals:
        """For each outcome, the chance that a shot is kept and reads so."""
        measured, target = program.segments[-1].measured, program.patch.target
        every = self._final_state(program).chances()
        values = np.arange(every.size)
        outcomes = sum((values >> qubit & 1) << bit for bit, qubit in enumerate(measured))
        chances = np.bincount(outcomes, np.maximum(every, 0)).astype(float)
        if not self._noisy:
            return chances
        errors = [readout_error(target, qubit) for qubit in measured]
        return on_each_bit([confusion(error, error) for error in errors], chances)

    def _final_state(self, program: Program) -> _Simulation:
        trunk = program.segments[:-1]
        if self._trunk and self._trunk[0] and self._trunk[0] == trunk[: len(self._trunk[0])]:
            done, state = self._trunk
        else:
            done, state = (), self._zero(program.patch)
        for segment in trunk[len(done) :]:
            state = state.after(segment)
        self._trunk = trunk, state
        return state.after(program.segments[-1])

    def _zero(self, patch: Patch) -> _Simulation:
        if not self._noisy:
            return PureState.zero(len(patch.qubits))
        if len(patch.qubits) <= MAX_DENSITY_QUBITS:
            return MixedState.zero(patch.target)
        from qnr_kernels.engines.sampler.simulation.trajectories import Trajectories

        self.trajectories_used = self._trajectories
        return Trajectories.zero(patch.target, self._trajectories, self._rng)


def draw(program: Program, chances: Reals, shots: int, rng: np.random.Generator) -> Tally:
    tested = any(segment.postselected for segment in program.segments)
    shares = np.append(chances, max(1 - chances.sum(), 0)) if tested else chances
    counts = rng.multinomial(shots, shares / shares.sum())[: chances.size]
    outcomes = np.flatnonzero(counts)
    return Tally(program.label, program.measured, shots, outcomes, counts[outcomes])
