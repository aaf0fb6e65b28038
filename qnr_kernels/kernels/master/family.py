"""The master equations as a family: their kernels, references and fit."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from types import MappingProxyType
from typing import Self

import numpy as np

from qnr_kernels.analysis.modes import ModeFit, fit_modes
from qnr_kernels.arrays import Reals
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.classical.master import GRID_CUTOFF, REFERENCE_QUBITS, solve_master
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.family import (
    Family,
    KernelEntry,
    Observation,
    Observe,
    problem_options,
    problem_overrides,
    stepping_kernels,
)
from qnr_kernels.kernels.lags import finely_sampled, fit_lags, worth_of_lags
from qnr_kernels.kernels.master import problems
from qnr_kernels.kernels.master.doubts import barrier_doubts
from qnr_kernels.kernels.master.ring import on_ring, suits_ring
from qnr_kernels.kernels.master.schemes import SCHEMES, MasterScheme, Stage, evolution
from qnr_kernels.kernels.master.stretch import w_of
from qnr_kernels.kernels.master.walk import Walk
from qnr_kernels.kernels.recipes import Recipe
from qnr_kernels.options.case import Case
from qnr_kernels.options.parts import Choices
from qnr_kernels.options.problem import FARTHEST, MasterOptions
from qnr_kernels.physics import labels
from qnr_kernels.physics.lags import LagProblem
from qnr_kernels.physics.master import MasterProblem
from qnr_kernels.physics.overlap import Discretisation, Noise, lag_problem
from qnr_kernels.physics.potentials import PoschlTeller
from qnr_kernels.physics.signal import Signal, Snapshot

_MODELS = {
    "regge-wheeler": "Schwarzschild perturbations of spin 0, 1 or 2 (odd parity)",
    "zerilli": "Schwarzschild perturbations of spin 2, even parity",
    "poschl-teller": "a 1/cosh² barrier with modes in closed form",
    problems.CUSTOM: "your own --metric or --potential",
}

_VARIANTS = (
    {"scheme": "sublattice"},
    {"scheme": "spectral", "trotter_slices": 2},
    {"scheme": "spectral", "trotter_order": 4},
    {"scheme": "stretched"},
)

_KERNELS = {
    "preparation": KernelEntry(
        lambda of: of.walk("preparation").preparation(), "the initial pulse", "preparation"
    ),
    "advection": KernelEntry(
        lambda of: of.advection(), "the shift that the coin directs", "advection", (), _VARIANTS[:2]
    ),
    "coin": KernelEntry(
        lambda of: of.walk("rotation").coin(), "the site-dependent rotation", "rotation"
    ),
    "u2-coin": KernelEntry(
        lambda of: of.walk("rotation").general_coin(), "the general U(2) coin", "rotation"
    ),
    **stepping_kernels(_VARIANTS, _VARIANTS),
}


def _at_observer(observer: float, snapshots: Iterable[Snapshot]) -> Observation:
    samples = [(s.time, float(s.grid.interpolate(s.fields[0], observer))) for s in snapshots]
    return Observation(Signal(*np.array(samples).T))


def _lag_problem(case: Case, lattice: Discretisation, *, on_device: bool) -> LagProblem:
    if case.amplitude == 0:
        raise NotApplicableError("--amplitude 0 leaves nothing to evolve")
    noise = Noise(case.shots * case.repeats, on_device) if case.engine == "sampler" else Noise()
    problem = lag_problem(problems.potential_of(case), lattice, noise, **problem_overrides(case))
    if max(-problem.domain_start, problem.domain_stop, problem.final_time) > FARTHEST:
        raise NotApplicableError(
            f"this ringdown needs lengths or lags past the limit of {FARTHEST:g}; state it in a "
            "larger unit of length"
        )
    return problem


def _solved(problem: MasterProblem) -> MasterProblem:
    return finely_sampled(problem) if isinstance(problem, LagProblem) else problem


@lru_cache(maxsize=32)
def _reference(problem: MasterProblem, observe: Observe) -> Observation:
    # The domain of an autocorrelation is half as long.
    snapshots = solve_master(problem, REFERENCE_QUBITS - isinstance(problem, LagProblem))
    return observe(snapshots) if observe else _at_observer(problem.observer, snapshots)


@lru_cache(maxsize=16)
def _fit(observation: Observation, problem: MasterProblem, noisy: bool) -> ModeFit:
    """Cached, because every case of a sweep is judged by the same reference."""
    if isinstance(problem, LagProblem):
        return fit_lags(problem, observation, noisy=noisy)
    start, stop = problem.fit_start, problem.fit_stop
    return fit_modes(
        observation.signal, start, stop, noiseless=not noisy, cutoff=observation.cutoff
    )


@dataclass(frozen=True)
class MasterFamily(Family):
    """Wave equations with a potential barrier, which carry the true quasinormal modes."""

    models = MappingProxyType(_MODELS)
    schemes = MappingProxyType(SCHEMES)
    kernels = MappingProxyType(_KERNELS)
    options = frozenset({*MasterOptions.model_fields, "trotter_order"})

    problem: MasterProblem
    scheme: MasterScheme
    trotter_order: int
    classical: bool
    model_options: Mapping[str, object]

    @classmethod
    def of(cls, case: Case, choices: Choices, *, lags: bool) -> Self:
        case = problems.with_model_defaults(case)
        name, order = case.scheme or next(iter(SCHEMES)), case.trotter_order or 2
        if not SCHEMES[name].sliced and (case.trotter_slices, order) != (1, 2):
            raise NotApplicableError(
                f"the {name} scheme moves by whole sites, so it has one second-order Trotter "
                "slice; use --scheme spectral"
            )
        if lags:
            lattice = SCHEMES[name].lattice(case.grid_qubits, order, case.trotter_slices)
            problem: MasterProblem = _lag_problem(case, lattice, on_device=choices.on_device)
        else:
            problem = problems.problem_of(case)
        w_of(problem)  # Refuses a bound state, whichever engine is to run.
        own = {option: getattr(case, option) for option in ("model", *MasterOptions.model_fields)}
        own |= {"scheme": name, "trotter_order": order}
        return cls(choices, problem, SCHEMES[name], order, case.engine == "classical", own)

    @property
    def filled(self) -> Mapping[str, object]:
        return {**self.model_options, **problem_options(self.problem)}

    @property
    def labels(self) -> labels.Labels:
        found = labels.MASTER.but(tags=self.scheme.tags)
        if self.model_options["model"] == problems.CUSTOM or self.model_options["mass"]:
            found = found.but(frequency="ω", length_unit="the case's unit of length")
        if isinstance(self.problem.potential, PoschlTeller):
            return found.but(reference=labels.CLOSED_FORM)
        return found

    @property
    def warnings(self) -> list[str]:
        own = self.problem.warnings if isinstance(self.problem, LagProblem) else []
        return [*problems.notes_of(self.problem.potential), *own]

    def idle_options(self) -> Mapping[str, str]:
        if not self.classical:
            return {}
        return dict.fromkeys(("scheme", "trotter_order"), "the classical solver has its own scheme")

    def walk(self, part: str | None = None) -> Walk:
        choices = self.choices
        # A recipe's whole-site cascades cannot make fractional shifts.
        if self.scheme.sliced and part is None and choices.advection_method is None:
            choices = choices.model_copy(update={"advection_method": "qft"})
        grid = self.problem.grid(choices.grid_qubits)
        return Walk(self.problem, grid, Recipe.of(choices, part), self.scheme.stretch_hop)

    def _stages(self, walk: Walk) -> list[Stage]:
        return self.scheme.stages(walk, self.trotter_order, self.choices.trotter_slices)

    def advection(self) -> Kernel:
        return self._stages(self.walk("advection"))[-1].advection

    def build_evolution(self) -> Evolution:
        walk = self.walk()
        plain = evolution(walk, self._stages(walk), symmetric_halves=self.scheme.symmetric_halves)
        if not isinstance(self.problem, LagProblem):
            return plain
        plain = replace(plain, worth=partial(worth_of_lags, self.problem))
        return on_ring(walk, plain) if self.scheme.symmetric_halves and suits_ring(walk) else plain

    def solve(self) -> Iterator[Snapshot]:
        return solve_master(_solved(self.problem), self.choices.grid_qubits)

    def observe(self, snapshots: Iterable[Snapshot]) -> Observation:
        return _at_observer(self.problem.observer, snapshots)

    def signal_weights(self) -> Reals:
        grid = self.evolution.grid
        sites, lagrange = grid.weights_at(self.problem.observer)
        weights = np.zeros((2, grid.sites))
        weights[:, sites] = np.outer(self.evolution.decode(np.eye(2))[0], lagrange)
        return weights

    def reference(self, observe: Observe) -> Observation:
        return _reference(_solved(self.problem), observe)

    @property
    def cutoff(self) -> float:
        spacing = self.problem.grid(self.choices.grid_qubits).spacing
        return GRID_CUTOFF / spacing if self.classical else super().cutoff

    def fit(self, observation: Observation, *, noisy: bool = False) -> ModeFit:
        return _fit(observation, self.problem, noisy)

    def doubts(self, observation: Observation) -> list[str]:
        return barrier_doubts(self.problem, self.choices.grid_qubits, observation.signal.times)

    @property
    def weighs_noise(self) -> bool:
        return isinstance(self.problem, LagProblem)

    def exact_frequency(self) -> complex | None:
        return problems.exact_frequency(self.problem.potential)
