"""Einstein's equations in spherical symmetry, on a frozen Schwarzschild geometry."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from types import MappingProxyType
from typing import Self

import numpy as np

from qnr_kernels.analysis.modes import ModeFit
from qnr_kernels.arrays import Complexes, Numbers, Reals
from qnr_kernels.classical.webb import REFERENCE_QUBITS, solve_webb
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.options.case import Case
from qnr_kernels.physics.discretisation import Discretisation
from qnr_kernels.physics.grid import Grid
from qnr_kernels.physics.labels import Labels, webb_labels
from qnr_kernels.physics.signal import Signal, Snapshot
from qnr_kernels.physics.webb.derivative import derivative
from qnr_kernels.physics.webb.fields import K_T
from qnr_kernels.physics.webb.problem import LATE_TIME_PROBLEM, TORTOISE_PROBLEM, WebbProblem
from qnr_kernels.physics.webb.waveform import psi4_integral
from qnr_kernels.problems.observation import Observation
from qnr_kernels.problems.problem import Problem, RunCost, as_options, given_settings
from qnr_kernels.problems.webb import observation as observing

_SITES_A_WIDTH = 16
_FINEST_REFERENCE = 13
_FAINT = 1e-60
"""Scales any pulse into the linear limit."""
_SOLVER_SECONDS = 8e-9
"""For each site, in the time that light takes to cross a site."""
_OF_GAUGE = ("lapse_scale", "shift", "tilt", "dynamical_gauge")
_OF_FIT = ("fit", "fit_modes", "fit_smoothing", "fit_whole_signal")


@dataclass(frozen=True)
class WebbFields(Problem):
    """The signal is the paper's Ψ₄ = ∂t (δK_T − i δn_r) at the observer."""

    models = MappingProxyType({"webb": "the paper's four fields; its modes are not a black hole's"})
    options = frozenset({"mass", "late_time", *_OF_GAUGE, *_OF_FIT})

    settings: WebbProblem
    case: Case
    """With its fit filled in."""
    grid: Grid
    """That of the scheme's fields. The paper's fit takes its radial bins from it."""
    linear: bool
    """Whether the run drops the nonlinear terms."""

    @classmethod
    def at_observer(cls, case: Case, discretisation: Discretisation) -> Self:
        case = case.replace(fit=case.fit or ("pencil" if case.late_time else "damped-sine"))
        _require_sound_fit(case)
        settings = _settings(case, tortoise=discretisation.light_speed)
        grid = settings.grid(discretisation.sites.bit_length() - 1)
        return cls(settings, case, grid, discretisation.linear and case.engine != "classical")

    @property
    def filled(self) -> Mapping[str, object]:
        return {"fit": self.case.fit, **as_options(self.settings)}

    @property
    def labels(self) -> Labels:
        labels = webb_labels(tortoise=self.settings.tortoise)
        if self.case.mass is None:
            return labels
        unit = "the case's unit of length"
        return labels.but(length_unit=unit, signal_unit="1/length²", field="δK_T (1/length)")

    @classmethod
    def idle_options(cls, case: Case) -> Mapping[str, str]:
        fitted = case.kernel == "evolution" and case.engine is not None
        return {} if fitted else dict.fromkeys(_OF_FIT, "nothing is fitted")

    def observer_weights(self, grid: Grid) -> Complexes:
        sites, lagrange = grid.weights_at(self.settings.position_of(self.settings.observer))
        weights = np.zeros((4, grid.sites), dtype=complex)
        weights[:, sites] = np.outer(psi4_integral(np.eye(4)), lagrange)
        return weights

    def signal_of(self, times: Reals, sums: Numbers) -> Numbers:
        return derivative(times, sums)

    def observe(self, snapshots: Iterable[Snapshot]) -> Observation:
        """With the radial bins and the constraints beside the signal."""
        observed = observing.observe(snapshots, self.settings, self.grid)
        further = observing.initial_profiles(self.settings) if self.case.spacetime else {}
        if self.linear and (time := _overflow_time(self._solved(self.settings))):
            further["reason"] = (
                f"the nonlinear equations overflow by t = {time:.4g}, so this linear scheme is "
                "judged against their linear limit"
            )
        return replace(observed, monitors={**observed.monitors, **further})

    def shown(self, fields: Numbers) -> Reals:
        return np.asarray(fields[K_T])

    def fit(self, observation: Observation, *, noisy: bool = False) -> ModeFit:
        return observing.fit(self.case, self.settings, observation, noisy=noisy)

    def solve(self) -> Iterator[Snapshot]:
        return solve_webb(self.settings, self.case.grid_qubits)

    def reference(self) -> Observation:
        solved = self._solved(self.settings)
        if (time := _overflow_time(solved)) and self.linear:
            faint = self._solved(replace(self.settings, amplitude=_FAINT * self.settings.amplitude))
            solved = replace(faint, signal=Signal(faint.signal.times, faint.signal.values / _FAINT))
            time = _overflow_time(solved)
        if time:
            raise NotApplicableError(
                f"the classical solution overflowed by t = {time:.4g}, so there is no frequency; "
                "lower --amplitude or --final-time"
            )
        return solved

    @property
    def solver_cost(self) -> RunCost:
        return self._cost(self.case.grid_qubits)

    @property
    def reference_cost(self) -> RunCost:
        return self._cost(self._reference_qubits)

    def _cost(self, qubits: int) -> RunCost:
        settings, grid = self.settings, self.settings.grid(qubits)
        speed = max(1.0, settings.lapse_scale / (1 - abs(settings.tilt)), abs(settings.shift))
        return RunCost(_SOLVER_SECONDS * grid.sites * speed * settings.final_time / grid.spacing)

    @property
    def _reference_qubits(self) -> int:
        """Fine enough for the pulse, and never those of the classical run that it judges."""
        settings = self.settings
        widths = (settings.domain_stop - settings.domain_start) / settings.pulse_width
        wanted = math.ceil(min(math.log2(_SITES_A_WIDTH * widths), _FINEST_REFERENCE))
        qubits = max(wanted, REFERENCE_QUBITS)
        return qubits + (self.case.engine == "classical" and self.case.grid_qubits == qubits)

    def _solved(self, settings: WebbProblem) -> Observation:
        return _reference(settings, self._reference_qubits, self.grid)


def _settings(case: Case, *, tortoise: bool) -> WebbProblem:
    base = TORTOISE_PROBLEM if tortoise else WebbProblem()
    base = LATE_TIME_PROBLEM if case.late_time else base
    base = base.of_mass(case.mass or base.mass)
    given = given_settings(case)
    stop = given.get("fit_stop", given.get("final_time", base.fit_stop))
    window = {
        "final_time": max(stop, base.final_time),
        "fit_start": base.fit_start * stop / base.fit_stop,
        "fit_stop": stop,
    }
    return replace(
        base,
        **(window | given),  # type: ignore[arg-type]
        lapse_scale=case.lapse_scale or 1.0,
        shift=case.shift or 0.0,
        tilt=case.tilt or 0.0,
        dynamical_gauge=case.dynamical_gauge,
    )


def _require_sound_fit(case: Case) -> None:
    if case.fit == "pencil" and (case.fit_smoothing not in (None, "none") or case.fit_whole_signal):
        raise NotApplicableError(
            "the pencil fits the observer's own window, unsmoothed; use --fit damped-sine or "
            "--fit integrated"
        )
    if case.fit_modes and case.fit != "integrated":
        raise NotApplicableError("--fit-modes needs --fit integrated")


@lru_cache(maxsize=32)
def _reference(settings: WebbProblem, qubits: int, bins_of: Grid) -> Observation:
    return observing.observe(solve_webb(settings, qubits), settings, bins_of)


def _overflow_time(solved: Observation) -> float | None:
    assert solved.bins is not None
    lost = solved.bins.times[~np.isfinite(solved.bins.fields).all(axis=(1, 2))]
    return float(lost[0]) if len(lost) else None
