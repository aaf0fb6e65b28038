"""A problem, a scheme and a readout together: for each sample time, a circuit and its scores."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np

from qnr_kernels.arrays import Numbers
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.preparation import preparing
from qnr_kernels.kernels.scheme import AnyRequest, Scheme
from qnr_kernels.options.parts import Sampling
from qnr_kernels.physics.labels import Labels
from qnr_kernels.physics.signal import Sample
from qnr_kernels.problems.observation import Observation
from qnr_kernels.problems.problem import Problem
from qnr_kernels.readouts.fit import ProblemFit
from qnr_kernels.readouts.readout import Readout
from qnr_kernels.readouts.script import Script, Start


@dataclass(frozen=True)
class Experiment:
    """Exact simulation, shots, device jobs, export and estimates all take this one value.

    No circuit is built until it is asked for, so the classical solver can take it too.
    """

    request: AnyRequest
    readout: Readout[Any]

    @property
    def problem(self) -> Problem:
        return cast(Problem, self.request.problem)

    @property
    def scheme(self) -> Scheme:
        return cast(Scheme, self.request.scheme)

    @property
    def evolves(self) -> bool:
        """False if only one part of the scheme is asked for, which is not read out."""
        return self.request.choices.kernel == "evolution"

    @property
    def labels(self) -> Labels:
        labels = self.problem.labels.but(tags=self.scheme.tags)
        return self.readout.labels(labels) if self.evolves else labels

    @cached_property
    def evolution(self) -> Evolution:
        """The scheme's, ending in the readout's gates and measurement."""
        return self.readout.attach(self.request.evolution)

    @cached_property
    def kernel(self) -> Kernel:
        """The circuit of the last time, or the one part that is asked for."""
        if self.evolves:
            return self.evolution.kernel()
        return self.scheme.kernels[self.request.choices.kernel].build(self.request)

    @cached_property
    def sampling(self) -> Sampling:
        case, feedback = self.request.case, self.evolves and self.evolution.feedback is not None
        defaults = {"protocol": "stepwise" if feedback else "coherent", **self.readout.options}
        return case.part(Sampling, **{k: v for k, v in defaults.items() if k not in case.given})

    @property
    def stepwise(self) -> bool:
        """Whether the state is read out and prepared again after each step."""
        return self.sampling.protocol == "stepwise"

    @cached_property
    def initial(self) -> Numbers:
        return self.evolution.initial_fields()

    def amplitudes(self, fields: Numbers | None = None) -> Numbers:
        """Those of some fields, or the initial ones. They are complex if they will become so."""
        amplitudes = self.evolution.encode(self.initial if fields is None else fields)
        return np.asarray(amplitudes, dtype=complex if self.evolution.is_complex else None)

    def scripts(
        self, fields: Numbers | None = None, *, stepwise: bool | None = None
    ) -> dict[str, Script]:
        """The circuits that shots are taken of, by the readout's setting.

        Stepwise they start from some fields, by default the initial ones. The protocol is the
        case's, unless `stepwise` says otherwise.
        """
        evolution, measured = self.evolution, self.evolution.measured
        method, feedback = self.request.recipe.preparation, evolution.feedback
        lead = [evolution.preparation]
        if self.stepwise if stepwise is None else stepwise:
            lead = [preparing(self.amplitudes(fields), measured.axes, measured.wires, method)]
        loop, endings = evolution.step, evolution.last_steps
        if feedback is not None:
            endings = (loop := feedback.step(self.initial if fields is None else fields),)
        elif evolution.opening is not None:
            lead.append(evolution.opening)
        traced = feedback is not None and feedback.traced
        plain = Script(tuple(lead), loop, endings, measured, traced)
        start = Start(lambda: self.amplitudes(fields), method)
        return self.readout.scripts(plain, start, self.sampling)

    def observe(self, samples: Iterable[Sample]) -> Observation:
        return self.readout.observe(self.problem, samples)

    @property
    def fit(self) -> ProblemFit:
        return self.readout.fit(self.problem)

    def reference(self) -> Observation | None:
        """The classical solver's signal on a fine grid, if it has one for this readout."""
        return self.problem.reference() if self.readout.solvable else None
