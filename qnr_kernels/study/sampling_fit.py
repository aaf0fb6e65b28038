"""The frequency of a sampled signal, with its uncertainty by resampling the shots."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qnr_kernels.analysis.modes import ModeFit, NoModeFoundError
from qnr_kernels.engines.sampler.experiment import Experiment
from qnr_kernels.engines.sampler.reading import Reading
from qnr_kernels.engines.structured import StructuredSimulator
from qnr_kernels.kernels.family import Observation
from qnr_kernels.kernels.registry import family_of
from qnr_kernels.options.case import Case
from qnr_kernels.physics.signal import Snapshot

RESAMPLES = 40
_COVERAGE = 0.6827
_SIGNIFICANCE = 3


@dataclass(frozen=True)
class BootstrapFit:
    """The family's fit, held to what shots can show.

    Its uncertainty is the radius round the frequency that holds 68% of the refitted ones.
    """

    experiment: Experiment
    readings: Sequence[Reading]

    def __call__(self, case: Case, observation: Observation) -> ModeFit:
        fit = family_of(case).fit(case, observation)
        _require_ringing(fit, 0.0)
        radius = self._radius(case, fit.fundamental.omega)
        _require_ringing(fit, radius)
        return replace(fit, fundamental=replace(fit.fundamental, uncertainty=radius))

    def _radius(self, case: Case, omega: complex) -> float:
        family, rng = family_of(case), np.random.default_rng([case.seed, RESAMPLES])
        rank, distances = round(_COVERAGE * (RESAMPLES + 1)), list[float]()
        carrier = StructuredSimulator()
        for _ in range(RESAMPLES):
            try:
                replica = family.fit(case, family.observe(case, self._replica(rng, carrier)))
                distances.append(abs(replica.fundamental.omega - omega))
            except NoModeFoundError:
                distances.append(math.inf)
            if distances.count(math.inf) > RESAMPLES - rank:
                raise NoModeFoundError(
                    "no mode found: the fit does not survive resampling the shots"
                )
        return sorted(distances)[rank - 1]

    def _replica(
        self, rng: np.random.Generator, carrier: StructuredSimulator
    ) -> Iterator[Snapshot]:
        """The run with its shots drawn again.

        Stepwise, each readout's noise is prepared into the next step. The `carrier` moves that
        difference alone, and so shapes the error bar and never the signal.
        """
        experiment, evolution = self.experiment, self.experiment.evolution
        step = [k for k in (evolution.opening, evolution.last_step or evolution.step) if k]
        samples, carried = set(experiment.sample_steps), np.zeros_like(self.readings[0].before)
        yield experiment.snapshot(0, experiment.initial)
        for reading in self.readings:
            fields = experiment.fields(reading.resampled(rng).amplitudes + carried)
            if reading.step in samples:
                yield experiment.snapshot(reading.step, fields)
            if experiment.stepwise:
                measured = experiment.fields(reading.amplitudes)
                carried = evolution.encode(fields) - evolution.encode(measured)
                for kernel in step:
                    carried = carrier.advance(kernel, carried).real


def _require_ringing(fit: ModeFit, radius: float) -> None:
    """Decoherence alone makes a signal sink to its floor, and a fit would call that a mode."""
    omega = fit.fundamental.omega
    if abs(omega.real) < max(abs(omega.imag) / 2, math.pi / (fit.stop - fit.start)):
        raise NoModeFoundError("no mode found: the signal drifts or decays without oscillating")
    if abs(omega.real) < _SIGNIFICANCE * radius:
        raise NoModeFoundError("no mode found: shot noise leaves the frequency undetermined")
