"""What small runs in 3+1 tell of large ones: the shots of each lag, and the speed of one core."""

import time
from collections import deque
from dataclasses import replace
from typing import NamedTuple

from qnr_kernels.analysis.modes import Mode
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.estimating.allocation import Allocation
from qnr_kernels.estimating.configurations import EXACT_ANGLES
from qnr_kernels.estimating.goal import FrequencyGoal
from qnr_kernels.estimating.plan import Plan
from qnr_kernels.estimating.sampling import Shots
from qnr_kernels.estimating.trial import Trial
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case

PILOT_QUBITS = TIMED_QUBITS = 6


class Pilot(NamedTuple):
    plan: Plan
    error: float
    """From the exact frequency or, if there is none, by a coarser mesh and the fit."""
    seconds: float
    confirmed: bool
    """Whether simulated runs meet the accuracy. If not, the shots pay for the scatter alone."""


def core_rate(asked: Case) -> float:
    """Site-steps in a second of CPU time, without the loading. The engine is the leapfrog."""
    setup = resolve(asked.replace(**EXACT_ANGLES, grid_qubits=TIMED_QUBITS, mesh="uniform"))
    samples, depths = setup.samples(), setup.evolution.sample_steps()
    # The first loads the mesh, and the second compiles the loops.
    next(samples), next(samples)
    started = time.process_time()
    deque(samples, maxlen=0)
    return 8.0**TIMED_QUBITS * (depths[-1] - depths[0]) / (time.process_time() - started)


def _error(trial: Trial, found: Mode) -> float:
    if (exact := trial.setup.problem.exact_frequency()) is not None:
        return abs(found.omega - exact) / abs(exact)
    coarser = Trial.of(resolve(trial.setup.asked.replace(grid_qubits=PILOT_QUBITS - 1))).mode
    # At second order, a third of the move from the coarser mesh is still to come.
    to_come = 0.0 if coarser is None else abs(found.omega - coarser.omega) / 3
    return max(to_come, found.uncertainty) / abs(found.omega)


def pilot(asked: Case, accuracy: float) -> Pilot:
    """The shots get the whole accuracy: on a mesh near a crossing, the grid needs none of it."""
    started = time.process_time()
    exact = Trial.of(resolve(asked.replace(**EXACT_ANGLES, grid_qubits=PILOT_QUBITS)))
    seconds = time.process_time() - started
    trial = replace(exact, observation=replace(exact.observation, deviations=None), noisy_fit=True)
    if trial.mode is None or exact.mode is None:
        raise NotApplicableError(
            f"the pilot run at {PILOT_QUBITS} grid qubits finds no mode to plan the shots by; "
            "change the pulse or the fit window"
        )
    goal = FrequencyGoal(accuracy, replace(trial.mode, uncertainty=0))
    error = _error(exact, exact.mode)
    if (response := goal.response(trial, "coherent")) is not None:
        # On any mesh, a circuit's cost is in proportion to its lag.
        even, costs = (
            Allocation.even(accuracy, response, Shots()),
            trial.signal.times[response.read],
        )
        if (found := even.balanced(costs)) and (plan := goal.confirmed(Plan.of(found))):
            return Pilot(plan, error, seconds, confirmed=True)
        if found := replace(even, ignores_bias=True).balanced(costs):
            return Pilot(Plan.of(found), error, seconds, confirmed=False)
    raise NotApplicableError(
        f"--accuracy {accuracy:g} cannot be planned: shot noise hides the pilot run's mode"
    )
