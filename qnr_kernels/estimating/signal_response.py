"""The response of a whole signal, under each of the sampler's two protocols.

The error is a record's `signal_error`: the relative L2 distance from the classical solver's.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.engines.structured import StructuredSimulator
from qnr_kernels.estimating.response import CONFIDENCE, Response
from qnr_kernels.estimating.trial import Trial
from qnr_kernels.measuring.setup import Setup
from qnr_kernels.physics.signal import Snapshot
from qnr_kernels.readouts.field import amplitude_weights
from qnr_kernels.readouts.script import Script

_GAUSSIAN_RUNS = 999
_FEWEST_RUNS, _MOST_RUNS = 19, 99
_MOST_DRAWS = 3e7
"""Of noisy amplitudes, over all simulated runs, where the fewest runs allow it."""
_FAINTNESS = 1e-5
"""Of the simulated noise, so that it stays in the linear regime of any scheme."""


def _with_confidence(errors: Reals) -> float:
    """A further run exceeds the k-th worst of n with probability k/(n + 1)."""
    return float(np.sort(errors)[-max(int((1 - CONFIDENCE) * (errors.size + 1) + 1e-9), 1)])


@dataclass(frozen=True, eq=False)
class SignalResponse(Response):
    """A circuit for each sample time. The influence has a row for each time of the signal."""

    sharing_rounds, scaling_rounds = 1, 0

    @cached_property
    def scale(self) -> float:
        """The reference's norm is at least this, being within the grid's error of the signal's."""
        return float(np.linalg.norm(self.exact.signal.values)) / (1 + self.grid_error)

    def influence(self, deviations: Reals) -> Numbers:
        times = self.exact.signal.times
        linear_map = self.exact.setup.problem.signal_of(times, np.eye(times.size))
        return linear_map[:, self.read] / self.scale

    def loading_error(self, rounded: Trial, influence: Numbers) -> float:
        return float(np.linalg.norm(rounded.signal.values - self.exact.signal.values)) / self.scale

    def noise_excess(self, moves: Numbers, bias: complex, radius: float) -> float:
        rng = np.random.default_rng(self.exact.setup.compilation.seed)
        noise = rng.normal(size=(_GAUSSIAN_RUNS, moves.shape[1]))
        return _with_confidence(np.linalg.norm(noise @ moves.T, axis=1)) / radius


class StepwiseResponse(SignalResponse):
    """One step a circuit, prepared from the last readout, whose noise then evolves too.

    Only the effect of all steps together is simulated, so they share one influence evenly, and a
    shot's spread is the unit.
    """

    protocol = "stepwise"
    sharing_rounds, scaling_rounds = 0, 1

    @cached_property
    def depths(self) -> list[int]:
        return [1] * self.exact.setup.evolution.sample_steps()[-1]

    def scripts(self, trial: Trial) -> list[Script]:
        # The state that must be loaded is, after a few steps, a general one.
        last = trial.samples[-1]
        assert isinstance(last, Snapshot)
        return [*trial.setup.experiment.scripts(last.fields, stepwise=True).values()]

    def spreads(self, trial: Trial) -> Reals:
        return np.ones(len(self.depths))

    def largest_readings(self, trial: Trial) -> Reals:
        return math.sqrt(2 * trial.setup.experiment.amplitudes().size) * self.spreads(trial)

    def kept(self, trial: Trial) -> float:
        steps = np.diff([0, *trial.setup.evolution.sample_steps()])
        return math.exp(min((np.diff(trial.log_kept) / steps).min(), 0))

    @cached_property
    def _errors(self) -> Reals:
        """Of some simulated runs, scaled to one shot a step."""
        setup = self.exact.setup
        draws = setup.experiment.amplitudes().size * len(self.depths)
        runs = int(np.clip(_MOST_DRAWS / draws, _FEWEST_RUNS, _MOST_RUNS))
        chain, rng = StepwiseSimulation(setup), np.random.default_rng(setup.compilation.seed)
        clean, shots = chain.signal(math.inf, rng), draws / _FAINTNESS**2
        errors = [np.linalg.norm(chain.signal(shots, rng) - clean) for _ in range(runs)]
        return np.array(errors) * math.sqrt(shots) / self.scale

    @property
    def _each(self) -> float:
        """The error that one shot of one step causes, if the steps add in quadrature."""
        return math.sqrt(np.mean(self._errors**2) / len(self.depths))

    def influence(self, deviations: Reals) -> Reals:
        return np.full((1, len(self.depths)), self._each)

    def noise_excess(self, moves: Numbers, bias: complex, radius: float) -> float:
        return _with_confidence(self._errors) * float(moves.mean()) / self._each / radius


class StepwiseSimulation:
    """Reading out and preparing again, with noise of the same variance in place of the shots."""

    def __init__(self, setup: Setup) -> None:
        self.setup, self.weights = setup, amplitude_weights(setup.problem, setup.evolution)
        self.simulator = StructuredSimulator()
        self.simulator.axes = setup.evolution.preparation.axes

    def signal(self, shots: float, rng: np.random.Generator) -> Numbers:
        evolution, weights = self.setup.evolution, self.weights[read := np.nonzero(self.weights)]
        wanted = [0, *evolution.sample_steps()]
        sums = np.array([weights @ state[read] for state in self._states(shots, rng, wanted[-1])])
        return self.setup.problem.signal_of(evolution.time_step * np.array(wanted), sums[wanted])

    def _states(self, shots: float, rng: np.random.Generator, steps: int) -> Iterator[Numbers]:
        evolution, feedback = self.setup.evolution, self.setup.evolution.feedback
        yield (state := evolution.encode(fields := evolution.initial_fields()))
        for _ in range(steps):
            scale = float(np.linalg.norm(state))
            if feedback is None:
                for kernel in filter(None, (evolution.opening, evolution.last_steps[0])):
                    state, scale = self.simulator.advance(kernel, state), scale * kernel.gain
            elif feedback.traced:
                branches = self.simulator.branches(feedback.step(fields), state)
                state = np.copysign(np.linalg.norm(branches, axis=0), branches[0].real)
            else:
                kernel = feedback.step(fields)
                state = kernel.gain * self.simulator.branches(kernel, state)[0]
                scale *= kernel.gain
            state = state.astype(complex) if evolution.is_complex else state.real
            # Traced, the sizes come from a plain measurement. Otherwise interference gives all.
            variances = (state.size * np.abs(state) ** 2 + scale**2) / 2
            if feedback is not None and feedback.traced:
                variances = np.full(state.shape, scale**2 / 4)
            state = _read(state, variances, scale, shots, rng)
            if feedback is not None:
                state = evolution.encode(fields := evolution.fields_of(state))
            yield state


def _read(
    state: Numbers, variances: Reals, scale: float, shots: float, rng: np.random.Generator
) -> Numbers:
    """With noise, and then the norm that the measured share of kept shots gives it."""
    noisy = state
    for unit in (1, 1j) if np.iscomplexobj(state) else (1,):
        # Uniform noise is quick to draw, and a sample sums so much of it as to be Gaussian.
        noisy = noisy + unit * np.sqrt(12 / shots * variances) * (rng.random(state.shape) - 0.5)
    kept = float(np.vdot(state, state).real) / scale**2
    kept += math.sqrt(max(1 - kept**2, 0) / shots) * rng.normal()
    return np.asarray(noisy * (scale * math.sqrt(max(kept, 0)) / np.linalg.norm(noisy)))
