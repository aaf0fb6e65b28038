"""The readout that measures the grid and the coin, and so gives the fields everywhere."""

import math
from collections.abc import Iterable, Iterator
from types import MappingProxyType

import numpy as np

from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.circuits.pricing import Decomposition
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.family import Family, Observation
from qnr_kernels.options.parts import Sampling
from qnr_kernels.physics.signal import Snapshot
from qnr_kernels.readouts.mitigation import Measured
from qnr_kernels.readouts.reading import Reading
from qnr_kernels.readouts.readout import Readout
from qnr_kernels.readouts.reference import interfering
from qnr_kernels.readouts.script import Script
from qnr_kernels.readouts.signs import with_inferred_signs
from qnr_kernels.readouts.tally import PLAIN

INTERFERENCE = "interference"


class FieldReadout(Readout[Snapshot]):
    """Sizes come from a plain measurement if there is one, and signs from interference.

    With N amplitudes ψ of a unit vector, an interfering shot gives index i and a sign with
    probability (ψᵢ ± 1/√N)²/4, and counts as ±√N towards ψᵢ.
    """

    summary = "measure the grid and the coin, for the fields at every site"
    options = MappingProxyType({"signs": INTERFERENCE})
    gives_fields = True

    def attach(self, evolution: Evolution) -> Evolution:
        return evolution

    def at_start(self, evolution: Evolution, fields: Reals) -> Snapshot:
        return Snapshot(0.0, evolution.grid, fields)

    def exact(self, evolution: Evolution, step: int, amplitudes: Numbers, kept: float) -> Snapshot:
        fields = evolution.fields_of(amplitudes)
        return Snapshot(step * evolution.time_step, evolution.grid, fields, kept)

    def spread(self, family: Family, evolution: Evolution, sample: Snapshot) -> float:
        weights, state = family.signal_weights(), evolution.encode(sample.fields) / evolution.norm
        square = float(np.vdot(np.abs(weights) ** 2, state.size * state**2 + 1)) / 2
        return evolution.norm * math.sqrt(square - abs(np.vdot(weights, state)) ** 2)

    def largest_reading(self, family: Family, evolution: Evolution) -> float:
        weights = family.signal_weights()
        return evolution.norm * math.sqrt(weights.size) * float(np.abs(weights).max())

    def scripts(
        self, plain: Script, amplitudes: Reals, sampling: Sampling, preparation: Decomposition
    ) -> dict[str, Script]:
        if sampling.signs != INTERFERENCE:
            return {PLAIN: plain}
        # Interference sees one branch of the ancillas, and a traced scheme wants the size of all.
        sizes = {PLAIN: plain} if plain.traced and plain.loop.ancillas else {}
        return sizes | {INTERFERENCE: interfering(plain, amplitudes, preparation)}

    def values(self, reading: Reading) -> Reals:
        """The amplitudes. Stepwise their norm is restored, as the paper does."""
        shape, scale = reading.before.shape, reading.norm * reading.gain
        signed = reading.estimate(INTERFERENCE, _amplitudes)
        if (chances := reading.estimate(PLAIN, _chances)) is not None:
            sizes = np.sqrt(np.maximum(chances, 0))
            if signed is None:
                signed = with_inferred_signs(sizes.reshape(shape), reading.before / scale).ravel()
            signed = np.copysign(sizes, signed)
        assert signed is not None
        if reading.stepwise and signed.any():
            signed = signed * math.sqrt(self.kept(reading)) / np.linalg.norm(signed)
        return np.asarray(scale * signed.reshape(shape))

    def kept(self, reading: Reading) -> float:
        if reading.runs(PLAIN):
            return reading.share_kept(PLAIN)
        # The reference has half the weight, and always passes.
        return max(2 * reading.share_kept(INTERFERENCE) - 1, 0)

    def sampled(
        self, evolution: Evolution, reading: Reading, values: Reals, kept: float
    ) -> Snapshot:
        return self.exact(evolution, reading.step, values, kept)

    def observe(self, family: Family, samples: Iterable[Snapshot]) -> Observation:
        return family.observe(samples)

    def solved(self, family: Family) -> Iterator[Snapshot]:
        return family.solve()

    def reference(self, family: Family) -> Observation | None:
        return family.reference(None)


def _chances(chances: Reals, shots: int) -> Measured:
    return Measured(chances, np.abs(chances) / shots, float(chances.mean()))


def _amplitudes(chances: Reals, shots: int) -> Measured:
    """(ψ + r)²/4 − (ψ − r)²/4 is ψr, and the reference r is 1/√size at every amplitude."""
    (added, subtracted), size = chances.reshape(2, -1), chances.size // 2
    variances = np.abs(added + subtracted) * size / shots
    return Measured((added - subtracted) * math.sqrt(size), variances, 0.0)
