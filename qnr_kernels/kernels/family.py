"""What a family of models must supply for its kernels to be costed, run and judged."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from qnr_kernels.analysis.modes import ModeFit
from qnr_kernels.analysis.paper_bins import BinSeries
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.recipes import PART_METHODS, RECIPES
from qnr_kernels.options.case import Case
from qnr_kernels.options.problem import ProblemOptions
from qnr_kernels.physics.signal import Signal, Snapshot


@dataclass(frozen=True)
class KernelEntry:
    """A kernel as the command line, sweeps, benchmarks and tests find it."""

    build: Callable[[Case], Kernel]
    summary: str
    part: str | None = None
    """The primitive whose methods --method names, or None if it names a recipe."""
    extra_methods: tuple[str, ...] = ()
    """Exact methods that the kernel itself provides."""
    variants: tuple[Mapping[str, object], ...] = ()
    """Options that change its circuit in kind. Tests and benchmarks cover each set."""

    def methods(self) -> dict[str, bool]:
        """Each value of --method, and whether it is exact."""
        if self.part is None:
            return dict.fromkeys((*RECIPES, *self.extra_methods), True)
        registered = {name: m.exact for name, m in PART_METHODS[self.part].methods.items()}
        return registered | dict.fromkeys(self.extra_methods, True)


@dataclass(frozen=True, eq=False)
class Observation:
    """What is kept of an evolution."""

    signal: Signal
    bins: BinSeries | None = None
    """The fields round the observer, for a family whose fit needs more than the signal."""
    monitors: Mapping[str, object] = field(default_factory=dict)
    """Further fields of the record."""
    cutoff: float = math.inf
    """The grid's highest frequency, where that is below the sampling's."""


class Family(ABC):
    """Models that share their equations, schemes and kernels. Its methods take resolved cases."""

    models: Mapping[str, str]
    schemes: Mapping[str, str]
    """Names and summaries, the default first."""
    kernels: Mapping[str, KernelEntry]
    options: frozenset[str]
    """The options that no other family takes."""

    @abstractmethod
    def resolve(self, case: Case) -> Case:
        """Fill in the defaults that depend on the model, and refuse what makes no sense."""

    @abstractmethod
    def evolution(self, case: Case) -> Evolution: ...

    @abstractmethod
    def solve(self, case: Case) -> Iterator[Snapshot]:
        """The classical solver's evolution on the case's grid."""

    @abstractmethod
    def observe(self, case: Case, snapshots: Iterable[Snapshot]) -> Observation: ...

    @abstractmethod
    def reference(self, case: Case) -> Observation:
        """The classical solver's answer on a grid fine enough to judge the case by."""

    @abstractmethod
    def fit(self, case: Case, observation: Observation) -> ModeFit:
        """The modes of an observation, as Mω. It raises NoModeFoundError if there is none."""

    @abstractmethod
    def exact_frequency(self, case: Case) -> complex | None:
        """The fundamental by Leaver's method or a closed form, if there is one."""


def problem_overrides(case: Case) -> dict[str, float]:
    """The fields of the problem that the case sets."""
    values = {name: getattr(case, name) for name in ProblemOptions.model_fields}
    return {name: value for name, value in values.items() if value is not None}


def problem_options(problem: object) -> dict[str, float]:
    """The options that describe a problem in full."""
    return {name: getattr(problem, name) for name in ProblemOptions.model_fields}
