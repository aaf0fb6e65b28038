"""From the tallies of one sample time to signed amplitudes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.engines.sampler.mitigation import at_zero_noise, on_each_bit
from qnr_kernels.engines.sampler.program import Readout, Tally
from qnr_kernels.engines.sampler.signs import with_inferred_signs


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
    restore_norm: bool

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
        if self.restore_norm and signed.any():
            signed = signed * math.sqrt(self.kept) / np.linalg.norm(signed)
        return np.asarray(self.scale * signed)

    def _runs(self, readout: Readout, stretch: int) -> list[Tally]:
        return [t for t in self.tallies if (t.label.readout, t.label.stretch) == (readout, stretch)]

    def _estimate(self, readout: Readout) -> Reals | None:
        once, twice = (self._measured(readout, stretch) for stretch in (1, 2))
        return once if once is None or twice is None else at_zero_noise(once, twice)

    def _measured(self, readout: Readout, stretch: int) -> Reals | None:
        """Chances from a plain readout, or the amplitudes of a unit vector from interference."""
        tallies = self._runs(readout, stretch)
        if not tallies:
            return None
        chances = np.sum([self._corrected(t) for t in tallies], axis=0)
        chances /= sum(tally.shots for tally in tallies)
        if readout == "interference":
            # (ψ + r)²/4 − (ψ − r)²/4 is ψr, and the reference r is the same for every amplitude.
            added, subtracted = chances.reshape(2, -1)
            chances = (added - subtracted) * math.sqrt(added.size)
        return np.asarray(chances.reshape(self.before.shape))

    def _corrected(self, tally: Tally) -> Reals:
        counts = np.bincount(tally.outcomes, tally.counts, 1 << len(tally.qubits)).astype(float)
        if not self.corrections:
            return counts
        return on_each_bit([self.corrections.get(q, np.eye(2)) for q in tally.qubits], counts)
