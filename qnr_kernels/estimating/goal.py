"""What must be accurate: the fundamental frequency, or the whole signal."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from qnr_kernels.analysis.convergence import signal_error
from qnr_kernels.analysis.modes import Mode, NoModeFoundError
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.estimating import runs
from qnr_kernels.estimating.frequency_response import Terms, UnweightedResponse, WeightedResponse
from qnr_kernels.estimating.plan import Plan
from qnr_kernels.estimating.response import Response
from qnr_kernels.estimating.signal_response import SignalResponse, StepwiseResponse
from qnr_kernels.estimating.trial import Trial
from qnr_kernels.estimating.windows import fits_lags
from qnr_kernels.measuring.setup import Setup
from qnr_kernels.physics.signal import Signal


@dataclass(frozen=True)
class Goal(ABC):
    protocols: ClassVar[tuple[str, ...]]

    accuracy: float

    @abstractmethod
    def error(self, trial: Trial) -> float:
        """Relative to the reference."""

    def grid_error(self, trial: Trial) -> float:
        """The error of a trial with exact angles, and any uncertainty of the reference."""
        return self.error(trial)

    @abstractmethod
    def response(self, trial: Trial, protocol: str) -> Response | None:
        """None if noise leaves no answer to respond."""

    @abstractmethod
    def angle_error(self, setup: Setup) -> float:
        """The error of an angle that would use up the accuracy, if every one had it."""

    def fewest_shots(self, trial: Trial) -> float:
        """Of each circuit: a lower bound, by which a search can give up on larger grids."""
        return 0.0

    def confirmed(self, plan: Plan) -> Plan | None:
        """The plan, with any further effort that simulated runs call for."""
        return plan


@dataclass(frozen=True)
class SignalGoal(Goal):
    """The signal is linear in the samples, so its response needs no confirming."""

    protocols = ("coherent", "stepwise")

    def error(self, trial: Trial) -> float:
        if (solved := trial.setup.experiment.reference()) is None:
            raise NotApplicableError("this model has no reference signal to judge a plan by")
        finite = np.isfinite(trial.signal.values).all()
        return signal_error(trial.signal, solved.signal) if finite else math.inf

    def response(self, trial: Trial, protocol: str) -> Response:
        kind = StepwiseResponse if protocol == "stepwise" else SignalResponse
        return kind(trial, self.error(trial), np.arange(1, len(trial.samples)))

    def angle_error(self, setup: Setup) -> float:
        return self.accuracy / setup.evolution.steps


@dataclass(frozen=True)
class FrequencyGoal(Goal):
    protocols = ("coherent",)

    reference: Mode
    _terms: dict[object, Terms] = field(default_factory=dict, compare=False)

    def error(self, trial: Trial) -> float:
        if trial.mode is None:
            return math.inf
        return abs(trial.mode.omega - self.reference.omega) / abs(self.reference.omega)

    def grid_error(self, trial: Trial) -> float:
        return self.error(trial) + self.reference.uncertainty / abs(self.reference.omega)

    def response(self, trial: Trial, protocol: str) -> Response | None:
        error, omega = self.grid_error(trial), self.reference.omega
        if fits_lags(trial.setup):
            return WeightedResponse.of(trial, error, omega, self.accuracy)
        every = np.arange(1, len(trial.samples))
        return UnweightedResponse(trial, error, every, abs(omega), self._resolved_terms(trial))

    def _resolved_terms(self, trial: Trial) -> Terms:
        """In the classical signal if there is one, at about the times that circuits are read."""
        solved, case = trial.setup.experiment.reference(), trial.setup.filled
        if (key := solved or trial) not in self._terms:
            times, values = key.signal.times, key.signal.values
            stride = max(round(trial.setup.evolution.sample_interval / (times[1] - times[0])), 1)
            thinned = Signal(times[::stride], values[::stride]) if solved else trial.signal
            radius = self.accuracy * abs(self.reference.omega) / 2
            try:
                self._terms[key] = Terms.resolved(thinned, *_window(trial), radius, case.seed)
            except NoModeFoundError as error:
                raise _no_frequency(error) from None
        return self._terms[key]

    def angle_error(self, setup: Setup) -> float:
        time_step = setup.experiment.request.evolution.time_step
        return self.accuracy * abs(self.reference.omega) * time_step

    def fewest_shots(self, trial: Trial) -> float:
        """If the grid had no error, and the signal one mode."""
        if fits_lags(trial.setup) or not self.grid_error(trial) < 1:
            return 0.0
        read = Signal(trial.signal.times[1:], trial.signal.values[1:])
        influence = Terms(np.array([self.reference.omega]), *_window(trial)).influence(read)
        scatter = np.linalg.norm(influence * trial.spreads[1:]) / abs(self.reference.omega)
        return float(scatter / self.accuracy) ** 2

    def confirmed(self, plan: Plan) -> Plan | None:
        return runs.confirmed(plan, plan.setup.asked.seed)


def _window(trial: Trial) -> tuple[float, float]:
    case = trial.setup.filled
    return case.fit_start or 0.0, case.fit_stop or float(trial.signal.times[-1])


def goal_of(setup: Setup, accuracy: float) -> Goal:
    """A frequency is judged by its exact value, or else by the classical solver's."""
    if setup.problem.labels.judged_by == "signal":
        return SignalGoal(accuracy)
    if (exact := setup.problem.exact_frequency()) is not None:
        return FrequencyGoal(accuracy, Mode(exact, 1, 0.0))
    if (solved := setup.experiment.reference()) is None:
        raise NotApplicableError("this model has no reference frequency to judge a plan by")
    try:
        return FrequencyGoal(accuracy, setup.experiment.fit(solved).fundamental)
    except NoModeFoundError as error:
        raise _no_frequency(error) from None


def _no_frequency(error: NoModeFoundError) -> NotApplicableError:
    return NotApplicableError(
        f"the classical solution has no frequency to estimate ({error}); "
        "change --fit-start and --fit-stop"
    )
