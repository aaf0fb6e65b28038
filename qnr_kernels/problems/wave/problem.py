"""∂t²u = ∂x²u − V(x)u as a problem: at an observer, or as an autocorrelation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from types import MappingProxyType
from typing import Self

import numpy as np

from qnr_kernels.analysis.modes import ModeFit, fit_modes
from qnr_kernels.arrays import Reals
from qnr_kernels.classical.master import GRID_CUTOFF, REFERENCE_QUBITS, solve_master
from qnr_kernels.options.case import Case
from qnr_kernels.options.problem import MasterOptions
from qnr_kernels.physics import labels
from qnr_kernels.physics.discretisation import Discretisation, Noise
from qnr_kernels.physics.grid import Grid
from qnr_kernels.physics.lags import LagProblem
from qnr_kernels.physics.master import MasterProblem
from qnr_kernels.physics.potentials import PoschlTeller
from qnr_kernels.physics.signal import Mean, Signal, Snapshot
from qnr_kernels.problems.observation import Observation
from qnr_kernels.problems.problem import Problem, RunCost, as_options
from qnr_kernels.problems.wave import settings as stated
from qnr_kernels.problems.wave.checks import barrier_warnings

_MODELS = {
    "regge-wheeler": "Schwarzschild perturbations of spin 0, 1 or 2 (odd parity)",
    "zerilli": "Schwarzschild perturbations of spin 2, even parity",
    "poschl-teller": "a 1/cosh² barrier with modes in closed form",
    stated.CUSTOM: "your own --metric or --potential",
}
_SOLVER_SECONDS = 2e-9
"""For each site, in the time that light takes to cross a site."""


@dataclass(frozen=True)
class WaveOnLine(Problem):
    """The signal is u at the observer."""

    models = MappingProxyType(_MODELS)
    options = frozenset(MasterOptions.model_fields)

    settings: MasterProblem
    case: Case
    """With its model and that model's defaults."""

    @classmethod
    def at_observer(cls, case: Case, discretisation: Discretisation) -> Self:
        case = stated.with_model_defaults(case)
        return cls(stated.observer_settings(case), case)

    @classmethod
    def as_autocorrelation(
        cls, case: Case, discretisation: Discretisation, noise: Noise
    ) -> "WaveAutocorrelation":
        case = stated.with_model_defaults(case)
        return WaveAutocorrelation(stated.lag_settings(case, discretisation, noise), case)

    def require_stable(self) -> None:
        """A potential with a bound state has no superpotential."""
        stated.w_of(self.settings)

    @property
    def filled(self) -> Mapping[str, object]:
        model = {option: getattr(self.case, option) for option in ("model", *self.options)}
        return {**model, **as_options(self.settings)}

    @property
    def labels(self) -> labels.Labels:
        found = labels.MASTER
        if self.case.model == stated.CUSTOM or self.case.mass:
            found = found.but(frequency="ω", length_unit="the case's unit of length")
        if isinstance(self.settings.potential, PoschlTeller):
            return found.but(reference=labels.CLOSED_FORM)
        return found

    @property
    def warnings(self) -> list[str]:
        return stated.warnings_of(self.settings.potential)

    def observer_weights(self, grid: Grid) -> Reals:
        weights = np.zeros((1, grid.sites))
        sites, lagrange = grid.weights_at(self.settings.observer)
        weights[0, sites] = lagrange
        return weights

    def fit(self, observation: Observation, *, noisy: bool = False) -> ModeFit:
        return _fit(observation, self.settings.fit_start, self.settings.fit_stop, noisy)

    def signal_warnings(self, observation: Observation, *, noisy: bool) -> list[str]:
        return barrier_warnings(self.settings, self.case.grid_qubits, observation.signal.times)

    def exact_frequency(self) -> complex | None:
        return stated.exact_frequency(self.settings.potential)

    def solve(self) -> Iterator[Snapshot] | Iterator[Mean]:
        return solve_master(self.settings, self.case.grid_qubits)

    def reference(self) -> Observation:
        return _reference_at_observer(self.settings)

    @property
    def solver_cutoff(self) -> float:
        return GRID_CUTOFF / self.settings.grid(self.case.grid_qubits).spacing

    @property
    def solver_cost(self) -> RunCost:
        return self._cost(self.case.grid_qubits)

    @property
    def reference_cost(self) -> RunCost:
        return self._cost(REFERENCE_QUBITS)

    def _cost(self, qubits: int) -> RunCost:
        grid = self.settings.grid(qubits)
        return RunCost(_SOLVER_SECONDS * grid.sites * self.settings.final_time / grid.spacing)


@dataclass(frozen=True)
class WaveAutocorrelation(WaveOnLine):
    """The signal is C(τ) = ⟨u(0)|u(τ)⟩ / ⟨u(0)|u(0)⟩."""

    settings: LagProblem

    @property
    def warnings(self) -> list[str]:
        return [*super().warnings, *self.settings.warnings]

    @property
    def ringing(self) -> LagProblem:
        return self.settings

    def solve(self) -> Iterator[Mean]:
        return _autocorrelation(self.settings, self.case.grid_qubits)

    def reference(self) -> Observation:
        return _reference_autocorrelation(self.settings)


def _autocorrelation(settings: LagProblem, qubits: int) -> Iterator[Mean]:
    # The solver's samples cost nothing, and are interpolated.
    smooth = min(settings.pulse_width / 2, 0.5 / settings.rough_frequency.real)
    first = None
    for snapshot in solve_master(replace(settings, sample_interval=smooth), qubits):
        first = snapshot.fields if first is None else first
        yield Mean(snapshot.time, float(np.vdot(first, snapshot.fields) / np.vdot(first, first)))


# These are cached, because every case of a sweep is judged by the same reference.


@lru_cache(maxsize=32)
def _reference_at_observer(settings: MasterProblem) -> Observation:
    snapshots = solve_master(settings, REFERENCE_QUBITS)
    samples = [(s.time, s.grid.interpolate(s.fields[0], settings.observer)) for s in snapshots]
    return Observation(Signal(*np.array(samples).T))


@lru_cache(maxsize=32)
def _reference_autocorrelation(settings: LagProblem) -> Observation:
    # Its domain is half as long.
    return Observation.of_means(_autocorrelation(settings, REFERENCE_QUBITS - 1))


@lru_cache(maxsize=16)
def _fit(observation: Observation, start: float, stop: float, noisy: bool) -> ModeFit:
    signal, cutoff = observation.signal, observation.cutoff
    return fit_modes(signal, start, stop, noiseless=not noisy, cutoff=cutoff)
