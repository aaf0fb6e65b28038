"""The frequency of a sampled signal, with its uncertainty by resampling the shots."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qnr_kernels.analysis.exponentials import COVERAGE
from qnr_kernels.analysis.modes import ModeFit, NoModeFoundError
from qnr_kernels.analysis.monotonic import is_monotonic
from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.engines.structured import StructuredSimulator
from qnr_kernels.measuring.setup import Setup
from qnr_kernels.physics.signal import Signal
from qnr_kernels.problems.observation import Observation
from qnr_kernels.readouts.reading import Reading

RESAMPLES = 40
_SIGNIFICANCE = 3
_LARGEST_RESIDUAL = 0.3
_NYQUIST = 0.999 * math.pi
_NO_OSCILLATION = "no mode found: the signal drifts or decays, with no oscillation above the noise"


@dataclass(frozen=True)
class BootstrapFit:
    """The readout's fit, held to what shots can show.

    Its uncertainty is the radius round the frequency that holds 68% of the refitted ones.
    """

    setup: Setup
    readings: Sequence[Reading]
    shots_only: bool = True
    """Whether shots are the only source of scatter. Trajectories add theirs."""

    def __call__(self, observation: Observation) -> ModeFit:
        setup, rng = self.setup, np.random.default_rng([self.setup.sampling.seed, RESAMPLES])
        fit, carrier = self._fit(observation), StructuredSimulator()
        omega = fit.fundamental.omega
        _require_ringing(omega, observation.signal)
        replicas = [
            setup.observe(setup.sampler.samples(self.readings, self._replica(rng, carrier)))
            for _ in range(RESAMPLES)
        ]
        spread = np.std([_fitted(replica, fit) for replica in replicas], axis=0, ddof=1)
        if is_monotonic(_fitted(observation, fit), spread):
            raise NoModeFoundError(_NO_OSCILLATION)
        radius = _radius(setup, omega, replicas)
        if abs(omega.real) < _SIGNIFICANCE * radius:
            raise NoModeFoundError("no mode found: shot noise leaves the frequency undetermined")
        return replace(fit, fundamental=replace(fit.fundamental, uncertainty=radius))

    def _fit(self, observation: Observation) -> ModeFit:
        """That fit takes its residuals for the noise, and a dozen samples cannot pass that test.

        Where the noise is known from the shots, `is_monotonic` can stand in for it.
        """
        try:
            return self.setup.experiment.fit(observation, noisy=True)
        except NoModeFoundError:
            if not self.shots_only or observation.bins is not None:
                raise
            fit = self.setup.experiment.fit(observation)
            if fit.residual > _LARGEST_RESIDUAL:
                raise
            return fit

    def _replica(self, rng: np.random.Generator, carrier: StructuredSimulator) -> Iterator[Numbers]:
        """The values of each reading, with its shots drawn again.

        Stepwise, each readout's noise is prepared into the next step. The `carrier` moves that
        difference alone, and so shapes the error bar and never the signal.
        """
        evolution, readout = self.setup.evolution, self.setup.readout
        step = [kernel for kernel in (evolution.opening, evolution.last_steps[0]) if kernel]
        carried = np.zeros(1)
        for reading in self.readings:
            values = readout.values(reading.resampled(rng)) + carried
            yield values
            if reading.stepwise:
                drawn, measured = map(evolution.fields_of, (values, readout.values(reading)))
                carried = evolution.encode(drawn) - evolution.encode(measured)
                for kernel in step:
                    carried = carrier.advance(kernel, carried)
                carried = carried if evolution.is_complex else carried.real


def _radius(setup: Setup, omega: complex, replicas: Sequence[Observation]) -> float:
    """A replica in which no mode is found counts as infinitely far."""
    rank, distances = round(COVERAGE * (len(replicas) + 1)), list[float]()
    # The data have passed the test against noise. Replicas, with twice the noise, need not.
    for replica in replicas:
        found = setup.frequency(replica)
        distances.append(math.inf if found is None else abs(found - omega))
        if distances.count(math.inf) > len(replicas) - rank:
            return math.inf
    return sorted(distances)[rank - 1]


def _require_ringing(omega: complex, signal: Signal) -> None:
    if abs(omega.real) < abs(omega.imag) / 2:
        raise NoModeFoundError(_NO_OSCILLATION)
    if abs(omega.real) * (signal.times[1] - signal.times[0]) > _NYQUIST:
        raise NoModeFoundError(
            "no mode found: the signal only alternates from sample to sample; use a finer grid"
        )


def _fitted(observation: Observation, fit: ModeFit) -> Reals:
    """The series that a fit draws on, shaped (time, series)."""
    if observation.bins is not None:
        return observation.bins.fields.reshape(len(observation.bins.times), -1)
    signal = observation.signal
    values = signal.values[(signal.times >= fit.start) & (signal.times <= fit.stop), np.newaxis]
    return np.hstack([values.real, values.imag]) if np.iscomplexobj(values) else values
