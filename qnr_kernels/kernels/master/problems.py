"""From a case's options to its master-equation problem."""

from pathlib import Path

from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.family import problem_overrides
from qnr_kernels.options.case import Case, flag
from qnr_kernels.options.problem import MasterOptions
from qnr_kernels.physics.master import MasterProblem
from qnr_kernels.physics.potentials import PoschlTeller, Potential, ReggeWheeler, Zerilli

CUSTOM = "custom"

_DEFAULTS: dict[str, dict[str, float]] = {
    "regge-wheeler": {"spin": 2, "ell": 2},
    "zerilli": {"spin": 2, "ell": 2},
    "poschl-teller": {"barrier_height": PoschlTeller.height, "barrier_width": PoschlTeller.width},
    CUSTOM: {},
}


def with_model_defaults(case: Case) -> Case:
    """The case with its model and that model's parameters. Another model's are refused."""
    model = case.model or (CUSTOM if case.potential else "regge-wheeler")
    defaults = _DEFAULTS[model]
    if model == CUSTOM and not case.potential:
        raise NotApplicableError("the custom model needs --potential FILE")
    allowed = ["potential"] if model == CUSTOM else defaults
    for option in MasterOptions.model_fields:
        if getattr(case, option) is not None and option not in allowed:
            raise NotApplicableError(f"{flag(option)} does not apply to the {model} model")
    if model == "zerilli" and case.spin not in (2, None):
        raise NotApplicableError("the zerilli model has spin 2; use regge-wheeler for other spins")
    missing = {name: value for name, value in defaults.items() if getattr(case, name) is None}
    return case.replace(model=model, **missing)


def potential_of(case: Case) -> Potential:
    if callable(case.potential):
        return case.potential
    if case.potential is not None:
        from qnr_kernels.physics.tabulated import read_potential

        return read_potential(Path(case.potential))
    if case.barrier_height is not None and case.barrier_width is not None:
        return PoschlTeller(case.barrier_height, case.barrier_width)
    assert case.spin is not None
    assert case.ell is not None
    return Zerilli(case.ell) if case.model == "zerilli" else ReggeWheeler(case.spin, case.ell)


def problem_of(case: Case) -> MasterProblem:
    """The default problem, or for a user's own barrier one that follows from its scales."""
    potential, overrides = potential_of(case), problem_overrides(case)
    if case.amplitude == 0:
        raise NotApplicableError("--amplitude 0 leaves nothing to evolve")
    if isinstance(potential, ReggeWheeler | Zerilli) or potential == PoschlTeller():
        return MasterProblem(potential, **_with_window(overrides))
    from qnr_kernels.physics.barrier import problem_for

    return problem_for(potential, **overrides)


def _with_window(overrides: dict[str, float]) -> dict[str, float]:
    """Either of the final time and the fit's end follows from the other."""
    margin = MasterProblem.final_time / MasterProblem.fit_stop
    if "final_time" in overrides:
        return {"fit_stop": overrides["final_time"] / margin, **overrides}
    if "fit_stop" in overrides:
        return {"final_time": overrides["fit_stop"] * margin, **overrides}
    return overrides
