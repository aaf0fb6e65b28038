"""What a scheme supplies: the circuits that solve some kinds of problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.recipes import PART_METHODS, RECIPES, Recipe
from qnr_kernels.options.case import Case
from qnr_kernels.options.parts import Choices
from qnr_kernels.physics.discretisation import Discretisation
from qnr_kernels.problems.problem import Problem

Variant = Mapping[str, object]
SomeScheme = TypeVar("SomeScheme", bound="Scheme")
SomeProblem = TypeVar("SomeProblem", bound=Problem)


@dataclass(frozen=True, eq=False)
class Request(Generic[SomeScheme, SomeProblem]):
    """One scheme, asked for the circuits of one problem."""

    scheme: SomeScheme
    problem: SomeProblem
    choices: Choices
    case: Case
    """As the scheme completed it, for the scheme's own options."""

    @cached_property
    def recipe(self) -> Recipe:
        """The method of each primitive, in the kernel that is asked for."""
        return Recipe.of(self.choices, self.scheme.kernels[self.choices.kernel].part)

    @cached_property
    def evolution(self) -> Evolution:
        return self.scheme.evolution(self)


AnyRequest = Request[Any, Any]


@dataclass(frozen=True)
class KernelEntry:
    """A kernel as the command line, sweeps, benchmarks and tests find it."""

    build: Callable[[AnyRequest], Kernel]
    summary: str
    part: str | None = None
    """The primitive whose methods --method names, or None if it names a recipe."""
    extra_methods: tuple[str, ...] = ()
    """Exact methods that the kernel itself provides."""
    variants: tuple[Variant, ...] = ()
    """Options that change its circuit in kind. Tests and benchmarks cover each set."""

    def methods(self) -> dict[str, bool]:
        """Each value of --method, and whether it is exact."""
        if self.part is None:
            return dict.fromkeys((*RECIPES, *self.extra_methods), True)
        registered = {name: m.exact for name, m in PART_METHODS[self.part].methods.items()}
        return registered | dict.fromkeys(self.extra_methods, True)


def stepping_kernels(
    steps: Iterable[Variant] = (), evolutions: Iterable[Variant] = ()
) -> dict[str, KernelEntry]:
    """The two kernels that every scheme has, with their variants."""
    return {
        "step": KernelEntry(lambda of: of.evolution.step, "one time step", variants=tuple(steps)),
        "evolution": KernelEntry(
            lambda of: of.evolution.kernel(),
            "preparation, every step and the measurement",
            variants=tuple(evolutions),
        ),
    }


@dataclass(frozen=True, kw_only=True)
class Scheme(ABC):
    """An algorithm. The least that a subclass gives is `solves` and `evolution`."""

    solves: ClassVar[tuple[type[Problem], ...]]
    kernels: ClassVar[Mapping[str, KernelEntry]] = stepping_kernels()
    """The parts that can be costed alone."""
    options: ClassVar[frozenset[str]] = frozenset()
    """The options that it takes and some other scheme does not."""

    summary: str
    implied_by: frozenset[str] = frozenset()
    """The options that choose it when no scheme is named."""
    refinements: tuple[Variant, ...] = ({},)
    """The settings, besides the grid, that a search for an accuracy should try."""
    tags: tuple[str, ...] = ()
    """Which of the report's figures its cases belong in."""

    @abstractmethod
    def evolution(self, request: AnyRequest) -> Evolution:
        """The circuit of each time."""

    def completed(self, case: Case) -> Case:
        """The case with the defaults of the scheme's own options. Nonsense is refused."""
        if case.trotter_slices != 1:
            raise NotApplicableError(f"the {case.scheme} scheme has one Trotter slice")
        return case

    def discretisation(self, case: Case) -> Discretisation:
        return Discretisation(1 << case.grid_qubits)

    @classmethod
    def names(cls) -> Mapping[str, Iterable[str]]:
        """The values of those of its options that name something."""
        return {}

    def idle_options(self, case: Case) -> Mapping[str, str]:
        """Those of its options that have no effect on a case, each with the reason."""
        if (case.kernel, case.engine) != ("evolution", "classical"):
            return {}
        return dict.fromkeys(("scheme", *self.options), "the classical solver has its own scheme")

    def facts(self, request: AnyRequest) -> Mapping[str, object]:
        """Further fields of the record, which are known without a run."""
        return {}
