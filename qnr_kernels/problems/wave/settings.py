"""From a case's options to its potential, pulse, domain and times."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from qnr_kernels.arrays import Reals
from qnr_kernels.classical.leaver import leaver_frequency
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.options.case import Case, flag
from qnr_kernels.options.problem import FARTHEST, MasterOptions
from qnr_kernels.physics.barrier import UserFunction, problem_for
from qnr_kernels.physics.discretisation import Discretisation, Noise
from qnr_kernels.physics.lags import LagProblem
from qnr_kernels.physics.master import PULSE_REACH, MasterProblem
from qnr_kernels.physics.metric_potential import converted_function, metric_potential
from qnr_kernels.physics.overlap import lag_problem
from qnr_kernels.physics.potentials import PoschlTeller, Potential, ReggeWheeler, Zerilli
from qnr_kernels.physics.superpotential import superpotential
from qnr_kernels.physics.tabulated import TabulatedPotential, columns_used, read_potential
from qnr_kernels.problems.problem import given_settings

_Settings = TypeVar("_Settings", bound=MasterProblem)
CUSTOM = "custom"
# In units of the mass.
_BARRIER = 2.0
"""About where Schwarzschild's potentials peak."""
_SHORTEST_WINDOW = 35.0

_MODEL_OPTIONS: dict[str, dict[str, float | None]] = {
    "regge-wheeler": {"spin": 2, "ell": 2, "mass": None},
    "zerilli": {"spin": 2, "ell": 2, "mass": None},
    "poschl-teller": {"barrier_height": PoschlTeller.height, "barrier_width": PoschlTeller.width},
}
"""The options that each model takes, with the defaults that its records state."""
_TABLE_OPTIONS = dict.fromkeys(("potential", "potential_columns", "metric"))
_FUNCTION_OPTIONS = dict.fromkeys(("potential", "metric"))
_METRIC_OPTIONS = {"metric": None, "spin": 0, "ell": 2, "field_mass": None}
_LENGTHS = (
    *("domain_start", "domain_stop", "pulse_centre", "pulse_width", "observer"),
    *("final_time", "fit_start", "fit_stop", "sample_interval"),
)


def with_model_defaults(case: Case) -> Case:
    """The case with its model, its parameters and its table's columns. Others are refused."""
    own = case.potential or case.metric is not None
    model = case.model or (CUSTOM if own else "regge-wheeler")
    owner, defaults = _options_taken(case, model)
    for option in MasterOptions.model_fields:
        if getattr(case, option) is not None and option not in defaults:
            raise NotApplicableError(f"{flag(option)} does not apply to {owner}")
    if model == "zerilli" and case.spin not in (2, None):
        raise NotApplicableError("the zerilli model has spin 2; use regge-wheeler for other spins")
    case = case.replace(
        model=model, **{name: v for name, v in defaults.items() if getattr(case, name) is None}
    )
    if isinstance(case.potential, str):
        return case.replace(potential_columns=columns_used(case.potential, case.potential_columns))
    return case


def _options_taken(case: Case, model: str) -> tuple[str, Mapping[str, float | None]]:
    if model != CUSTOM:
        return f"the {model} model", _MODEL_OPTIONS[model]
    if case.potential:
        taken = _FUNCTION_OPTIONS if callable(case.potential) else _TABLE_OPTIONS
        return "the custom model's --potential, which is the whole of V", taken
    if case.metric is None:
        raise NotApplicableError("the custom model needs --potential FILE or --metric EXPR")
    return "--metric, whose f(r) is the whole black hole", _METRIC_OPTIONS


def potential_of(case: Case) -> Potential:
    """The potential of a case that has its model's defaults."""
    if callable(case.potential):
        function = case.potential
        if case.metric is not None:
            return converted_function(function, case.metric)
        ours = type(function) in (PoschlTeller, ReggeWheeler, Zerilli, TabulatedPotential)
        return function if ours else UserFunction.of(function)
    if case.potential is not None:
        return read_potential(case.potential, case.potential_columns, case.metric)
    if case.barrier_height is not None and case.barrier_width is not None:
        return PoschlTeller(case.barrier_height, case.barrier_width)
    assert case.spin is not None
    assert case.ell is not None
    if case.metric is not None:
        return metric_potential(case.metric, case.spin, case.ell, case.field_mass or 0.0)
    if case.model == "zerilli":
        return Zerilli(case.ell, case.mass or 1.0)
    return ReggeWheeler(case.spin, case.ell, case.mass or 1.0)


def observer_settings(case: Case) -> MasterProblem:
    """Schwarzschild's defaults, or those that follow from another barrier's scales."""
    potential, given = potential_of(case), _given(case)
    if isinstance(potential, ReggeWheeler | Zerilli):
        return MasterProblem(potential, **_schwarzschild_settings(potential.mass, given))
    return _within_limits(problem_for(potential, **given))


def lag_settings(case: Case, discretisation: Discretisation, noise: Noise) -> LagProblem:
    """Those that suit an autocorrelation."""
    given = _given(case)
    return _within_limits(lag_problem(potential_of(case), discretisation, noise, **given))


def _given(case: Case) -> dict[str, float]:
    if case.amplitude == 0:
        raise NotApplicableError("--amplitude 0 leaves nothing to evolve")
    return given_settings(case)


def _within_limits(settings: _Settings) -> _Settings:
    if max(-settings.domain_start, settings.domain_stop, settings.final_time) > FARTHEST:
        raise NotApplicableError(
            f"this barrier's ringdown needs lengths or times past the limit of {FARTHEST:g}; "
            "state it in a larger unit of length"
        )
    return settings


def w_of(settings: MasterProblem) -> Callable[[Reals], Reals]:
    """The superpotential W, which turns the wave equation into two of first order."""
    # The domain of an autocorrelation is too short for V to have died away at its edge.
    start = settings.far_left if isinstance(settings, LagProblem) else None
    return superpotential(settings, start=start)


def exact_frequency(potential: Potential) -> complex | None:
    """The fundamental by Leaver's method or a closed form, if there is one."""
    if isinstance(potential, PoschlTeller):
        return potential.frequency()
    if isinstance(potential, ReggeWheeler):
        return leaver_frequency(potential.spin, potential.ell) / potential.mass
    if isinstance(potential, Zerilli):
        return leaver_frequency(2, potential.ell) / potential.mass
    return None


def warnings_of(potential: Potential) -> list[str]:
    """The warnings that a record of this potential must carry."""
    return list(potential.warnings) if isinstance(potential, TabulatedPotential) else []


def _schwarzschild_settings(mass: float, overrides: dict[str, float]) -> dict[str, float]:
    """The window waits for the ringing, and its end and the final time follow from each other."""
    defaults = {name: mass * getattr(MasterProblem, name) for name in _LENGTHS}

    def journey(given: dict[str, float]) -> float:
        """When the pulse's tail has come to the observer by way of the barrier."""
        inward, outward = (abs(given[at] - _BARRIER * mass) for at in ("pulse_centre", "observer"))
        return inward + outward + PULSE_REACH * given["pulse_width"]

    delay = max(journey(defaults | overrides) - journey(defaults), 0.0)
    start = overrides.get("fit_start", defaults["fit_start"] + delay)
    margin = MasterProblem.final_time / MasterProblem.fit_stop
    if "final_time" in overrides:
        stop = overrides["final_time"] / margin
    else:
        stop = overrides.get("fit_stop", max(defaults["fit_stop"], start + _SHORTEST_WINDOW * mass))
    window = {"fit_start": start, "fit_stop": stop, "final_time": stop * margin}
    return defaults | window | overrides
