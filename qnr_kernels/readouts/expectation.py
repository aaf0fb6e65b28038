"""Readouts that measure a few coin qubits, and give each outcome a score."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.circuits.gate import Measurement
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.state import State, Wire, coin_wires
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.physics.signal import Mean
from qnr_kernels.problems.observation import Observation
from qnr_kernels.problems.problem import Problem
from qnr_kernels.readouts.mitigation import Measured
from qnr_kernels.readouts.reading import Reading
from qnr_kernels.readouts.readout import Readout
from qnr_kernels.readouts.tally import PLAIN, STRETCHES


class Expectation(Readout[Mean]):
    """The signal is the mean score of a shot. One that fails post-selection scores 0.

    Scores may be complex: one measured qubit can then choose which part a shot tells of.
    """

    def scores(self, outcomes: int) -> Numbers:
        """For each value of the measured wires. By default, of the reflection about all zeros."""
        return np.where(np.arange(outcomes) == 0, 1.0, -1.0)

    @abstractmethod
    def wires(self, evolution: Evolution) -> tuple[Wire, ...]:
        """The coin qubits that are measured."""

    def closing(self, evolution: Evolution) -> Kernel:
        """The gates between the last step and the measurement."""
        return Kernel(())

    def attach(self, evolution: Evolution) -> Evolution:
        if evolution.feedback is not None:
            raise NotApplicableError(
                "this scheme needs the fields after each step; use --readout field"
            )
        closing = self.closing(evolution)
        endings = (
            replace(ending, operations=(replace(ending, gain=1.0), closing), name=None, repeats=1)
            for ending in evolution.last_steps
        )
        measurement = Measurement((), self.wires(evolution))
        return replace(evolution, endings=tuple(endings), measurement=measurement)

    def at_start(self, evolution: Evolution, fields: Numbers) -> Mean:
        coin, amplitudes = coin_wires(evolution.coin_qubits), evolution.encode(fields)
        state = State.embed(coin, amplitudes, evolution.preparation.axes)
        return self.exact(evolution, 0, self.closing(evolution).apply(state).rows(), 0.0)

    def exact(self, evolution: Evolution, step: int, amplitudes: Numbers, kept: float) -> Mean:
        weights = (np.abs(amplitudes) ** 2).sum(axis=1) / evolution.norm**2
        coins, wires = np.arange(len(weights)), self.wires(evolution)
        outcomes = sum((coins >> wire.bit & 1) << k for k, wire in enumerate(wires))
        scores = np.take(self.scores(1 << len(wires)), outcomes)
        # The weights include the gains, by which a shot's score is multiplied.
        gain = weights.sum() * math.exp(-kept)
        value = (scores @ weights).item()
        variance = max(gain * float(np.abs(scores) ** 2 @ weights) - abs(value) ** 2, 0.0)
        return Mean(self.time(evolution, step), value, math.sqrt(variance), kept)

    def spreads(self, problem: Problem, evolution: Evolution, samples: Sequence[Mean]) -> Reals:
        return np.array([sample.deviation for sample in samples])

    def largest_readings(
        self, problem: Problem, evolution: Evolution, steps: Sequence[int]
    ) -> Reals:
        largest = float(np.abs(self.scores(1 << len(self.wires(evolution)))).max())
        return largest * np.exp([2 * evolution.log_gain(step) for step in steps])

    def estimator(self, chances: Reals, shots: int) -> Measured:
        scores = self.scores(len(chances))
        mean = (scores @ chances).item()
        # Shots that all agree still leave the mean uncertain by about one shot.
        variance = max(float(np.abs(scores) ** 2 @ chances) - abs(mean) ** 2, 1 / shots) / shots
        return Measured(np.array([mean]), np.array([variance]), scores.mean().item())

    def values(self, reading: Reading) -> Numbers:
        return np.asarray(reading.gain**2 * np.asarray(reading.estimate(PLAIN, self.estimator)))

    def sampled(self, evolution: Evolution, reading: Reading, values: Numbers, kept: float) -> Mean:
        once, twice = (reading.measured(PLAIN, self.estimator, k) for k in STRETCHES)
        assert once is not None
        deviation = reading.gain**2 * math.sqrt(once.variances[0])
        if twice is not None:
            # The extrapolation is once² / twice, which is near enough linear in each.
            boost = max(abs(values[0] / reading.gain**2 / (once.values[0] or math.inf)), 1.0)
            folded = reading.gain**2 * math.sqrt(twice.variances[0])
            deviation = math.hypot(2 * boost * deviation, boost**2 * folded)
        return Mean(self.time(evolution, reading.step), values[0].item(), deviation, kept)

    def observe(self, problem: Problem, samples: Iterable[Mean]) -> Observation:
        return Observation.of_means(samples)
