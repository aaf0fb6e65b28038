"""From a case's options to its spacetime."""

from qnr_kernels.errors import NotApplicableError
from qnr_kernels.options.case import Case, flag
from qnr_kernels.physics.space.geometry import Binary, OwnSpacetime, Schwarzschild, Spacetime

SCHWARZSCHILD, BINARY, CUSTOM = "schwarzschild-3d", "binary-3d", "custom-3d"
MODELS = {
    SCHWARZSCHILD: "a scalar field round one black hole, on a Cartesian mesh",
    BINARY: "the same round two extremal holes at rest, --separation apart",
    CUSTOM: "the same on your own --alpha and --psi",
}


def spacetime_of(case: Case) -> tuple[Spacetime, dict[str, object]]:
    """The spacetime, and the options that describe it in full."""
    own = case.alpha is not None or case.psi is not None
    model, mass = case.model or (CUSTOM if own else SCHWARZSCHILD), case.mass or 1.0
    foreign = {SCHWARZSCHILD: ("alpha", "psi", "separation"), BINARY: ("alpha", "psi")}
    for option in foreign.get(model, ("mass",)):
        if option in case.given:
            raise NotApplicableError(f"{flag(option)} does not apply to the {model} model")
    if model == SCHWARZSCHILD:
        return Schwarzschild(mass), {"model": model, "mass": case.mass}
    if model == BINARY:
        separation = mass if case.separation is None else case.separation
        options = {"model": model, "mass": case.mass, "separation": separation}
        return Binary(mass, separation), dict(options)
    if case.alpha is None or case.psi is None:
        raise NotApplicableError(f"the {model} model needs both --alpha and --psi")
    spacetime = OwnSpacetime(case.alpha, case.psi, case.separation or 0.0)
    return spacetime, {"model": model, "alpha": case.alpha}
