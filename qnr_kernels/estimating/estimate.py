"""From a problem and an accuracy to the estimate."""

from numbers import Real

from qnr_kernels.errors import InputError, NotApplicableError
from qnr_kernels.estimating import fields
from qnr_kernels.estimating.break_even import break_even
from qnr_kernels.estimating.classical import classical_run
from qnr_kernels.estimating.configurations import BY_T_GATES
from qnr_kernels.estimating.goal import FrequencyGoal, goal_of
from qnr_kernels.estimating.planner import ranked_searches, under_each_readout, why_unreachable
from qnr_kernels.estimating.record import Estimate
from qnr_kernels.estimating.verdict import span, verdict
from qnr_kernels.measuring.setup import Setup, check_case, resolve
from qnr_kernels.options.case import Case, require_case
from qnr_kernels.options.estimate import ESTIMATED_OPTIONS

FINEST_ACCURACY = 1e-7
"""Much finer, and the fit runs out of terms before the shots run out of noise."""


def estimate(case: Case, accuracy: float) -> Estimate:
    """What an accuracy takes on an error-corrected machine, beside the classical solver's time.

    A model in 3+1 gives its break-even: the mesh on which each machine overtakes a classical one.

    - `case`: the problem. It may also fix the scheme, readout, sampling, protocol, rotation method
      and machine. Whatever it leaves open is picked, for the least time.
    - `accuracy`: the relative error of the fundamental frequency or, for WEBB, of the signal.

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
    setups = under_each_readout(Case.parse(taken | {"target": None, "rotation_method": None}))
    if accuracy < FINEST_ACCURACY:
        raise NotApplicableError(
            f"--accuracy {accuracy:g} cannot be met: the best that can is {FINEST_ACCURACY:.0e}, "
            "and for some problems not even that"
        )
    problem = setups[0].problem
    if case.protocol == "stepwise" and problem.labels.judged_by != "signal":
        raise NotApplicableError("a frequency is priced with coherent circuits; drop --protocol")
    if problem.dimensions > 1:
        return Estimate.model_validate(break_even(case, setups[0], accuracy))
    return Estimate.model_validate(_at_one_size(case, setups, accuracy))


def _at_one_size(case: Case, setups: list[Setup], accuracy: float) -> fields.Fields:
    default = setups[0]  # The model's own readout sets the reference.
    goal, machines = goal_of(default, accuracy), fields.machines_of(case)
    searches, machine = ranked_searches(case, setups, goal), next(iter(machines.values()))
    if (plan := searches[0].plan) is None:
        why = why_unreachable(accuracy, searches)
        raise NotApplicableError(f"--accuracy {accuracy:g} cannot be met: {why}")
    picked, trial = plan.setup.filled, plan.allocation.rounded
    # A scheme may choose the coordinate, and with it the classical solver's problem.
    classical = classical_run(resolve(default.asked.replace(scheme=picked.scheme)), goal)
    mode = trial.mode if isinstance(goal, FrequencyGoal) else None
    options = ("grid_qubits", "trotter_slices", "rotation_method", "preparation_method")
    # An alternative does not name its readout, so all share the pick's.
    lossy = [s for s in searches if s.lossy and s.rivals[0].case.readout == picked.readout]
    checked = fields.gates_checked(plan)
    known = {
        **fields.common(case, plan, *options),
        **fields.commands(plan),
        **fields.errors(plan),
        **fields.logical(plan),
        **fields.physical(plan, machine),
        **{name: each or None for name, each in fields.on_every_machine(plan, machines)[0].items()},
        **{f"classical_{name}": value for name, value in classical._asdict().items()},
        "trotter_order": picked.trotter_order or 2,
        "omega_real": mode and mode.omega.real,
        "omega_imag": mode and mode.omega.imag,
        "simulated_error": goal.error(trial),
        "reference": "classical" if default.problem.exact_frequency() is None else "exact",
        **checked.fields,
        "alternatives": [fields.alternative(each, machine) for each in lossy] or None,
        "warnings": [*fields.warnings(case, plan, BY_T_GATES), *checked.warnings],
    }
    known["quantum_advantage"], known["verdict"] = verdict(
        known["total_t_count"], known["runtime_seconds"], classical.seconds
    )
    return known | {"summary": _summary(known)}


def _summary(known: fields.Fields) -> str:
    subject = "signal" if known["labels"].judged_by == "signal" else "frequency"
    price = f"{known['total_t_count']:.1e} T gates on {known['logical_qubits']} logical qubits"
    if known["runtime_seconds"] is not None:
        price = f"{span(known['runtime_seconds'])} on {known['physical_qubits']:,} physical qubits"
    sentence = f"The {known['model']} {subject} to {known['accuracy']:g} takes an estimated {price}"
    if known["classical_seconds"] is None:
        return f"{sentence}."
    return f"{sentence}, against {span(known['classical_seconds'])} measured classically."
