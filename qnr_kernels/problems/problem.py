"""What a kind of problem supplies: its settings, its signal and its judge."""

import math
from abc import ABC
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from qnr_kernels.analysis.modes import ModeFit, fit_modes
from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.options.case import Case
from qnr_kernels.options.problem import ProblemOptions
from qnr_kernels.physics.discretisation import Discretisation, Noise
from qnr_kernels.physics.grid import Grid
from qnr_kernels.physics.labels import Labels
from qnr_kernels.physics.lags import Ringing
from qnr_kernels.physics.signal import Sample, Signal, Snapshot
from qnr_kernels.problems.observation import Observation


class RunCost(NamedTuple):
    """Roughly what a simulation takes on one core, to within a factor of three."""

    seconds: float = 0.0
    memory_bytes: float = 0.0
    """Zero where a limit on the grid qubits keeps it small."""


@dataclass(frozen=True)
class Problem(ABC):
    """A subclass is a kind of problem: some models that share equations. An instance is one.

    The least that a kind gives is its `models`, its `observer_weights` and, to be judged by, an
    `exact_frequency` or a `reference`.
    """

    models: ClassVar[Mapping[str, str]]
    """Names and summaries, the default first."""
    options: ClassVar[frozenset[str]] = frozenset()
    """The options that it takes and some other kind does not."""
    implied_by: ClassVar[frozenset[str]] = frozenset()
    """Those of its options that choose it when no model is named."""
    readout: ClassVar[str] = "field"
    """The default."""
    dimensions: ClassVar[int] = 1
    """The grid's axes. The case's grid qubits are those of one."""

    # Stating the problem. The readout picks one of these two.

    @classmethod
    def at_observer(cls, case: Case, discretisation: Discretisation) -> Self:
        """With the defaults that suit a signal at the observer. Nonsense is refused."""
        return cls()

    @classmethod
    def as_autocorrelation(cls, case: Case, discretisation: Discretisation, noise: Noise) -> Self:
        """With those that suit an autocorrelation. Its times are then lags."""
        if case.kernel == "evolution":
            raise NotApplicableError(
                "the overlap readout needs a scheme that one gate runs backward, and this model "
                "has none; use --readout field"
            )
        return cls.at_observer(case, discretisation)

    def require_stable(self) -> None:  # noqa: B027 (most kinds have nothing to check)
        """Refuse a problem that cannot ring down, if it takes a calculation to tell."""

    @property
    def filled(self) -> Mapping[str, object]:
        """The options whose defaults it has filled in."""
        return {}

    @property
    def labels(self) -> Labels:
        return Labels()

    @property
    def warnings(self) -> list[str]:
        """What a user should know of how the input was read."""
        return []

    @classmethod
    def idle_options(cls, case: Case) -> Mapping[str, str]:
        """Those of its options that have no effect on a case, each with the reason."""
        return {}

    # The signal.

    def observer_weights(self, grid: Grid) -> Numbers:
        """The signal as a weight on each field at each site. They may be complex."""
        raise NotApplicableError("this model's signal is not a weighted sum of its fields")

    def signal_of(self, times: Reals, sums: Numbers) -> Numbers:
        """A signal that is judged whole may be any linear map, over time, of the weighted sums."""
        return sums

    def observe(self, snapshots: Iterable[Snapshot]) -> Observation:
        """The signal in a stream of fields."""
        times, sums = list[float](), []
        for snapshot in snapshots:
            if not times:
                weights = self.observer_weights(snapshot.grid)
                near = np.nonzero(weights)
            times.append(snapshot.time)
            sums.append(weights[near] @ snapshot.fields[near])
        return Observation(Signal(np.array(times), self.signal_of(np.array(times), np.array(sums))))

    def shown(self, fields: Numbers) -> Reals:
        """The field that a spacetime diagram shows."""
        return np.asarray(fields[0].real)

    @property
    def ringing(self) -> Ringing:
        """Of an autocorrelation, which lags hold the ringdown."""
        raise NotApplicableError("this model's signal is no autocorrelation")

    def fit(self, observation: Observation, *, noisy: bool = False) -> ModeFit:
        """The modes of a signal at the observer. It raises NoModeFoundError if there is none."""
        return fit_modes(observation.signal, noiseless=not noisy, cutoff=observation.cutoff)

    def signal_warnings(self, observation: Observation, *, noisy: bool) -> list[str]:
        """A sentence for each plain reason, known without a fit, not to trust a frequency."""
        return []

    # The judge.

    def exact_frequency(self) -> complex | None:
        """The fundamental by Leaver's method or a closed form, if there is one."""
        return None

    def solve(self) -> Iterator[Sample]:
        """The classical solver on the case's grid: its fields, or their autocorrelation."""
        raise NotApplicableError("this model has no classical solver; use --engine structured")

    def reference(self) -> Observation | None:
        """The classical solver's signal, on a grid fine enough to judge the case by."""
        return None

    @property
    def solver_cutoff(self) -> float:
        """The highest frequency that `solve` carries."""
        return math.inf

    @property
    def solver_cost(self) -> RunCost:
        return RunCost()

    @property
    def reference_cost(self) -> RunCost:
        return RunCost()


def given_settings(case: Case) -> dict[str, float]:
    """The pulse, the domain and the times, as far as the case sets them."""
    values = {name: getattr(case, name) for name in ProblemOptions.model_fields}
    return {name: value for name, value in values.items() if value is not None}


def as_options(settings: object) -> dict[str, float]:
    """The options that give those settings in full."""
    return {name: getattr(settings, name) for name in ProblemOptions.model_fields}
