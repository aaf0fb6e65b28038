"""Among some rival algorithms, the grid, window and rounded angles that take the fewest cycles.

Each stage costs more for each candidate than the last, and so sees fewer: simulate each grid with
exact angles, tune the window of the best, round their angles, and simulate whole runs with shots.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.circuits.methods import ROTATION_METHODS
from qnr_kernels.errors import InputError, NotApplicableError
from qnr_kernels.estimating.allocation import SYSTEMATIC_SHARE, Allocation
from qnr_kernels.estimating.configurations import (
    Algorithm,
    Configuration,
    configurations,
    with_rounding,
)
from qnr_kernels.estimating.goal import Goal
from qnr_kernels.estimating.plan import Plan
from qnr_kernels.estimating.sampling import SamplingMethod
from qnr_kernels.estimating.trial import Trial
from qnr_kernels.estimating.windows import Window, first_windows, fits_lags, neighbours, with_window
from qnr_kernels.estimating.work import SampleCircuits
from qnr_kernels.measuring.setup import Setup, resolve
from qnr_kernels.options.case import Case

_SIZE_MARGIN = 4
"""The size of a circuit over that of one with a grid qubit fewer."""
_FASTEST_CONVERGENCE = 25
"""The most that one more grid qubit divides an error by."""
_WITHIN_REACH = 2
"""Times the accuracy: a grid error that another pulse and window may yet remove."""
_JUDGED_FROM, _LEAST_ORDER = 7, 0.3
"""From these grid qubits on, a lossy algorithm must converge at this order to go on."""
_MOST_DECADES_LOST = 60
_CLOSE_COST = 1.5
"""Costs within this factor are too close for the linear response to tell apart."""
_MOST_WINDOWS = 16
_MOST_CANDIDATES = 3
_NEGLIGIBLE_LOADING = 0.02
"""Of the accuracy."""
_NOMINAL_PRECISION = 1e-9
"""Of a rotation, for ranking candidates before their own is known."""
_EXTRA_BITS = range(1, 11)
"""Beyond `_nominal_bits`. Rounding also scatters the pulse into the faint late signal."""


class Candidate(NamedTuple):
    """One configuration and window, with exact angles."""

    cost: float
    """In logical cycles, or infinite."""
    grid_error: float
    configuration: Configuration
    window: Window
    allocation: Allocation | None = None

    @property
    def rank(self) -> tuple[float, float]:
        return self.cost, self.grid_error


def _too_large_to_win(configuration: Configuration, leader: Candidate) -> bool:
    """Of larger circuits, only the leader's own next grid may need so many fewer runs as to win."""
    algorithm = configuration.algorithm
    own = algorithm is leader.configuration.algorithm and not algorithm.lossy
    return configuration.size > (_SIZE_MARGIN if own else 1) * leader.configuration.size


@dataclass
class Search:
    """Its rivals share a readout and a protocol."""

    rivals: list[Algorithm]
    goal: Goal
    protocol: str
    methods: list[SamplingMethod]
    trial: Callable[[Case], Trial]
    """It may remember what other searches have simulated."""
    tried: list[Candidate] = field(default_factory=list)
    obstacle: str | None = None
    """Why a lossy algorithm was given up."""
    plan: Plan | None = None
    _cost_lines: dict[Configuration, Reals] = field(default_factory=dict)

    @property
    def lossy(self) -> bool:
        """If so it has one algorithm, which stops at the first grid that is fine enough."""
        return self.rivals[0].lossy

    @property
    def scheme(self) -> str | None:
        return self.rivals[0].case.scheme

    @property
    def tunes_window(self) -> bool:
        return fits_lags(self.rivals[0].small)

    @property
    def cycles(self) -> float:
        return math.inf if self.plan is None else self.plan.cycles

    @property
    def last_error(self) -> float:
        return self.tried[-1].grid_error if self.tried else math.inf

    def run(self, to_beat: float) -> None:
        """Find the `plan`, unless none could take fewer cycles than that."""
        for plan in self._shortlist(to_beat):
            # Another is tried only if the runs of the last asked for far more than foreseen.
            if min(to_beat, self.cycles) <= plan.allocation.response.usual_increase * plan.cycles:
                return
            if (confirmed := self.goal.confirmed(plan)) is not None:
                if confirmed.cycles < self.cycles:
                    self.plan = confirmed
                if confirmed.cycles < _CLOSE_COST * plan.cycles:
                    return

    def _shortlist(self, to_beat: float) -> Iterator[Plan]:
        """The best few by the linear response, cheapest first."""
        ranked = sorted(self._on_each_grid(to_beat), key=lambda candidate: candidate.rank)
        if self.tunes_window:
            ranked = sorted(map(self._tuned, self._promising(ranked)), key=lambda c: c.rank)
        for candidate in ranked[:_MOST_CANDIDATES]:
            if plans := self._with_each_rounding(candidate):
                yield (best := min(plans, key=lambda plan: plan.cycles))
                # Rounding scatters the pulse, and a fit that sees this can need far more shots.
                if plans[-1] is not best:
                    yield plans[-1]

    def _on_each_grid(self, to_beat: float) -> Iterator[Candidate]:
        """From the smallest circuits up, skipping grids that are sure to be too coarse or dear."""
        leader: Candidate | None = None
        next_grid, accuracy = dict[Algorithm, int](), self.goal.accuracy
        for configuration in configurations(self.rivals):
            algorithm, qubits = configuration
            if qubits < next_grid.get(algorithm, 0) or (
                leader and _too_large_to_win(configuration, leader)
            ):
                continue
            if to_beat < math.inf and self._least_cost(configuration) > to_beat:
                return
            windows = first_windows(accuracy) if self.tunes_window else [Window()]
            best = min((self._tried(configuration, w) for w in windows), key=lambda c: c.rank)
            yield best
            if best.allocation is not None:
                leader = best if leader is None or best.cost < leader.cost else leader
            elif algorithm.lossy:
                self.obstacle = self.obstacle or self._too_slow(algorithm)
                if self.obstacle:
                    return
            elif (excess := min(best.grid_error, 1) / _WITHIN_REACH / accuracy) > 1:
                next_grid[algorithm] = qubits + math.ceil(math.log(excess, _FASTEST_CONVERGENCE))

    def _too_slow(self, algorithm: Algorithm) -> str | None:
        """Why finer grids are not tried, if its last two show that they would not do."""
        errors = {c.configuration.grid_qubits: c.grid_error for c in self.tried}
        qubits, wanted = max(errors), SYSTEMATIC_SHARE * self.goal.accuracy
        if qubits < _JUDGED_FROM or (error := errors[qubits]) <= wanted:
            return None
        if not errors[qubits - 1] > 2**_LEAST_ORDER * error:
            return "its error does not fall as the grid is refined"
        needed = qubits + math.log(error / wanted) / math.log(errors[qubits - 1] / error)
        # The order may yet improve a little.
        if qubits < (most := algorithm.most_qubits) and needed <= most + 0.3:
            return None
        tried = f"and {most} are tried unless --scheme names it"
        limit = f"past the limit of {most}" if algorithm.named else tried
        return f"it would need about {math.ceil(needed)} grid qubits, {limit}"

    def _promising(self, ranked: list[Candidate]) -> list[Candidate]:
        """The best, and the next that costs little more, or is smaller and nearly fine enough."""
        rivals = [
            candidate
            for candidate in ranked[1:]
            if candidate.cost <= _CLOSE_COST * ranked[0].cost
            or (
                candidate.configuration.size < ranked[0].configuration.size
                and candidate.grid_error < _WITHIN_REACH * self.goal.accuracy
            )
        ]
        return [*ranked[:1], *rivals[:1]]

    def _tuned(self, best: Candidate) -> Candidate:
        """Move the pulse's width and the last lag for as long as that pays."""
        seen = {best.window}
        while len(seen) < _MOST_WINDOWS:
            for window in neighbours(best.window, best.configuration.algorithm.case):
                if window not in seen:
                    seen.add(window)
                    if (other := self._tried(best.configuration, window)).rank < best.rank:
                        best = other
                        break
            else:
                break
        return best

    def _tried(self, configuration: Configuration, window: Window) -> Candidate:
        """Simulated and, if its grid is fine enough, costed by the cheaper way of sampling."""
        best = Candidate(math.inf, math.inf, configuration, window)
        try:
            trial = self.trial(with_window(configuration.case, window))
        except InputError:
            self.tried.append(best)
            return best  # The pulse falls between the sites, or meets the seam.
        self.tried.append(best := best._replace(grid_error=self.goal.grid_error(trial)))
        if best.grid_error > SYSTEMATIC_SHARE * self.goal.accuracy:
            return best
        lost = -trial.log_kept.min() / math.log(10)
        if self.protocol == "coherent" and lost > _MOST_DECADES_LOST:
            self.obstacle = f"post-selection keeps about one shot in 1e{lost:.0f}"
        elif (response := self.goal.response(trial, self.protocol)) is not None:
            costs = self._costs(configuration, trial.setup, response.depths)
            for method in (method for method in self.methods if method.suits(trial.setup)):
                found = Allocation.even(self.goal.accuracy, response, method).balanced(costs)
                if found and (cost := float(costs @ found.efforts)) < best.cost:
                    best = best._replace(cost=cost, allocation=found)
        return best

    def _least_cost(self, configuration: Configuration) -> float:
        """The least that it could cost. A larger one costs more."""
        with suppress(InputError):
            trial = self.trial(configuration.case)
            if shots := self.goal.fewest_shots(trial):
                depths = trial.setup.evolution.sample_steps()
                return shots * float(self._costs(configuration, trial.setup, depths).sum())
        return 0.0

    def _nominal_bits(self, configuration: Configuration, setup: Setup) -> int:
        """Of each angle, at which rounding would about use up the accuracy."""
        error = self.goal.angle_error(setup) / configuration.algorithm.stages
        return max(round(-math.log2(error)), 3)

    def _costs(self, configuration: Configuration, setup: Setup, depths: list[int]) -> Reals:
        """The cycles of each circuit, from a line through two that are counted once a grid."""
        if configuration not in self._cost_lines:
            bits, ends = self._nominal_bits(configuration, setup), (2, 4)
            method = configuration.algorithm.case.rotation_method
            experiment = resolve(with_rounding(setup.asked, bits, method)).experiment
            scripts = experiment.scripts(stepwise=self.protocol == "stepwise").values()
            cycles = [
                work.cycles(_NOMINAL_PRECISION) for work in SampleCircuits.of([*scripts], ends).each
            ]
            self._cost_lines[configuration] = np.polyfit(ends, cycles, 1)
        return np.asarray(np.polyval(self._cost_lines[configuration], depths)).clip(min=1.0)

    def _with_each_rounding(self, candidate: Candidate) -> list[Plan]:
        """Each bit of an angle costs gates, and each bit fewer takes error from the shots."""
        if (exact := candidate.allocation) is None:
            return []
        configuration, setup, found = candidate.configuration, exact.rounded.setup, list[Plan]()
        costs = self._costs(configuration, setup, exact.response.depths)
        nominal, fewest = self._nominal_bits(configuration, setup), 0.0
        method = configuration.algorithm.case.rotation_method
        exactly = [None] if method is None or ROTATION_METHODS.methods[method].exact else []
        for bits in (*exactly, *(nominal + extra for extra in _EXTRA_BITS)):
            if bits is not None and bits < fewest:
                continue
            with suppress(NotApplicableError):  # The method cannot meet this tolerance.
                rounded = replace(
                    exact, rounded=self.trial(with_rounding(setup.asked, bits, method))
                )
                if allocation := rounded.balanced(costs):
                    found.append(Plan.of(allocation))
                share = rounded.loading_error / self.goal.accuracy
                if bits is not None and share < _NEGLIGIBLE_LOADING:
                    break
                # Each further bit about halves the error.
                if bits is not None and 1 < share < math.inf:
                    fewest = min(bits + 1 + math.log2(share), nominal + _EXTRA_BITS[-1])
        return found
