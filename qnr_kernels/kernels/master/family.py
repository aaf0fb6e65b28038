"""The master equations as a family: their kernels, references and fit."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from types import MappingProxyType

import numpy as np

from qnr_kernels.analysis.modes import ModeFit, fit_modes
from qnr_kernels.classical.leaver import leaver_frequency
from qnr_kernels.classical.master import GRID_CUTOFF, REFERENCE_QUBITS, solve_master
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.family import Family, KernelEntry, Observation, problem_options
from qnr_kernels.kernels.master import schemes
from qnr_kernels.kernels.master.problems import CUSTOM, problem_of, with_model_defaults
from qnr_kernels.kernels.master.walk import Walk
from qnr_kernels.kernels.recipes import Recipe
from qnr_kernels.options.case import Case
from qnr_kernels.options.problem import MasterOptions
from qnr_kernels.physics.master import MasterProblem
from qnr_kernels.physics.potentials import PoschlTeller
from qnr_kernels.physics.signal import Signal, Snapshot
from qnr_kernels.physics.superpotential import superpotential

_MODELS = {
    "regge-wheeler": "Schwarzschild perturbations of spin 0, 1 or 2 (odd parity)",
    "zerilli": "Schwarzschild perturbations of spin 2, even parity",
    "poschl-teller": "a 1/cosh² barrier with modes in closed form",
    CUSTOM: "the table or function given as --potential",
}
_SCHEMES = {
    "walk": "the unitary walk; second order; coherent",
    "spectral": "Trotter slices of order 2 or 4, shifting in the Fourier basis; coherent",
    "sublattice": "one sublattice of the walk, as accurate as one more grid qubit; coherent",
    "stretched": "sublattice, on a grid stretched to make the frequencies fourth order; coherent",
}
_STEP_VARIANTS = (
    {"scheme": "sublattice"},
    {"scheme": "spectral", "trotter_slices": 2},
    {"scheme": "spectral", "trotter_order": 4},
    {"scheme": "stretched"},
)


def _walk(case: Case, part: str | None = None) -> Walk:
    problem = problem_of(case)
    hop = schemes.SUBLATTICE_HOP if case.scheme == "stretched" else 0.0
    return Walk(problem, problem.grid(case.grid_qubits), Recipe.of(case, part), hop)


def _stages(case: Case, walk: Walk) -> list[schemes.Stage]:
    if case.scheme == "spectral":
        return schemes.spectral_stages(walk, case.trotter_order or 2, case.trotter_slices)
    if case.scheme in ("sublattice", "stretched"):
        return schemes.sublattice_stages(walk)
    return schemes.walk_stages(walk)


def _evolution(case: Case) -> Evolution:
    # A recipe's whole-site cascades cannot make the spectral scheme's fractional shifts.
    if case.scheme == "spectral":
        case = case.replace(advection_method=case.advection_method or "qft")
    walk = _walk(case)
    return schemes.evolution(walk, _stages(case, walk))


_KERNELS = {
    "preparation": KernelEntry(
        lambda case: _walk(case, "preparation").preparation(), "the initial pulse", "preparation"
    ),
    "advection": KernelEntry(
        lambda case: _stages(case, _walk(case, "advection"))[-1].advection,
        "the shift that the coin directs",
        "advection",
        variants=_STEP_VARIANTS[:2],
    ),
    "coin": KernelEntry(
        lambda case: _walk(case, "rotation").coin(), "the site-dependent rotation", "rotation"
    ),
    "u2-coin": KernelEntry(
        lambda case: _walk(case, "rotation").general_coin(), "the general U(2) coin", "rotation"
    ),
    "step": KernelEntry(
        lambda case: _evolution(case).step, "one time step", variants=_STEP_VARIANTS
    ),
    "evolution": KernelEntry(
        lambda case: _evolution(case).kernel(),
        "preparation, every step and the measurement",
        variants=_STEP_VARIANTS,
    ),
}


def _observe(observer: float, snapshots: Iterable[Snapshot]) -> Observation:
    samples = [(s.time, float(s.grid.interpolate(s.fields[0], observer))) for s in snapshots]
    return Observation(Signal(*np.array(samples).T))


@lru_cache(maxsize=32)
def _reference(problem: MasterProblem) -> Observation:
    return _observe(problem.observer, solve_master(problem, REFERENCE_QUBITS))


@lru_cache(maxsize=16)
def _fit(
    observation: Observation, start: float | None, stop: float | None, noiseless: bool
) -> ModeFit:
    """Cached, because every case of a sweep is judged by the same reference."""
    return fit_modes(
        observation.signal, start, stop, noiseless=noiseless, cutoff=observation.cutoff
    )


class MasterFamily(Family):
    """Wave equations with a potential barrier, which carry the true quasinormal modes."""

    models = MappingProxyType(_MODELS)
    schemes = MappingProxyType(_SCHEMES)
    kernels = MappingProxyType(_KERNELS)
    options = frozenset({*MasterOptions.model_fields, "trotter_order"})

    def resolve(self, case: Case) -> Case:
        case = with_model_defaults(case)
        scheme = case.scheme or "walk"
        if scheme != "spectral" and (case.trotter_slices != 1 or case.trotter_order == 4):
            raise NotApplicableError(
                f"the {scheme} scheme moves by whole sites, so it has one second-order Trotter "
                "slice; use --scheme spectral"
            )
        problem = problem_of(case)
        superpotential(problem)
        order = case.trotter_order or 2
        return case.replace(scheme=scheme, trotter_order=order, **problem_options(problem))

    def evolution(self, case: Case) -> Evolution:
        return _evolution(case)

    def solve(self, case: Case) -> Iterator[Snapshot]:
        return solve_master(problem_of(case), case.grid_qubits)

    def observe(self, case: Case, snapshots: Iterable[Snapshot]) -> Observation:
        problem = problem_of(case)
        observation = _observe(problem.observer, snapshots)
        if case.engine != "classical":
            return observation
        return replace(observation, cutoff=GRID_CUTOFF / problem.grid(case.grid_qubits).spacing)

    def reference(self, case: Case) -> Observation:
        return _reference(problem_of(case))

    def fit(self, case: Case, observation: Observation) -> ModeFit:
        return _fit(observation, case.fit_start, case.fit_stop, case.engine != "sampler")

    def exact_frequency(self, case: Case) -> complex | None:
        potential = problem_of(case).potential
        if isinstance(potential, PoschlTeller):
            return potential.frequency()
        if case.spin is None or case.ell is None:
            return None
        return leaver_frequency(case.spin, case.ell)
