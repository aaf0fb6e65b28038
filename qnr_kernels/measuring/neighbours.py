"""A frequency's error, estimated by running the same scheme on a neighbouring grid."""

import math

import numpy as np

from qnr_kernels.analysis.convergence import Discrepancy, richardson
from qnr_kernels.analysis.modes import Mode
from qnr_kernels.errors import InputError
from qnr_kernels.measuring.setup import Setup

_ORDER = 2
"""The lowest of any scheme. Taking it for a higher one overstates the error."""
_MOST_QUBITS_TO_REFINE = 10
_MOST_WORK_TO_REFINE = 1e7
"""Sites × steps × operations of a step, on the finer grid: a few tenths of a second."""
_LARGE_GRID = 15
"""From here on the neighbour is two grid qubits coarser, which takes a sixteenth of the time."""
_EXACT = {
    "tolerance": 0.0,
    **dict.fromkeys(("method", "preparation_method", "advection_method", "rotation_method")),
}


def grid_warnings(setup: Setup, mode: Mode) -> list[str]:
    """Compare with the next finer grid if that is cheap, and else with a coarser one.

    The neighbour is loaded exactly and has no noise, so the errors of both show as well.
    """
    qubits, omega = setup.choices.grid_qubits, mode.omega
    finer = _is_cheap_to_refine(setup)
    other = qubits + 1 if finer else qubits - 1 - (qubits >= _LARGE_GRID)
    neighbour = _frequency(setup, other)
    if neighbour is None:
        return [
            f"The frequency is not confirmed, for {other} grid qubits give no mode; "
            "use more --grid-qubits, or another fit window."
        ]

    causes = other_causes(setup)
    if finer:
        limit = richardson(omega, neighbour, _ORDER)
    else:
        limit = neighbour if causes else richardson(neighbour, omega, _ORDER * (qubits - other))
    error = Discrepancy(omega, limit - omega)
    if error.excess <= 1:
        return []
    if not causes:
        return [_unresolved(error, qubits, other)]
    remedies = " or ".join(causes.values())
    ideal = _frequency(setup, qubits) if finer else None
    if ideal is None:
        return [_unresolved(error, qubits, other, f", or {remedies}")]

    of_grid = Discrepancy(omega, richardson(ideal, neighbour, _ORDER) - ideal)
    of_rest = Discrepancy(omega, ideal - omega)
    blamed = min(max(of_grid.excess, of_rest.excess), 1)
    found = [_unresolved(of_grid, qubits, other)] if of_grid.excess >= blamed else []
    if of_rest.excess >= blamed:
        found.append(f"The frequency is moved {of_rest} by {' and '.join(causes)}; use {remedies}.")
    return found


def _unresolved(error: Discrepancy, qubits: int, other: int, or_else: str = "") -> str:
    needed = qubits + max(math.ceil(math.log2(error.excess) / _ORDER), 1)
    return (
        f"The frequency is not resolved: a run on {other} grid qubits puts its error at about "
        f"{error}; use --grid-qubits {needed} or more{or_else}."
    )


def other_causes(setup: Setup) -> dict[str, str]:
    """What besides the grid parts the case from its neighbour, each with its remedy."""
    causes = {}
    if setup.choices.tolerance and setup.run.engine != "classical":
        causes["approximate loading"] = "a smaller --tolerance"
    if setup.run.engine == "sampler":
        quieter = " or a quieter device" if setup.compilation.on_device else ""
        causes["noise"] = f"more --shots{quieter}"
    return causes


def _is_cheap_to_refine(setup: Setup) -> bool:
    if setup.choices.grid_qubits > _MOST_QUBITS_TO_REFINE:
        return False
    try:
        evolution = _ideal(setup, setup.choices.grid_qubits + 1).evolution
    except InputError:
        return False
    sites = 2**evolution.preparation.grid_qubits
    return bool(sites * evolution.steps * len(evolution.step.operations) <= _MOST_WORK_TO_REFINE)


def _ideal(setup: Setup, qubits: int) -> Setup:
    engine = "structured" if setup.run.engine == "aer" else setup.run.engine
    return setup.varied(grid_qubits=qubits, engine=engine, **_EXACT)


def _frequency(setup: Setup, qubits: int) -> complex | None:
    try:
        other = _ideal(setup, qubits)
        with np.errstate(over="ignore", invalid="ignore"):
            return other.frequency(other.observe(other.samples()))
    except InputError:
        return None
