"""A plan as the fields of an estimate."""

import math
import shlex
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from qnr_kernels.cost.fault_tolerant import t_per_rotation
from qnr_kernels.cost.machine import DEFAULT_MACHINE, Machine, machine_named, presets
from qnr_kernels.cost.physical import NoPhysicalEstimateError, frontier, physical_cost
from qnr_kernels.errors import InputError
from qnr_kernels.estimating.grover import amplified
from qnr_kernels.estimating.plan import Plan
from qnr_kernels.estimating.record import Alternative
from qnr_kernels.estimating.response import CONFIDENCE
from qnr_kernels.estimating.search import Search
from qnr_kernels.estimating.work import SYNTHESIS
from qnr_kernels.measuring.checked import checked_kernels
from qnr_kernels.measuring.limits import require_runnable
from qnr_kernels.measuring.outcome import Outcome
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case, flag
from qnr_kernels.options.estimate import ESTIMATED_OPTIONS, EstimateOptions
from qnr_kernels.options.problem import MasterOptions, ProblemOptions
from qnr_kernels.records.provenance import input_digest, provenance
from qnr_kernels.records.record import SCHEMA_VERSION

Fields = dict[str, Any]

_COPIES = (10, 100)
_WIDEST_SAMPLED = 24
"""Qubits. The sampler holds the state of them all."""
_PROBLEM = (*ProblemOptions.model_fields, *MasterOptions.model_fields)
_PICKED = ("model", "seed", "readout", "scheme", "price", "tolerance")
_PHYSICAL = (
    *("machine", "physical_qubits", "factory_qubits", "code_distance", "circuit_seconds"),
    *("runtime_seconds", "copies_seconds", "frontier_qubits", "frontier_seconds"),
)


def machines_of(case: Case) -> dict[str, Machine]:
    """By name: the chosen one, and then the other presets."""
    name = Path(case.machine or DEFAULT_MACHINE).name
    others = {other: machine for other, machine in presets().items() if other != name}
    return {name: machine_named(case.machine)} | others


def common(case: Case, plan: Plan, *options: str) -> Fields:
    """What every estimate says: the problem, with those further options, and the shots."""
    filled = plan.setup.filled.shareable()
    return {
        "schema_version": SCHEMA_VERSION,
        "status": "ok",
        **{option: filled[option] for option in (*_PROBLEM, *_PICKED, *options)},
        **provenance(),
        "input_digest": input_digest(case),
        "labels": plan.setup.experiment.labels,
        "accuracy": plan.allocation.accuracy,
        "sampling": plan.allocation.method.name,
        "circuits": plan.distinct_circuits,
        "total_shots": plan.total_shots,
        "sampling_error": plan.sampling_error,
        "confidence": CONFIDENCE,
        "machine_name": next(iter(machines_of(case))),
    }


def commands(plan: Plan) -> Fields:
    """What reproduces the pick: without noise and, if the sampler can, with its shots."""
    case, words = plan.setup.asked.replace(scheme=plan.setup.filled.scheme), ["qnr", "evolve"]
    for name, value in case.shareable().items():
        if name == "grid_qubits" or (name in case.given and name != "target"):
            words += [flag(name)] if value is True else [flag(name), str(value)]
    sampled, shots, response = None, plan.schedules[0].runs, plan.allocation.response
    even = all(schedule == ((0,), (shots,)) for schedule in plan.schedules)
    if even and plan.circuits.qubits <= _WIDEST_SAMPLED:
        with suppress(InputError):
            require_runnable(setup := resolve(case.replace(engine="sampler", shots=shots)))
            more = ["--engine", "sampler", "--shots", str(shots), "--protocol", response.protocol]
            sampled = None if setup.sampler.uneven else shlex.join([*words, *more])
    return {"command": shlex.join(words), "sampler_command": sampled}


def gates_checked(plan: Plan) -> Outcome:
    """Run the gates of the circuits that are counted. Wrong ones raise CheckFailedError."""
    setup, stepwise = plan.setup, plan.allocation.response.protocol == "stepwise"
    scripts = setup.experiment.scripts(stepwise=stepwise)
    if any(schedule.iterates[-1] for schedule in plan.schedules):
        kernels = [amplified(setup.evolution, plan.steps, 1)]
    else:
        kernels = [script.kernel(plan.steps) for script in scripts.values()]
    return checked_kernels(kernels, setup.compilation.seed)


def errors(plan: Plan) -> Fields:
    return {
        "grid_error": plan.allocation.response.grid_error,
        "loading_error": plan.allocation.loading_error,
        **plan.limits._asdict(),
    }


def logical(plan: Plan) -> Fields:
    """Gates are those of one shot of the longest circuit, unless they are named as a total."""
    precision, schedules = plan.limits.rotation_precision, plan.schedules
    response = plan.allocation.response
    return {
        "protocol": response.protocol,
        "steps": plan.steps,
        "grover_iterates": max(schedule.iterates[-1] for schedule in schedules),
        "shots": plan.mean_shots,
        "linear_shots": plan.linear_shots,
        "total_applications": plan.circuits.settings * sum(s.applications for s in schedules),
        "postselection_probability": response.kept(plan.allocation.rounded),
        "logical_qubits": plan.circuits.qubits,
        "two_qubit_gates": plan.longest.two_qubit,
        "toffoli_count": plan.longest.toffoli,
        "rotation_count": plan.longest.rotations,
        "t_per_rotation": t_per_rotation(precision, SYNTHESIS),
        "t_count": plan.longest.t_count(precision),
        "total_t_count": plan.total.t_count(precision),
        "total_toffoli_count": plan.total.toffoli,
        "total_cycles": plan.cycles,
    }


def physical(plan: Plan, machine: Machine) -> Fields:
    """One machine, sized for the longest circuit, runs every shot in turn. Copies share them."""
    try:
        cost, layouts = (
            physical_cost(plan.logical_circuit, machine),
            frontier(plan.logical_circuit, machine),
        )
    except NoPhysicalEstimateError as error:
        return {"reason": str(error), **dict.fromkeys(_PHYSICAL)}
    runs = plan.cycles / plan.logical_circuit.cycles
    return {
        "reason": None,
        "machine": machine.description,
        "physical_qubits": cost.qubits,
        "factory_qubits": cost.factory_qubits,
        "code_distance": cost.code_distance,
        "circuit_seconds": cost.seconds,
        "runtime_seconds": cost.seconds * runs,
        "copies_seconds": {str(n): cost.seconds * max(runs / n, 1) for n in _COPIES},
        "frontier_qubits": [layout.qubits for layout in layouts],
        "frontier_seconds": [layout.seconds * runs for layout in layouts],
    }


def on_every_machine(plan: Plan, machines: Mapping[str, Machine]) -> tuple[Fields, dict[str, str]]:
    """The same plan on each machine that can run it, and the reason of each that cannot."""
    each = {name: physical(plan, machine) for name, machine in machines.items()}
    priced = {name: found for name, found in each.items() if not found["reason"]}
    fields = {
        "machines_qubits": {name: found["physical_qubits"] for name, found in priced.items()},
        "machines_seconds": {name: found["runtime_seconds"] for name, found in priced.items()},
    }
    return fields, {name: found["reason"] for name, found in each.items() if found["reason"]}


def alternative(search: Search, machine: Machine) -> Alternative:
    fields: Fields = {
        "scheme": search.scheme,
        "protocol": search.protocol,
        "grid_qubits": search.tried[-1].configuration.grid_qubits,
        "grid_error": search.last_error if search.last_error < math.inf else None,
        "reason": search.obstacle or "no number of shots was found to be enough",
    }
    if (plan := search.plan) is not None:
        fields |= errors(plan) | logical(plan) | physical(plan, machine)
        fields |= {"grid_qubits": plan.setup.asked.grid_qubits, "total_shots": plan.total_shots}
    return Alternative(**{name: fields.get(name) for name in Alternative.model_fields})


def warnings(case: Case, plan: Plan, fixed: Mapping[str, object]) -> list[str]:
    """The problem's warnings, and one for each given option that an estimate overrides.

    An option that is given the value that is `fixed` anyway gets none.
    """
    problem, readout = plan.setup.problem, plan.setup.readout
    used = {*ESTIMATED_OPTIONS, *EstimateOptions.model_fields}
    used |= {option for option, value in fixed.items() if getattr(case, option) == value}
    used -= {*readout.idle_options, *problem.idle_options(plan.setup.asked)}
    unused = (name for name in case.given if name not in used and getattr(case, name) is not None)
    return [*(f"{flag(name)} has no effect on an estimate." for name in unused), *problem.warnings]
