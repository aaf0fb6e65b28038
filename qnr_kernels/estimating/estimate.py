"""From a problem and an accuracy to the estimate."""

from numbers import Real
from pathlib import Path
from typing import NamedTuple

from qnr_kernels.cost.machine import DEFAULT_MACHINE, machine_named
from qnr_kernels.errors import InputError, NotApplicableError
from qnr_kernels.estimating import fields, frequency, signals
from qnr_kernels.estimating.classical import ClassicalRun, classical_run
from qnr_kernels.estimating.configurations import PRICED
from qnr_kernels.estimating.plan import Plan
from qnr_kernels.estimating.record import Estimate
from qnr_kernels.estimating.sampling import SAMPLINGS
from qnr_kernels.estimating.space.break_even import break_even
from qnr_kernels.estimating.space.record import BreakEven
from qnr_kernels.estimating.trial import distance, fundamental
from qnr_kernels.estimating.verdict import span, verdict
from qnr_kernels.kernels.registry import family_of
from qnr_kernels.measuring.setup import Setup, check_case, resolve
from qnr_kernels.options.case import Case, require_case
from qnr_kernels.options.estimate import ESTIMATED_OPTIONS, EstimateOptions
from qnr_kernels.records.provenance import input_digest, provenance

FINEST_ACCURACY = 1e-7
"""Much finer, and the fit runs out of terms before the shots run out of noise."""


class _Found(NamedTuple):
    plan: Plan
    exact_reference: bool
    classical: ClassicalRun | None
    ways: list[signals.Way] | None = None


def estimate(case: Case, accuracy: float) -> Estimate | BreakEven:
    """What a relative error of `accuracy` takes on an error-corrected machine.

    The error is that of the fundamental frequency, or for WEBB of the signal. The case gives the
    problem, and may fix the scheme, readout, sampling, protocol, rotation method and machine.
    A model in 3+1 gives its break-even: the mesh on which each machine overtakes a classical one.

    >>> from qnr_kernels import Case, estimate
    >>> found = estimate(Case(scheme="stretched", readout="overlap", sampling="shots"), 0.05)
    >>> found.grid_qubits, found.quantum_advantage
    (4, False)
    """
    check_case(require_case(case))
    if isinstance(accuracy, bool) or not (isinstance(accuracy, Real) and 0 < accuracy < 1):
        raise InputError(
            f"--accuracy {accuracy!r} is not a relative error between 0 and 1; try 1e-3, or at "
            f"best {FINEST_ACCURACY:.0e}"
        )
    accuracy = float(accuracy)
    taken = {name: getattr(case, name) for name in ESTIMATED_OPTIONS - {"protocol"}}
    asked = Case.parse(taken | {"target": None})
    problem = frequency.posed(asked.replace(rotation_method=None))[0]
    if accuracy < FINEST_ACCURACY:
        raise NotApplicableError(
            f"--accuracy {accuracy:g} cannot be met: the best that can is {FINEST_ACCURACY:.0e}, "
            "and for some problems not even that"
        )
    if family_of(case).dimensions > 1:
        return break_even(case, problem, accuracy)
    search = _signal if problem.labels.judged_by == "signal" else _frequency
    return _estimate_of(case, accuracy, search(case, asked, problem, accuracy))


def _frequency(case: Case, asked: Case, problem: Setup, accuracy: float) -> _Found:
    if case.protocol == "stepwise":
        raise NotApplicableError("a frequency is priced with coherent circuits; drop --protocol")
    reference = frequency.reference_of(problem)
    _, plan = frequency.cheapest(asked, accuracy, reference, case.sampling)
    classical = classical_run(
        problem, lambda setup, seen: distance(fundamental(setup, seen), reference), accuracy
    )
    return _Found(plan, problem.family.exact_frequency() is not None, classical)


def _signal(case: Case, asked: Case, problem: Setup, accuracy: float) -> _Found:
    if case.sampling and not SAMPLINGS[case.sampling].suits(problem):
        raise frequency.unsuited(case.sampling)
    ways = signals.ways(asked, accuracy, case.protocol)
    if (plan := (best := ways[0]).plan) is None:
        raise NotApplicableError(
            f"--accuracy {accuracy:g} cannot be met: the {best.scheme} scheme has a signal error "
            f"of {best.grid_error:.1e} at {best.grid_qubits} grid qubits, and {best.reason}"
        )
    classical = classical_run(
        resolve(asked.replace(scheme=best.scheme, rotation_method=None)),
        lambda setup, seen: signals.error_of(setup, seen.signal),
        accuracy,
    )
    return _Found(plan, False, classical, ways)


def _estimate_of(case: Case, accuracy: float, found: _Found) -> Estimate:
    plan, classical, machine = found.plan, found.classical, machine_named(case.machine)
    name = Path(case.machine or DEFAULT_MACHINE).name
    known = {
        **plan.setup.filled.shareable(),
        **provenance(),
        **fields.commands(plan),
        **fields.errors(plan),
        **fields.logical(plan),
        **fields.physical(plan, machine),
        **fields.on_every_machine(plan, name, machine),
        **({f"classical_{k}": v for k, v in classical._asdict().items()} if classical else {}),
        "trotter_order": plan.setup.filled.trotter_order or 2,
        "accuracy": accuracy,
        "labels": plan.setup.labels,
        "reference": "exact" if found.exact_reference else "classical",
        "gates_checked": fields.gates_checked(plan),
        "machine_name": name,
        "alternatives": [fields.alternative(way, machine) for way in found.ways or ()] or None,
        "warnings": _warnings(case, plan),
        "input_digest": input_digest(case),
    }
    known["quantum_advantage"], known["verdict"] = verdict(
        known["total_t_count"], known.get("runtime_seconds"), known.get("classical_seconds")
    )
    known["summary"] = _summary(known)
    return Estimate.model_validate({k: v for k, v in known.items() if k in Estimate.model_fields})


def _warnings(case: Case, plan: Plan) -> list[str]:
    used = ESTIMATED_OPTIONS.union(
        EstimateOptions.model_fields, PRICED if case.price == PRICED["price"] else ()
    )
    if plan.setup.readout.lags:
        used -= {"observer"}
    return [*fields.unused(case, used), *plan.setup.family.warnings]


def _summary(known: fields.Fields) -> str:
    subject = "signal" if known["labels"].judged_by == "signal" else "frequency"
    price = f"{known['total_t_count']:.1e} T gates on {known['logical_qubits']} logical qubits"
    if known.get("runtime_seconds") is not None:
        price = f"{span(known['runtime_seconds'])} on {known['physical_qubits']:,} physical qubits"
    sentence = f"The {known['model']} {subject} to {known['accuracy']:g} takes an estimated {price}"
    if known.get("classical_seconds") is None:
        return f"{sentence}."
    return f"{sentence}, against {span(known['classical_seconds'])} measured classically."
