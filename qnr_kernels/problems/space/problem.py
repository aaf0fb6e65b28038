"""A scalar field on a static spacetime, on a Cartesian mesh."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile
from types import MappingProxyType
from typing import Self

from qnr_kernels.classical.leaver import leaver_frequency
from qnr_kernels.classical.space import SpaceSolver
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.options.case import Case
from qnr_kernels.options.problem import ProblemOptions
from qnr_kernels.options.space import SpaceOptions
from qnr_kernels.physics import labels
from qnr_kernels.physics.discretisation import Discretisation, Noise
from qnr_kernels.physics.signal import Mean
from qnr_kernels.physics.space.geometry import Schwarzschild
from qnr_kernels.physics.space.problem import SpaceProblem
from qnr_kernels.problems.observation import Observation
from qnr_kernels.problems.problem import Problem, RunCost, given_settings
from qnr_kernels.problems.space.models import MODELS, spacetime_of

_MOST_ELL = 4
_EXACT_LAGS, _SAMPLED_LAGS = 28, 7
"""In each width of the barrier."""
_IDLE = {
    "amplitude": "an autocorrelation is the same for any height",
    "observer": "an autocorrelation has no observer",
    "domain_start": "the mesh reaches the origin, and its absorber follows the cells",
}


@dataclass(frozen=True)
class WaveInSpace(Problem):
    """The signal is the field's autocorrelation."""

    models = MappingProxyType(MODELS)
    options = frozenset({*SpaceOptions.model_fields, "ell", "mass"})
    implied_by = frozenset({"alpha", "psi"})
    readout = "overlap"
    dimensions = 3

    settings: SpaceProblem
    model_options: Mapping[str, object]
    lag_interval: float
    solved_classically: bool

    @classmethod
    def at_observer(cls, case: Case, discretisation: Discretisation) -> Self:
        if case.kernel == "evolution":
            raise NotApplicableError("the models in 3+1 have only --readout overlap")
        return cls.as_autocorrelation(case, discretisation, Noise())

    @classmethod
    def as_autocorrelation(cls, case: Case, discretisation: Discretisation, noise: Noise) -> Self:
        if not 1 <= (ell := 2 if case.ell is None else case.ell) <= _MOST_ELL:
            raise NotApplicableError(f"the models in 3+1 take --ell from 1 to {_MOST_ELL}")
        (spacetime, own), mesh = spacetime_of(case), case.mesh or "stretched"
        given = {k: value for k, value in given_settings(case).items() if k not in _IDLE}
        stretched = mesh == "stretched"
        settings = SpaceProblem.of(spacetime, ell, case.grid_qubits, stretched=stretched, **given)
        interval = settings.ray.width / _EXACT_LAGS
        if noise.shots is not None:
            interval = min(settings.ray.width / _SAMPLED_LAGS, 1.5 / settings.rough_frequency.real)
        options = {**own, "ell": ell, "mesh": mesh}
        return cls(settings, options, interval, case.engine == "classical")

    @property
    def filled(self) -> Mapping[str, object]:
        options = {k: getattr(self.settings, k) for k in ProblemOptions.model_fields.keys() - _IDLE}
        return {**options, **self.model_options}

    @property
    def labels(self) -> labels.Labels:
        if self.model_options.get("alpha") or self.model_options.get("mass"):
            return labels.SPACE.but(frequency="ω", length_unit="the case's unit of length")
        return labels.SPACE

    @classmethod
    def idle_options(cls, case: Case) -> Mapping[str, str]:
        return _IDLE

    @property
    def ringing(self) -> SpaceProblem:
        return self.settings

    def signal_warnings(self, observation: Observation, *, noisy: bool) -> list[str]:
        if self.settings.spherical or not noisy:
            return []
        return [
            "The fit of shots expects the overtones of one round hole, and on this spacetime can "
            "be off by a few per cent more than it says; compare it with --engine structured."
        ]

    def exact_frequency(self) -> complex | None:
        if isinstance(spacetime := self.settings.spacetime, Schwarzschild):
            return leaver_frequency(0, self.settings.ell) / spacetime.mass
        return None

    def solve(self) -> Iterator[Mean]:
        return SpaceSolver(self.settings).solve(self.lag_interval)

    def reference(self) -> Observation | None:
        return _reference(self._reference_settings) if self._reference_settings else None

    @property
    def solver_cost(self) -> RunCost:
        return _cost(self.settings)

    @property
    def reference_cost(self) -> RunCost:
        return _cost(self._reference_settings) if self._reference_settings else RunCost()

    @property
    def _reference_settings(self) -> SpaceProblem | None:
        """None where Leaver's value judges the case, or the solver is itself the case.

        The solver costs several times the walk, so a large case gets a coarser mesh.
        """
        if isinstance(self.settings.spacetime, Schwarzschild) or self.solved_classically:
            return None
        qubits = self.settings.qubits
        return self.settings.on_mesh(max(qubits - 1, min(qubits + 1, 5)))


def _cost(settings: SpaceProblem) -> RunCost:
    solver = SpaceSolver(settings)
    return RunCost(solver.seconds, solver.memory_bytes)


@lru_cache(maxsize=8)
def _reference(settings: SpaceProblem) -> Observation:
    """As far as the horizon's echo, after which it would be no better than the case."""
    solved = SpaceSolver(settings).solve(settings.ray.width / _EXACT_LAGS)
    means = takewhile(lambda mean: mean.time <= settings.echo_lag, solved)
    return Observation(Observation.of_means(means).signal, ringing=settings)
