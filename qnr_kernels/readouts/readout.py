"""What every readout supplies. Engines, device jobs and estimates know a state only through it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar, Generic, TypeVar

from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.options.case import Case
from qnr_kernels.options.parts import Sampling
from qnr_kernels.physics.discretisation import Discretisation, Noise
from qnr_kernels.physics.labels import Labels
from qnr_kernels.physics.signal import Mean, Snapshot
from qnr_kernels.problems.observation import Observation
from qnr_kernels.problems.problem import Problem
from qnr_kernels.readouts.fit import ProblemFit
from qnr_kernels.readouts.reading import Reading
from qnr_kernels.readouts.script import Script, Start
from qnr_kernels.readouts.tally import PLAIN

Sample = TypeVar("Sample", Snapshot, Mean)


class Readout(ABC, Generic[Sample]):
    """The gates and measurements that end each circuit, the sample that they give, and its fit."""

    summary: ClassVar[str]
    options: ClassVar[Mapping[str, object]] = {}
    """The sampling options that no other readout takes, with their defaults."""
    idle_options: ClassVar[Mapping[str, str]] = {}
    """The problem's options that have no effect under it, each with the reason."""
    gives_fields: ClassVar[bool] = False
    """Whether the state can be prepared again, or drawn, from what it reads."""
    solvable: ClassVar[bool] = False
    """Whether the classical solver of the problem that it states gives the same samples."""

    def problem(
        self, kind: type[Problem], case: Case, discretisation: Discretisation, noise: Noise
    ) -> Problem:
        """The case's problem, with the pulse and the window that suit this readout."""
        return kind.at_observer(case, discretisation)

    def fit(self, problem: Problem) -> ProblemFit:
        return ProblemFit(problem)

    def time(self, evolution: Evolution, step: int) -> float:
        """Of the sample after some steps."""
        return evolution.time_of(step)

    def labels(self, of_problem: Labels) -> Labels:
        return of_problem

    @abstractmethod
    def attach(self, evolution: Evolution) -> Evolution:
        """The evolution with this readout's closing gates and measurement, if it can have them."""

    @abstractmethod
    def at_start(self, evolution: Evolution, fields: Numbers) -> Sample:
        """The sample of the initial data, which are known without a circuit."""

    @abstractmethod
    def exact(self, evolution: Evolution, step: int, amplitudes: Numbers, kept: float) -> Sample:
        """The sample of a closed state. `kept` is the logarithm of its chance to get so far."""

    @abstractmethod
    def spreads(self, problem: Problem, evolution: Evolution, samples: Sequence[Sample]) -> Reals:
        """The standard deviation of the signal at each sample step, if it came from one shot."""

    @abstractmethod
    def largest_readings(
        self, problem: Problem, evolution: Evolution, steps: Sequence[int]
    ) -> Reals:
        """The most that one shot can say the signal is, in size, after each of some steps."""

    def scripts(self, plain: Script, start: Start, sampling: Sampling) -> dict[str, Script]:
        """The circuits that the sampler runs, by setting."""
        return {PLAIN: plain}

    @abstractmethod
    def values(self, reading: Reading) -> Numbers:
        """What the shots of one sample time say."""

    def kept(self, reading: Reading) -> float:
        """The measured chance that the state passes post-selection."""
        return reading.share_kept(PLAIN)

    @abstractmethod
    def sampled(
        self, evolution: Evolution, reading: Reading, values: Numbers, kept: float
    ) -> Sample:
        """The sample of a reading's values."""

    @abstractmethod
    def observe(self, problem: Problem, samples: Iterable[Sample]) -> Observation: ...
