"""The shots of one sample time, with the errors of measurement and gates undone."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.readouts.mitigation import Measured, exponential_to_zero_noise, on_each_bit
from qnr_kernels.readouts.tally import STRETCHES, Tally

Estimator = Callable[[Reals, int], Measured]
"""From the chance of each outcome, and the shots behind them, to what a readout measures."""


@dataclass(frozen=True)
class Reading:
    """All that is known of the state at one step."""

    step: int
    tallies: tuple[Tally, ...]
    corrections: Mapping[int, Reals]
    """What undoes the readout error of each calibrated qubit."""
    norm: float
    """Of the amplitudes that were prepared."""
    gain: float
    before: Numbers
    """The values of the reading before or, for the first, the amplitudes that were prepared."""
    stepwise: bool
    echoes: tuple[Tally, ...] = ()
    """Those of the round, which all its readings share."""

    def resampled(self, rng: np.random.Generator) -> Self:
        return replace(self, tallies=tuple(tally.resampled(rng) for tally in self.tallies))

    def runs(self, setting: str, stretch: int = 1) -> list[Tally]:
        return [t for t in self.tallies if (t.label.setting, t.label.stretch) == (setting, stretch)]

    def share_kept(self, setting: str) -> float:
        """Of the shots of a setting, those that passed post-selection."""
        tallies = self.runs(setting)
        return float(sum(tally.counts.sum() for tally in tallies) / sum(t.shots for t in tallies))

    def estimate(self, setting: str, estimator: Estimator) -> Numbers | None:
        """The values of a setting, if it was run, at zero noise if it was also run folded."""
        once, twice = (self.measured(setting, estimator, stretch) for stretch in STRETCHES)
        if once is None:
            return None
        if twice is None:
            return once.values
        # A straight line through the two suits one step, which loses little.
        linear = np.asarray(2 * once.values - twice.values)
        return linear if self.stepwise else exponential_to_zero_noise(once, twice)

    def measured(self, setting: str, estimator: Estimator, stretch: int = 1) -> Measured | None:
        tallies = self.runs(setting, stretch)
        if not tallies:
            return None
        shots = sum(tally.shots for tally in tallies)
        return estimator(np.sum([self._corrected(t) for t in tallies], axis=0) / shots, shots)

    def _corrected(self, tally: Tally) -> Reals:
        counts = np.bincount(tally.outcomes, tally.counts, 1 << len(tally.qubits)).astype(float)
        if not self.corrections:
            return counts
        return on_each_bit([self.corrections.get(q, np.eye(2)) for q in tally.qubits], counts)
