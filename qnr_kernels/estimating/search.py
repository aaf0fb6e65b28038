"""The readout, scheme, grid, pulse and loading that reach a frequency in the fewest cycles."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qnr_kernels.analysis.modes import Mode
from qnr_kernels.arrays import Reals
from qnr_kernels.circuits.methods import ROTATION_METHODS
from qnr_kernels.errors import InputError, NotApplicableError
from qnr_kernels.estimating.configurations import EXACTLY, Configuration, configurations, loaded
from qnr_kernels.estimating.design import Design
from qnr_kernels.estimating.plan import SYSTEMATIC_SHARE
from qnr_kernels.estimating.response import Response, TermsResponse, WeightedResponse
from qnr_kernels.estimating.sampling import SamplingMethod
from qnr_kernels.estimating.shapes import Shape, neighbours, shaped, starting_shapes
from qnr_kernels.estimating.trial import Samples, Trial, distance, reading_script
from qnr_kernels.estimating.work import Circuits
from qnr_kernels.measuring.setup import Setup, resolve
from qnr_kernels.options.case import Case
from qnr_kernels.physics.signal import Signal

_SIZE_MARGIN = 4
_FASTEST_CONVERGENCE = 25
"""The most that one more grid qubit divides an error by."""
_WITHIN_REACH = 2
"""Times the accuracy: a grid error that another pulse and window may yet remove."""
_CLOSE_COST = 1.5
_MOST_SHAPES = 16
_MOST_DESIGNS = 3
_NEGLIGIBLE_LOADING = 0.02
_NOMINAL_PRECISION = 1e-9
_EXTRA_BITS = range(1, 11)
"""Beyond the nominal ones. Rounding also scatters the pulse into the faint late signal."""


class Candidate(NamedTuple):
    cost: float
    """In logical cycles, or infinite."""
    grid_error: float
    configuration: Configuration
    shape: Shape
    design: Design | None

    @property
    def rank(self) -> tuple[float, float]:
        return self.cost, self.grid_error


@dataclass
class Search:
    """Simulates configurations of one problem, with one readout."""

    asked: Case
    accuracy: float
    reference: Mode
    samplings: list[SamplingMethod]
    grid_errors: list[float] = field(default_factory=list)
    """Of every configuration tried so far."""
    _cost_lines: dict[tuple[int, int], Reals] = field(default_factory=dict)

    @cached_property
    def problem(self) -> Setup:
        return resolve(self.asked)

    def designs(self, to_beat: float = math.inf) -> Iterator[Design]:
        """The best few by the linear response, cheapest first. None, if none could beat that."""
        found = sorted(self._on_each_grid(to_beat), key=lambda candidate: candidate.rank)
        if self.problem.readout.lags:
            found = sorted(map(self._reshaped, self._promising(found)), key=lambda c: c.rank)
        for candidate in found[:_MOST_DESIGNS]:
            if candidate.design is not None and (loadings := self._loadings(candidate)):
                yield (best := min(loadings, key=lambda design: design.plan.cycles))
                # Rounding scatters the pulse, and a fit that sees this can need far more shots.
                if loadings[-1] is not best:
                    yield loadings[-1]

    def _on_each_grid(self, to_beat: float) -> Iterator[Candidate]:
        leader: Candidate | None = None
        first_hope = dict[int, int]()
        for configuration in configurations(self.asked):
            qubits = configuration.case.grid_qubits
            if leader is not None and configuration.size > leader.configuration.size:
                # Only the leader's next grid may still need so many fewer runs as to win.
                if configuration.size > _SIZE_MARGIN * leader.configuration.size:
                    return
                if configuration.variant != leader.configuration.variant:
                    continue
            if qubits < first_hope.get(configuration.variant, 0):
                continue
            if to_beat < math.inf and self._floor(configuration) > to_beat:
                return
            shapes = starting_shapes(self.problem, self.accuracy)
            best = min((self._tried(configuration, s) for s in shapes), key=lambda c: c.rank)
            yield best
            if best.design is not None:
                leader = best if leader is None or best.cost < leader.cost else leader
            elif (excess := min(best.grid_error, 1) / _WITHIN_REACH / self.accuracy) > 1:
                skipped = math.ceil(math.log(excess, _FASTEST_CONVERGENCE))
                first_hope[configuration.variant] = qubits + skipped

    def _promising(self, ranked: list[Candidate]) -> list[Candidate]:
        """The best, and the next that costs little more, or is smaller and nearly fine enough."""
        rivals = [
            candidate
            for candidate in ranked[1:]
            if candidate.cost <= _CLOSE_COST * ranked[0].cost
            or (
                candidate.configuration.size < ranked[0].configuration.size
                and candidate.grid_error < _WITHIN_REACH * self.accuracy
            )
        ]
        return [*ranked[:1], *rivals[:1]]

    def _reshaped(self, best: Candidate) -> Candidate:
        """Move the pulse's width and the last lag for as long as that pays."""
        seen = {best.shape}
        while len(seen) < _MOST_SHAPES:
            for shape in neighbours(best.shape, self.asked):
                if shape not in seen:
                    seen.add(shape)
                    if (other := self._tried(best.configuration, shape)).rank < best.rank:
                        best = other
                        break
            else:
                break
        return best

    def _tried(self, configuration: Configuration, shape: Shape) -> Candidate:
        nothing = Candidate(math.inf, math.inf, configuration, shape, None)
        try:
            trial = Trial.of(shaped(configuration.case.replace(**EXACTLY), shape))
        except InputError:
            return nothing  # The pulse falls between the sites, or meets the seam.
        self.grid_errors.append(error := distance(trial.mode, self.reference))
        best = nothing._replace(grid_error=error)
        if error > SYSTEMATIC_SHARE * self.accuracy:
            return best
        samples = Samples(trial, trial.read(self.reference.omega.real))
        if (response := self._response(samples)) is None:
            return best
        costs = self._costs(configuration, samples)
        for design in self._designs(response, samples, costs):
            if (cost := float(costs @ design.efforts)) < best.cost:
                best = best._replace(cost=cost, design=design)
        return best

    def _designs(self, response: Response, samples: Samples, costs: Reals) -> Iterator[Design]:
        noise = 0.03 * self.accuracy * np.abs(samples.signal.values).max() / samples.spreads.max()
        for sampling in self.samplings:
            efforts = np.full(costs.size, (sampling.constant / noise) ** (1 / sampling.power))
            even = Design(
                self.accuracy, self.reference, response, samples, samples, sampling, efforts
            )
            if design := even.balanced(costs):
                yield design

    def _response(self, samples: Samples) -> Response | None:
        if samples.setup.family.weighs_noise:
            return WeightedResponse.of(samples, self.accuracy)
        return self._terms

    @cached_property
    def _terms(self) -> TermsResponse:
        """From the classical signal, thinned to about the times at which circuits are read."""
        solved = self.problem.readout.reference(self.problem.family)
        assert solved is not None
        times, values = solved.signal.times, solved.signal.values
        stride = max(round(self.problem.evolution.sample_interval / (times[1] - times[0])), 1)
        radius = self.accuracy * abs(self.reference.omega) / 2
        return TermsResponse.at(
            radius, self.problem.filled, Signal(times[::stride], values[::stride])
        )

    def _floor(self, configuration: Configuration) -> float:
        """Its cost if the grid had no error and the signal one mode. A larger one costs more."""
        if self.problem.family.weighs_noise:
            return 0.0
        with suppress(NotApplicableError):
            trial = Trial.of(configuration.case.replace(**EXACTLY))
            samples, case = Samples(trial, trial.read(0)), trial.setup.filled
            if distance(trial.mode, self.reference) < 1:
                window = case.fit_start or 0.0, case.fit_stop or math.inf
                response = TermsResponse(np.array([self.reference.omega]), *window)
                moves = response.influence(samples.signal, samples.spreads) * samples.spreads
                shots = (np.linalg.norm(moves) / abs(self.reference.omega) / self.accuracy) ** 2
                return float(shots * self._costs(configuration, samples).sum())
        return 0.0

    def _nominal_bits(self, configuration: Configuration, setup: Setup) -> int:
        """For the angle error that would shift ω by the accuracy, if every site had it."""
        error = self.accuracy * abs(self.reference.omega) * setup.family.evolution.time_step
        return max(round(math.log2(configuration.stages / error)), 3)

    def _costs(self, configuration: Configuration, samples: Samples) -> Reals:
        """The cycles of each circuit, from a line through two that are counted once a grid."""
        key, ends = (configuration.variant, configuration.case.grid_qubits), (2, 4)
        if key not in self._cost_lines:
            bits = self._nominal_bits(configuration, samples.setup)
            setup = resolve(loaded(samples.setup.asked, bits, self.asked.rotation_method))
            circuits = Circuits.of(reading_script(setup), ends)
            cycles = [work.cycles(_NOMINAL_PRECISION) for work in circuits.each]
            self._cost_lines[key] = np.polyfit(ends, cycles, 1)
        return np.asarray(np.polyval(self._cost_lines[key], samples.depths))

    def _loadings(self, candidate: Candidate) -> list[Design]:
        """Each bit of an angle costs gates, and each bit fewer takes error from the shots."""
        exact, found = candidate.design, list[Design]()
        assert exact is not None
        nominal = self._nominal_bits(candidate.configuration, exact.samples.setup)
        method, fewest = self.asked.rotation_method, 0.0
        exactly = [None] if method is None or ROTATION_METHODS.methods[method].exact else []
        for bits in (*exactly, *(nominal + extra for extra in _EXTRA_BITS)):
            if bits is not None and bits < fewest:
                continue
            case = loaded(exact.samples.setup.asked, bits, method)
            with suppress(NotApplicableError):  # The method cannot meet this tolerance.
                rough = replace(exact, samples=Samples(Trial.of(case), exact.samples.indices))
                if design := rough.balanced(self._costs(candidate.configuration, rough.samples)):
                    found.append(design)
                share = rough.loading_error / self.accuracy
                if bits is not None and share < _NEGLIGIBLE_LOADING:
                    break
                # Each further bit about halves the error.
                if bits is not None and 1 < share < math.inf:
                    fewest = min(bits + 1 + math.log2(share), nominal + _EXTRA_BITS[-1])
        return found
