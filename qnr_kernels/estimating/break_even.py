"""A break-even: one plan priced on several meshes, and where it overtakes a classical run."""

import math

from qnr_kernels.errors import NotApplicableError
from qnr_kernels.estimating import fields
from qnr_kernels.estimating.meshes import UNIFORM_MESH, crossings, plans_on, power_law, priced
from qnr_kernels.estimating.pilot import PILOT_QUBITS, TIMED_QUBITS, Pilot, core_rate, pilot
from qnr_kernels.estimating.record import Crossing
from qnr_kernels.estimating.verdict import span, verdict, volume
from qnr_kernels.measuring.setup import Setup
from qnr_kernels.options.case import Case

CORE, GPU = "one core", "one GPU"
GPU_RATE = 6e10
"""Site-steps a second, which Devito's makers report for a wave equation on an A100."""
WHY_SHOTS = (
    "the absorber is measured at every step, so the circuit cannot be run backward, as amplitude "
    "estimation needs"
)

_SIZES, _SIZES_OF_TWO_HOLES = (6, 12, 16, 20), (6, 13, 20)
"""Qubits of an axis. It takes seconds to fit the arithmetic of each, and more for two holes."""
_LEFT_OUT = (
    "Left out: mesh refinement, a moving metric and the nonlinear equations. At equal N the "
    "uniform mesh that is priced is far less accurate than a stretched one. The classical side is "
    "one processor, taken to keep its rate whatever memory it needs."
)


def break_even(case: Case, problem: Setup, accuracy: float) -> fields.Fields:
    if case.sampling == "amplitude":
        raise NotApplicableError(f"in 3+1 {WHY_SHOTS}; use --sampling shots")
    asked, machines = problem.asked, fields.machines_of(case)
    name = next(iter(machines))
    rates = {CORE: core_rate(asked), GPU: GPU_RATE}
    run = pilot(asked, accuracy)
    counted = asked.replace(rotation_method=case.rotation_method)
    sizes = _SIZES_OF_TWO_HOLES if problem.filled.separation else _SIZES
    plans = plans_on(counted, run.plan, sizes)
    meshes, reasons = zip(*(priced(plan, machines, rates) for plan in plans), strict=True)
    crossed = [crossing for machine in machines for crossing in crossings(meshes, machine)]

    # At second order, twice the sites give a quarter of the error in 16 times the time.
    finer = 1 << math.ceil(math.log(max(run.error / accuracy, 1), 4))
    enough, seconds = finer << PILOT_QUBITS, run.seconds * finer**4
    own = {m.sites: m.machines_seconds[name] for m in meshes if name in m.machines_seconds}
    quantum = power_law([*own], [*own.values()], enough) if len(own) > 1 else None
    least = plans[0].total.t_count(plans[0].limits.rotation_precision)
    advantage, sentence = verdict(least, quantum, seconds)
    how = "measured" if finer == 1 else "extrapolated from the pilot run at order 2"
    known: fields.Fields = {
        **fields.common(case, run.plan, "separation", "alpha", "psi"),
        **UNIFORM_MESH,
        "pilot_sites": 1 << PILOT_QUBITS,
        "pilot_error": run.error,
        "pilot_seconds": run.seconds,
        "shots_confirmed": run.confirmed,
        "reference": "coarser" if problem.problem.exact_frequency() is None else "exact",
        "reason": next((reason for each in reasons for reason in each), None),
        "warnings": [*fields.warnings(case, run.plan, UNIFORM_MESH), *_warnings(run)],
        "machine": machines[name].description,
        "timed_sites": 1 << TIMED_QUBITS,
        "site_steps_a_second": rates,
        "meshes": list(meshes),
        "crossings": crossed,
        "sufficient_sites": enough,
        "sufficient_seconds": seconds,
        "left_out": _LEFT_OUT,
        "quantum_advantage": advantage,
        "verdict": f"This accuracy needs only a stretched mesh of about N = {enough:,}, and "
        f"{span(seconds)} on one core ({how}). {sentence}",
    }
    headline = next((c for c in crossed if (c.machine, c.classical) == (name, GPU)), None)
    return known | {"summary": _summary(known, headline)}


def _warnings(run: Pilot) -> list[str]:
    trial = run.plan.allocation.rounded
    found = trial.setup.problem.signal_warnings(trial.observation, noisy=True)
    if not run.confirmed:
        found.append(
            "The fit of the pilot run is biased by more than this accuracy allows, so the shots "
            "pay for its scatter alone: the quantum times and the crossings are lower bounds."
        )
    return found


def _summary(known: fields.Fields, crossing: Crossing | None) -> str:
    task = f"For the {known['model']} frequency to {known['accuracy']:g}"
    enough = f"that accuracy needs only about N = {known['sufficient_sites']:,}"
    if crossing is None:
        return f"{task} there is no physical estimate, and so no break-even; {enough}."
    return (
        f"{task}, the {crossing.machine} machine overtakes one GPU "
        f"{'at' if known['shots_confirmed'] else 'no sooner than'} an "
        f"{'extrapolated' if crossing.extrapolated else 'estimated'} N = {crossing.sites:.2g} "
        f"sites an axis, where each takes {span(crossing.seconds)}, on "
        f"{crossing.physical_qubits:.2g} physical qubits or in {volume(crossing.memory_bytes)}; "
        f"{enough}."
    )
