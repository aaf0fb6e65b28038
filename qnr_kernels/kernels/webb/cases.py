"""The options of a WEBB circuit: their defaults, and the combinations that make no sense."""

from collections.abc import Iterator
from typing import Literal

from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.webb.variant import WebbVariant
from qnr_kernels.options.case import Case
from qnr_kernels.options.webb import Collision, LapsePart, WebbOptions

_LAPSE_PARTS = {
    "advection": ("none", "control"),
    "lapse": ("encode", "control", "decode", "undecoded", "whole"),
    "dynamical-lapse": ("whole", "encode", "decode", "undecoded"),
    "dynamical-shift": ("whole", "encode", "decode", "undecoded"),
}
"""What --lapse may be for each kernel, the default first."""
_STEP_LAPSE_PARTS = ("whole", "undecoded", "none")

# These kernels would be empty without a gauge to implement.
_SAMPLE_GAUGES = {"shift": {"shift": 0.5}, "tilt": {"tilt": 0.3}, "tilt-phase": {"tilt": 0.3}}


class WebbChoices(WebbOptions):
    """The schemes' own options, with their defaults filled in."""

    field_order: Literal[1, 2, 3, 4]
    lapse: LapsePart
    collision: Collision
    boundary: Literal["leakage", "copy", "sponge", "bookkeeping", "none"]


def with_defaults(case: Case, scheme: WebbVariant) -> Case:
    case = _filled(case, **_SAMPLE_GAUGES.get(case.kernel, {}))
    case = _filled(case, **_defaults(case, scheme))
    for faults in (_problem_faults, _circuit_faults, _lapse_faults):
        for reason in faults(case, scheme):
            raise NotApplicableError(reason)
    return case


def _filled(case: Case, **defaults: object) -> Case:
    return case.replace(**{k: v for k, v in defaults.items() if getattr(case, k) is None})


def _defaults(case: Case, scheme: WebbVariant) -> dict[str, object]:
    paper, two_fields = scheme.as_printed, case.field_order in (3, 4)
    at_light_speed = not case.tilt and abs(case.shift or 0) <= (case.lapse_scale or 1)
    weightless = at_light_speed and (two_fields or scheme.tortoise)
    lapse = _LAPSE_PARTS.get(case.kernel, ("none" if weightless else "whole",))[0]
    return {
        "field_order": 1,
        "lapse": lapse,
        "collision": "none" if two_fields else "heuristic" if paper else "jacobian",
        "collision_control": "after",
        "carleman_order": 2 if scheme.lifted else None,
        "boundary": "none" if case.field_order == 4 else "copy" if paper else "leakage",
    }


def _problem_faults(case: Case, scheme: WebbVariant) -> Iterator[str]:
    if case.late_time and not scheme.tortoise:
        yield "--late-time runs on a tortoise grid; use --scheme tortoise"
    if case.dynamical_gauge and not scheme.relinearised and case.engine != "classical":
        yield (
            "a fixed circuit is linear in the state, so --dynamical-gauge needs the readout; "
            "use --scheme relinearised"
        )


def _circuit_faults(case: Case, scheme: WebbVariant) -> Iterator[str]:
    collides = case.kernel in ("collision", "step", "evolution")
    if case.field_order in (3, 4) and case.collision != "none":
        yield (
            f"--field-order {case.field_order} holds only n_r and K_T, and a collision mixes all "
            "four fields; use order 1 or 2, or --collision none"
        )
    if case.kernel == "collision" and case.collision == "none":
        yield "the collision kernel needs all four fields and a --collision other than none"
    if case.field_order == 4 and case.grid_qubits < 2:
        yield "--field-order 4 pads half of the grid, so it needs 2 grid qubits or more"
    if (scheme.nonlinear or scheme.balanced) and case.collision != "jacobian":
        yield (
            f"the {case.scheme} scheme is built from the true Jacobian of all four fields; use "
            "--scheme paper or interference"
        )
    if case.carleman_order and not scheme.lifted:
        yield "--carleman-order needs --scheme carleman"
    if scheme.block and collides and (case.trotter_slices > 1 or case.collision == "split"):
        yield (
            f"the {case.scheme} scheme encodes the collision's exact exponential, so there is "
            "nothing to slice or split; use --scheme interference"
        )
    if case.collision_control != "after" and (scheme.block or scheme.lifted):
        yield (
            f"the {case.scheme} scheme's collision holds the lapse in its matrix; "
            "--collision-control needs --scheme paper, interference or relinearised"
        )
    if case.leak_probability and case.boundary != "leakage" and case.kernel != "leakage":
        yield "--leak-probability needs --boundary leakage"


def _lapse_faults(case: Case, scheme: WebbVariant) -> Iterator[str]:
    parts = _LAPSE_PARTS.get(case.kernel, _STEP_LAPSE_PARTS)
    stepping = case.kernel in ("step", "evolution") and case.engine != "classical"
    weightless = stepping and case.lapse == "none"
    light = (case.lapse_scale or 1) if scheme.tortoise else 1
    if case.lapse not in parts:
        yield (
            f"--lapse {case.lapse} does not apply to the {case.kernel} kernel; choose from "
            f"{', '.join(parts)}"
        )
    if scheme.balanced and (case.shift or case.tilt or (stepping and case.lapse != "none")):
        yield (
            "the balanced scheme moves every field by one site a step, so it takes no shift, tilt "
            "or lapse subroutine; use --scheme tortoise"
        )
    if stepping and case.lapse == "undecoded" and not scheme.as_printed:
        yield (
            "post-selecting a lapse that is not decoded discards all that moved; --lapse "
            "undecoded needs --scheme paper, which traces its ancillas out"
        )
    if weightless and (case.tilt or case.dynamical_gauge or abs(case.shift or 0) > light):
        yield (
            "a tilt, a dynamical gauge or a shift faster than light needs the lapse subroutine; "
            "use --lapse whole"
        )
    if weightless and case.collision_control != "after":
        yield f"--collision-control {case.collision_control} needs a lapse; use --lapse whole"
    if case.tilt and case.collision_control in ("whole", "ancilla"):
        yield (
            "with a tilt the lapse ancilla's weight depends on the direction, so it cannot weight "
            "the collision; use --collision-control after"
        )
