"""Readouts that measure a few coin qubits, and give each outcome a score."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.circuits.gate import Measurement
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.state import State, Wire, coin_wires
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.family import Family, Observation
from qnr_kernels.physics.signal import Mean, Signal
from qnr_kernels.readouts.mitigation import Measured
from qnr_kernels.readouts.reading import Reading
from qnr_kernels.readouts.readout import Readout
from qnr_kernels.readouts.tally import PLAIN, STRETCHES


class Expectation(Readout[Mean]):
    """The signal is the mean score of a shot. One that fails post-selection scores 0."""

    def scores(self, outcomes: int) -> Reals:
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

    def at_start(self, evolution: Evolution, fields: Reals) -> Mean:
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
        value = float(scores @ weights)
        variance = max(gain * float(scores**2 @ weights) - value**2, 0.0)
        return Mean(self.time(evolution, step), value, math.sqrt(variance), kept)

    def spread(self, family: Family, evolution: Evolution, sample: Mean) -> float:
        return sample.deviation

    def largest_reading(self, family: Family, evolution: Evolution) -> float:
        return float(np.abs(self.scores(1 << len(self.wires(evolution)))).max())

    def estimator(self, chances: Reals, shots: int) -> Measured:
        scores = self.scores(len(chances))
        mean = float(scores @ chances)
        # Shots that all agree still leave the mean uncertain by about one shot.
        variance = max(float(scores**2 @ chances) - mean**2, 1 / shots) / shots
        return Measured(np.array([mean]), np.array([variance]), float(scores.mean()))

    def values(self, reading: Reading) -> Reals:
        return np.asarray(reading.gain**2 * np.asarray(reading.estimate(PLAIN, self.estimator)))

    def sampled(self, evolution: Evolution, reading: Reading, values: Reals, kept: float) -> Mean:
        once, twice = (reading.measured(PLAIN, self.estimator, k) for k in STRETCHES)
        assert once is not None
        deviation = reading.gain**2 * math.sqrt(once.variances[0])
        if twice is not None:
            # The extrapolation is once² / twice, which is near enough linear in each.
            boost = max(abs(values[0] / reading.gain**2 / (once.values[0] or math.inf)), 1.0)
            folded = reading.gain**2 * math.sqrt(twice.variances[0])
            deviation = math.hypot(2 * boost * deviation, boost**2 * folded)
        return Mean(self.time(evolution, reading.step), float(values[0]), deviation, kept)

    def observe(self, family: Family, samples: Iterable[Mean]) -> Observation:
        return observed_means(samples)

    def solved(self, family: Family) -> Iterator[Mean]:
        raise NotApplicableError("the classical solver has no such readout; use --readout field")


def observed_means(samples: Iterable[Mean]) -> Observation:
    times, values, deviations = np.array([(s.time, s.value, s.deviation) for s in samples]).T
    return Observation(Signal(times, values), deviations=deviations)
