"""From the tallies of one sample time to signed amplitudes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.engines.sampler.mitigation import (
    Estimate,
    exponential_to_zero_noise,
    linear_to_zero_noise,
    on_each_bit,
)
from qnr_kernels.engines.sampler.program import Readout, Tally
from qnr_kernels.engines.sampler.signs import with_inferred_signs
from qnr_kernels.engines.sampler.suppression import STRETCHES


@dataclass(frozen=True)
class Reading:
    """All that is known of the state at one step."""

    step: int
    tallies: tuple[Tally, ...]
    corrections: Mapping[int, Reals]
    """What undoes the readout error of each calibrated qubit."""
    scale: float
    """The norm of the amplitudes that were prepared, times the gain of the circuit."""
    before: Reals
    """The amplitudes of the reading before, shaped (row, site)."""
    stepwise: bool
    """If so, the norm is restored, as the paper does."""

    def resampled(self, rng: np.random.Generator) -> Self:
        return replace(self, tallies=tuple(tally.resampled(rng) for tally in self.tallies))

    @cached_property
    def kept(self) -> float:
        """The measured chance that the state passes post-selection."""
        plain = self._runs("plain", 1)
        tallies = plain or self._runs("interference", 1)
        share = sum(tally.counts.sum() for tally in tallies) / sum(t.shots for t in tallies)
        # The reference has half the weight, and always passes.
        return float(share if plain else max(2 * share - 1, 0))

    @cached_property
    def amplitudes(self) -> Reals:
        """Sizes come from a plain readout if there is one, and signs from interference."""
        signed, chances = self._estimate("interference"), self._estimate("plain")
        if chances is not None:
            sizes = np.sqrt(np.maximum(chances, 0))
            if signed is None:
                signed = with_inferred_signs(sizes, self.before / self.scale)
            signed = np.copysign(sizes, signed)
        assert signed is not None
        if self.stepwise and signed.any():
            signed = signed * math.sqrt(self.kept) / np.linalg.norm(signed)
        return np.asarray(self.scale * signed)

    def _runs(self, readout: Readout, stretch: int) -> list[Tally]:
        return [t for t in self.tallies if (t.label.readout, t.label.stretch) == (readout, stretch)]

    def _estimate(self, readout: Readout) -> Reals | None:
        once, twice = (self._measured(readout, stretch) for stretch in STRETCHES)
        if once is None:
            return None
        extrapolate = linear_to_zero_noise if self.stepwise else exponential_to_zero_noise
        values = once.values if twice is None else extrapolate(once, twice)
        return values.reshape(self.before.shape)

    def _measured(self, readout: Readout, stretch: int) -> Estimate | None:
        """Chances from a plain readout, or the amplitudes of a unit vector from interference."""
        tallies = self._runs(readout, stretch)
        if not tallies:
            return None
        shots = sum(tally.shots for tally in tallies)
        chances = np.sum([self._corrected(tally) for tally in tallies], axis=0) / shots
        if readout == "plain":
            return Estimate(chances, np.abs(chances) / shots, float(chances.mean()))
        # (ψ + r)²/4 − (ψ − r)²/4 is ψr, and the reference r is 1/√size at every amplitude.
        (added, subtracted), size = chances.reshape(2, -1), chances.size // 2
        variances = np.abs(added + subtracted) * size / shots
        return Estimate((added - subtracted) * math.sqrt(size), variances, 0.0)

    def _corrected(self, tally: Tally) -> Reals:
        counts = np.bincount(tally.outcomes, tally.counts, 1 << len(tally.qubits)).astype(float)
        if not self.corrections:
            return counts
        return on_each_bit([self.corrections.get(q, np.eye(2)) for q in tally.qubits], counts)
