"""The two protocols: which circuits are run, and how their shots become samples.

Nothing here knows a state other than the initial data and what a backend's tallies say.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from qnr_kernels.analysis.shares import whole_copies
from qnr_kernels.arrays import Numbers
from qnr_kernels.engines.sampler.compiler import Compiler
from qnr_kernels.engines.sampler.program import Backend, Program, Round
from qnr_kernels.engines.sampler.suppression import TWIRLS
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.experiment import Experiment
from qnr_kernels.options.parts import Sampling
from qnr_kernels.physics.signal import Sample
from qnr_kernels.readouts.echo import ECHO, ECHO_SHARE, echo_depths
from qnr_kernels.readouts.mitigation import readout_corrections
from qnr_kernels.readouts.reading import Reading
from qnr_kernels.readouts.script import Script
from qnr_kernels.readouts.tally import PLAIN, STRETCHES, Label, Tally

Scripts = dict[str, Script]

_MEAN_COPIES = (10, 8)
"""Of a circuit, where shots are shared unevenly: whichever divides them better."""


class NothingKeptError(ArithmeticError):
    """A readout left no state to prepare the next step from."""


@dataclass(frozen=True)
class Sampler:
    """How an experiment's shots are spent, round by round."""

    experiment: Experiment

    @property
    def sampling(self) -> Sampling:
        return self.experiment.sampling

    @cached_property
    def sample_steps(self) -> list[int]:
        """Those that get any shots."""
        return list(self._shares) or self.experiment.evolution.sample_steps(self.sampling.max_steps)

    @cached_property
    def _shares(self) -> dict[int, float]:
        """Of the shots, by sample step, if the fit wants them uneven."""
        evolution, readout = self.experiment.evolution, self.experiment.readout
        steps = evolution.sample_steps(self.sampling.max_steps)
        times = np.array([readout.time(evolution, step) for step in steps])
        shares = self.experiment.fit.shot_shares(times, self.sampling.shots * self.sampling.repeats)
        if shares is None:
            return {}
        return {step: share for step, share in zip(steps, shares.tolist(), strict=True) if share}

    @property
    def uneven(self) -> bool:
        """Whether some circuits get more shots than others."""
        return bool(self._shares)

    @property
    def steps(self) -> int:
        return self.sample_steps[-1]

    @property
    def rounds(self) -> int:
        return self.steps if self.experiment.stepwise else 1

    @property
    def depths(self) -> list[int]:
        """The steps in each circuit of a round."""
        return [1] if self.experiment.stepwise else self.sample_steps

    def depths_of(self, setting: str) -> list[int]:
        evolution = self.experiment.evolution
        parts = 1 if evolution.times else len(evolution.last_steps)
        return echo_depths(self.depths, parts) if setting == ECHO else self.depths

    @cached_property
    def _copies(self) -> dict[tuple[str, int], int]:
        """How often each circuit is sent, by setting and depth, if their shots are to differ."""
        if not self.uneven:
            return {}
        shares = {(PLAIN, step): share for step, share in self._shares.items()}
        if self.sampling.echo:
            shares |= {(ECHO, depth): ECHO_SHARE for depth in self.depths_of(ECHO)}
        total = len(shares) * self._mean_shots // self.shots
        copies = whole_copies(np.array(list(shares.values())), total)
        return dict(zip(shares, copies.tolist(), strict=True))

    def copies(self, setting: str, depth: int) -> int:
        return self._copies.get((setting, depth), 1)

    @property
    def variants(self) -> list[tuple[int, int]]:
        """Each stretch and twirl that a circuit is run with."""
        stretches = STRETCHES if self.sampling.zne else STRETCHES[:1]
        return list(product(stretches, range(self._twirls)))

    @property
    def _twirls(self) -> int:
        return TWIRLS if self.sampling.twirling else 1

    @property
    def _mean_shots(self) -> int:
        """The twirls of one circuit share the case's shots."""
        return math.ceil(self.sampling.shots / self._twirls)

    @property
    def shots(self) -> int:
        """For each circuit that is sent."""
        mean = self._mean_shots
        if not self.uneven:
            return mean
        return max(mean // min(_MEAN_COPIES, key=lambda copies: mean % copies), 1)

    def scripts(self, fields: Numbers | None = None) -> Scripts:
        """The circuits that start from some fields, by default the initial ones."""
        if not self.experiment.amplitudes(fields).any():
            raise NotApplicableError(
                "the initial data are zero at every site; use more grid qubits or a wider pulse"
            )
        return self.experiment.scripts(fields)

    def round(self, index: int, scripts: Scripts, compiler: Compiler) -> Round:
        labels = {setting: self._labels(setting) for setting in scripts}

        def compile_all() -> list[Program]:
            return [p for key in scripts for p in compiler.programs(scripts[key], labels[key])]

        every = [label for group in labels.values() for label in group]
        return Round(
            index, self.rounds - index - 1, [*scripts.values()], every, self.shots, compile_all
        )

    def _labels(self, setting: str) -> list[Label]:
        circuits = product(self.variants, self.depths_of(setting), range(self.sampling.repeats))
        labels = [
            Label(setting, step, *variant, repeat, copy=copy)
            for variant, step, repeat in circuits
            for copy in range(self.copies(setting, step))
        ]
        if self.sampling.readout_mitigation and setting != ECHO:
            times = range(self.sampling.repeats * self._twirls)
            each = product((0, 1), times, range(self._mean_shots // self.shots))
            labels += [Label(setting, repeat=k, prepared=bit, copy=copy) for bit, k, copy in each]
        return labels

    def run(self, backend: Backend, compiler: Compiler) -> Iterator[Reading]:
        """A reading for each sample time or, stepwise, for each step."""
        fields = self.experiment.initial
        for index in range(self.rounds):
            scripts = self.scripts(fields)
            tallies = backend.run(self.round(index, scripts, compiler))
            for reading in self._readings(index, next(iter(scripts.values())), fields, tallies):
                yield reading
            if index + 1 < self.rounds:
                amplitudes = self.experiment.readout.values(reading)
                if not 0 < np.abs(amplitudes).max() < math.inf:
                    raise NothingKeptError(
                        f"the readout of step {index + 1} left no state to go on from; "
                        "too few shots passed post-selection, or the fields overflowed"
                    )
                fields = self.experiment.evolution.fields_of(amplitudes)

    def _readings(
        self, done: int, script: Script, fields: Numbers, tallies: Sequence[Tally]
    ) -> Iterator[Reading]:
        corrections = readout_corrections(t for t in tallies if t.label.prepared is not None)
        before = self.experiment.amplitudes(fields)
        norm = float(np.linalg.norm(before))
        echoes = tuple(tally for tally in tallies if tally.label.setting == ECHO)
        stepwise = self.experiment.stepwise
        for depth in self.depths:
            own = tuple(t for t in tallies if t.label.step == depth and t.label.setting != ECHO)
            gain = script.gain(depth)
            reading = Reading(done + depth, own, corrections, norm, gain, before, stepwise, echoes)
            yield reading
            before = self.experiment.readout.values(reading)

    def samples(
        self, readings: Sequence[Reading], values: Iterable[Numbers] | None = None
    ) -> Iterator[Sample]:
        """That of the initial data, which are known, and then one for each sample time."""
        evolution, readout = self.experiment.evolution, self.experiment.readout
        yield readout.at_start(evolution, self.experiment.initial)
        wanted, kept = set(self.sample_steps), 0.0
        for reading, read in zip(readings, values or map(readout.values, readings), strict=True):
            share = readout.kept(reading)
            earlier = kept if reading.stepwise else 0.0
            kept = earlier + (math.log(share) if share else -math.inf)
            if reading.step in wanted:
                yield readout.sampled(evolution, reading, read, kept)
