"""The models in 3+1 as a family: their kernels, references and fit."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from itertools import takewhile
from types import MappingProxyType
from typing import Self

import numpy as np

from qnr_kernels.analysis.modes import ModeFit
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.methods.preparations import unit_vector
from qnr_kernels.classical.leaver import leaver_frequency
from qnr_kernels.classical.space import SpaceSolver
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution, Reversal
from qnr_kernels.kernels.family import (
    Family,
    KernelEntry,
    Observation,
    Observe,
    Scheme,
    Workload,
    problem_overrides,
    stepping_kernels,
)
from qnr_kernels.kernels.lags import worth_of_lags
from qnr_kernels.kernels.recipes import Recipe
from qnr_kernels.kernels.space.fit import fit_space
from qnr_kernels.kernels.space.models import MODELS, spacetime_of
from qnr_kernels.kernels.space.walk import SpaceWalk
from qnr_kernels.options.case import Case
from qnr_kernels.options.parts import Choices, Run
from qnr_kernels.options.problem import ProblemOptions
from qnr_kernels.options.space import SpaceOptions
from qnr_kernels.physics import labels
from qnr_kernels.physics.grid import Grid
from qnr_kernels.physics.signal import Mean, Signal, Snapshot
from qnr_kernels.physics.space.geometry import Schwarzschild
from qnr_kernels.physics.space.loading import Loading
from qnr_kernels.physics.space.plane import Plane
from qnr_kernels.physics.space.problem import SpaceProblem

_MOST_ELL = 4
_SITE_STEPS_A_SECOND, _LOADED_SITES_A_SECOND = 2e8, 1e6
_BYTES_A_SITE = 8 * 7
"""Six arrays, and the absorber's own amplitudes."""
_EXACT_LAGS, _SAMPLED_LAGS = 28, 7
"""In each width of the barrier."""

_IDLE = {
    "amplitude": "an autocorrelation is the same for any height",
    "observer": "an autocorrelation has no observer",
    "domain_start": "the mesh reaches the origin, and its absorber follows the cells",
}
_PREPARING = ("preparation", "evolution")
_VARIANTS = ({"mesh": "uniform"}, {"model": "binary-3d", "ell": 3})
_KERNELS = {
    "preparation": KernelEntry(
        lambda of: of.walk("preparation").preparation(), "the initial pulse", "preparation"
    ),
    "lapse": KernelEntry(
        lambda of: of.walk("rotation").lapse(), "the rotation that sets the speed", "rotation"
    ),
    "advection": KernelEntry(
        lambda of: of.walk("advection").advection(), "the move along three axes", "advection"
    ),
    "reflection": KernelEntry(
        lambda of: of.walk().reflection(), "the reflection about the coin at rest"
    ),
    "leakage": KernelEntry(
        lambda of: of.walk("rotation").leakage(), "the absorber at each horizon", "rotation"
    ),
    **stepping_kernels(_VARIANTS, _VARIANTS[:1]),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class _Solved(Observation):
    problem: SpaceProblem
    """The reference has a mesh of its own, and so its own echo from the horizon."""


@lru_cache(maxsize=8)
def _reference(problem: SpaceProblem) -> _Solved:
    """As far as the horizon's echo, after which it would be no better than the case."""
    solved = SpaceSolver(problem).solve(problem.ray.width / _EXACT_LAGS)
    means = takewhile(lambda mean: mean.time <= problem.echo_lag, solved)
    return _Solved(Signal(*np.array([(m.time, m.value) for m in means]).T), problem=problem)


@dataclass(frozen=True)
class SpaceFamily(Family):
    """A scalar field on a static spacetime, on a Cartesian mesh."""

    models = MappingProxyType(MODELS)
    schemes = MappingProxyType(
        {"szegedy": Scheme(summary="the lapse subroutine with a reflection for its measurement")}
    )
    kernels = MappingProxyType(_KERNELS)
    options = frozenset({*SpaceOptions.model_fields, "ell", "mass"})
    implied_by = frozenset({"alpha", "psi"})
    readout = "overlap"
    dimensions = 3

    problem: SpaceProblem
    run: Run
    model_options: Mapping[str, object]
    _walks: dict[str | None, SpaceWalk] = field(default_factory=dict, compare=False, repr=False)
    """Kept, because it takes seconds to fit a profile's arithmetic."""

    @classmethod
    def of(cls, case: Case, choices: Choices, *, lags: bool) -> Self:
        if not lags and case.kernel == "evolution":
            raise NotApplicableError("the models in 3+1 have only --readout overlap")
        if case.trotter_slices != 1:
            raise NotApplicableError("this walk moves by whole sites, so it has one Trotter slice")
        if not 1 <= (ell := 2 if case.ell is None else case.ell) <= _MOST_ELL:
            raise NotApplicableError(f"the models in 3+1 take --ell from 1 to {_MOST_ELL}")
        (spacetime, own), mesh = spacetime_of(case), case.mesh or "stretched"
        given = {k: value for k, value in problem_overrides(case).items() if k not in _IDLE}
        stretched = mesh == "stretched"
        problem = SpaceProblem.of(spacetime, ell, case.grid_qubits, stretched=stretched, **given)
        return cls(choices, problem, case.part(Run), {**own, "ell": ell, "mesh": mesh})

    @property
    def filled(self) -> Mapping[str, object]:
        options = {k: getattr(self.problem, k) for k in ProblemOptions.model_fields.keys() - _IDLE}
        return {**super().filled, **options, **self.model_options}

    @property
    def labels(self) -> labels.Labels:
        if self.model_options.get("alpha") or self.model_options.get("mass"):
            return labels.SPACE.but(frequency="ω", length_unit="the case's unit of length")
        return labels.SPACE

    @property
    def facts(self) -> Mapping[str, object]:
        if self.run.engine == "classical" or self.choices.kernel not in _PREPARING:
            return {}
        walk = self.walk(_KERNELS[self.choices.kernel].part)
        return {"preparation_probability": walk.preparation_probability}

    def idle_options(self) -> Mapping[str, str]:
        return _IDLE if self.draws else {**_IDLE, "spacetime": "only the structured engine draws"}

    @cached_property
    def loading(self) -> Loading:
        return Loading(self.problem)

    def walk(self, part: str | None = None) -> SpaceWalk:
        """For the kernel that is one `part`, or else for a step."""
        if part not in self._walks:
            self._walks[part] = self._new_walk(part)
        return self._walks[part]

    def _new_walk(self, part: str | None) -> SpaceWalk:
        loading, step = self.loading, self.loading.time_step
        signs = tuple(line.wall_sign for line in self.problem.lines)
        leaks = (loading.leakage(step), loading.leakage(step / 2))
        recipe = Recipe.of(self.choices, part)
        return SpaceWalk(self.problem.qubits, signs, loading.lapse, leaks, loading.pulse, recipe)

    def build_evolution(self) -> Evolution:
        walk, problem = self.walk(), self.problem
        interval = problem.ray.width / _EXACT_LAGS
        if self.run.engine == "sampler":
            interval = min(problem.ray.width / _SAMPLED_LAGS, 1.5 / problem.rough_frequency.real)
        return Evolution(
            grid=Grid(0, problem.domain_stop, problem.qubits, centred=True),
            time_step=self.loading.time_step,
            final_time=problem.final_time,
            sample_interval=interval,
            initial_fields=lambda: unit_vector(walk.pulse.amplitudes)[None],
            encode=lambda fields: np.pad(fields, ((0, (1 << len(walk.coin)) - 1), (0, 0))),
            decode=lambda amplitudes: np.real(amplitudes[:1]),
            preparation=Kernel((walk.preparation(),), coin_qubits=len(walk.coin)),
            step=walk.step(),
            reversal=Reversal(walk.coin, endings=(walk.last_step(),)),
            worth=partial(worth_of_lags, problem),
        )

    @property
    def solver(self) -> SpaceSolver:
        """The classical solver on the case's own mesh."""
        return SpaceSolver(self.problem)

    def workload(self, engine: str) -> Workload | None:
        if engine == "classical":
            seconds, memory = self.solver.seconds, self.solver.memory_bytes
        elif engine == "structured":
            sites, steps = self.solver.sites, self.problem.final_time / 2 / self.loading.time_step
            seconds = sites * (steps / _SITE_STEPS_A_SECOND + 1 / _LOADED_SITES_A_SECOND)
            memory = _BYTES_A_SITE * sites
        else:
            return None
        if self._reference_problem is None:
            return Workload(seconds, memory)
        reference = SpaceSolver(self._reference_problem)
        return Workload(seconds + reference.seconds, max(memory, reference.memory_bytes))

    def own_samples(self, engine: str, evolution: Evolution) -> Iterator[Mean]:
        if engine == "classical":
            return self.solver.solve(2 * evolution.sample_interval)
        from qnr_kernels.kernels.space.running import walked

        return walked(self.walk(), evolution, Plane(self.loading) if self.run.spacetime else None)

    @property
    def draws(self) -> bool:
        return self.run.engine == "structured"

    def observe(self, snapshots: Iterable[Snapshot]) -> Observation:
        raise NotApplicableError("the models in 3+1 have only --readout overlap")

    @property
    def _reference_problem(self) -> SpaceProblem | None:
        """None where Leaver's value judges the case, or the solver is itself the case.

        The solver costs several times the walk, so a large case gets a coarser mesh.
        """
        if isinstance(self.problem.spacetime, Schwarzschild) or self.run.engine == "classical":
            return None
        qubits = self.problem.qubits
        return self.problem.on_mesh(max(qubits - 1, min(qubits + 1, 5)))

    def reference(self, observe: Observe) -> Observation | None:
        return None if self._reference_problem is None else _reference(self._reference_problem)

    def fit(self, observation: Observation, *, noisy: bool = False) -> ModeFit:
        problem = observation.problem if isinstance(observation, _Solved) else self.problem
        return fit_space(problem, observation, noisy=noisy)

    def doubts(self, observation: Observation) -> list[str]:
        if self.problem.spherical or self.run.engine != "sampler":
            return []
        return [
            "The fit of shots expects the overtones of one round hole, and on this spacetime can "
            "be off by a few per cent more than it says; compare it with --engine structured."
        ]

    @property
    def weighs_noise(self) -> bool:
        return True

    def exact_frequency(self) -> complex | None:
        if isinstance(spacetime := self.problem.spacetime, Schwarzschild):
            return leaver_frequency(0, self.problem.ell) / spacetime.mass
        return None
