"""The two protocols: which circuits are run, and how their shots become fields.

Nothing here knows a state other than the initial data and what a backend's tallies say.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.circuits.state import coin_wires
from qnr_kernels.engines.sampler.compiler import Compiler
from qnr_kernels.engines.sampler.mitigation import readout_corrections
from qnr_kernels.engines.sampler.program import Backend, Label, Program, Readout, Round, Tally
from qnr_kernels.engines.sampler.reading import Reading
from qnr_kernels.engines.sampler.script import Script, preparing
from qnr_kernels.engines.sampler.suppression import STRETCHES, TWIRLS
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.recipes import Recipe
from qnr_kernels.options.case import Case
from qnr_kernels.physics.signal import Snapshot

Scripts = dict[Readout, Script]


class NothingKeptError(ArithmeticError):
    """A readout left no state to prepare the next step from."""


@dataclass(frozen=True)
class Experiment:
    """An evolution, run as a case's sampling options say. They must be resolved."""

    evolution: Evolution
    case: Case

    @property
    def stepwise(self) -> bool:
        return self.case.protocol == "stepwise"

    @cached_property
    def sample_steps(self) -> list[int]:
        steps = min(self.evolution.steps, self.case.max_steps or self.evolution.steps)
        return replace(self.evolution, steps=steps).sample_steps()

    @property
    def steps(self) -> int:
        return self.sample_steps[-1]

    @property
    def rounds(self) -> int:
        return self.steps if self.stepwise else 1

    @property
    def depths(self) -> list[int]:
        """The steps in each circuit of a round."""
        return [1] if self.stepwise else self.sample_steps

    @property
    def variants(self) -> list[tuple[int, int]]:
        """Each stretch and twirl that a circuit is run with."""
        stretches = STRETCHES if self.case.zne else STRETCHES[:1]
        return list(product(stretches, range(self._twirls)))

    @property
    def _twirls(self) -> int:
        return TWIRLS if self.case.twirling else 1

    @property
    def shots(self) -> int:
        """For each circuit. The twirls of one share the case's shots."""
        return math.ceil(self.case.shots / self._twirls)

    @cached_property
    def initial(self) -> Reals:
        return self.evolution.initial_fields()

    def scripts(self, fields: Reals) -> Scripts:
        """The circuits that start from some fields, by the way in which they are read."""
        evolution, method = self.evolution, Recipe.of(self.case).preparation
        amplitudes, feedback = evolution.encode(fields), evolution.feedback
        if not amplitudes.any():
            raise NotApplicableError(
                "the initial data are zero at every site; use more grid qubits or a wider pulse"
            )
        lead = [preparing(amplitudes, None, method) if self.stepwise else evolution.preparation]
        loop, last = evolution.step, evolution.last_step or evolution.step
        if feedback is not None:
            loop = last = feedback.step(fields)
        elif evolution.opening is not None:
            lead.append(evolution.opening)
        traced = feedback is not None and feedback.traced
        plain = Script(tuple(lead), loop, last, coin_wires(evolution.coin_qubits), traced)
        if self.case.signs == "inferred":
            return {"plain": plain}
        # Interference sees one branch of the ancillas, and a traced scheme wants the size of all.
        sizes: Scripts = {"plain": plain} if traced and last.ancillas else {}
        return sizes | {"interference": plain.interfering(amplitudes, method)}

    def round(self, index: int, scripts: Scripts, compiler: Compiler) -> Round:
        labels = {readout: self._labels(readout) for readout in scripts}

        def compile_all() -> list[Program]:
            return [p for key in scripts for p in compiler.programs(scripts[key], labels[key])]

        every = [label for group in labels.values() for label in group]
        return Round(
            index, self.rounds - index - 1, [*scripts.values()], every, self.shots, compile_all
        )

    def _labels(self, readout: Readout) -> list[Label]:
        copies = product(self.variants, self.depths, range(self.case.repeats))
        labels = [Label(readout, step, *variant, repeat) for variant, step, repeat in copies]
        if self.case.readout_mitigation:
            times = range(self.case.repeats * self._twirls)
            labels += [Label(readout, repeat=k, prepared=bit) for bit in (0, 1) for k in times]
        return labels

    def run(self, backend: Backend, compiler: Compiler) -> Iterator[Reading]:
        """A reading for each sample time or, stepwise, for each step."""
        fields = self.initial
        for index in range(self.rounds):
            scripts = self.scripts(fields)
            tallies = backend.run(self.round(index, scripts, compiler))
            for reading in self._readings(index, next(iter(scripts.values())), fields, tallies):
                yield reading
            fields = self.fields(reading.amplitudes)
            if index + 1 < self.rounds and not 0 < np.abs(reading.amplitudes).max() < math.inf:
                raise NothingKeptError(
                    f"the readout of step {index + 1} left no state to go on from; "
                    "too few shots passed post-selection, or the fields overflowed"
                )

    def _readings(
        self, done: int, script: Script, fields: Reals, tallies: Sequence[Tally]
    ) -> Iterator[Reading]:
        corrections = readout_corrections(t for t in tallies if t.label.prepared is not None)
        before = self.evolution.encode(fields)
        norm = float(np.linalg.norm(before))
        for depth in self.depths:
            own = tuple(tally for tally in tallies if tally.label.step == depth)
            scale = norm * script.gain(depth)
            reading = Reading(done + depth, own, corrections, scale, before, self.stepwise)
            yield reading
            before = reading.amplitudes

    def fields(self, amplitudes: Reals) -> Reals:
        """The fields that a readout stands for, after any smoothing and boundary condition."""
        fields = self.evolution.decode(amplitudes)
        return self.evolution.feedback.repair(fields) if self.evolution.feedback else fields

    def snapshots(self, readings: Iterable[Reading]) -> Iterator[Snapshot]:
        """The initial data, which are known, and then the fields at each sample time."""
        yield self.snapshot(0, self.initial)
        samples, kept = set(self.sample_steps), 0.0
        for reading in readings:
            chance = math.log(reading.kept) if reading.kept else -math.inf
            kept = kept + chance if self.stepwise else chance
            if reading.step in samples:
                yield self.snapshot(reading.step, self.fields(reading.amplitudes), kept)

    def snapshot(self, step: int, fields: Reals, log_probability: float = 0.0) -> Snapshot:
        evolution = self.evolution
        return Snapshot(step * evolution.time_step, evolution.grid, fields, log_probability)
