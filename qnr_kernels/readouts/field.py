"""The readout that measures the grid and the coin, and so gives the fields everywhere."""

import math
from collections.abc import Iterable, Sequence
from types import MappingProxyType

import numpy as np

from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.options.parts import Sampling
from qnr_kernels.physics.signal import Snapshot
from qnr_kernels.problems.observation import Observation
from qnr_kernels.problems.problem import Problem
from qnr_kernels.readouts.mitigation import Measured
from qnr_kernels.readouts.reading import Reading
from qnr_kernels.readouts.readout import Readout
from qnr_kernels.readouts.reference import in_quadrature, interfering
from qnr_kernels.readouts.script import Script, Start
from qnr_kernels.readouts.signs import with_inferred_signs
from qnr_kernels.readouts.tally import PLAIN

INTERFERENCE, QUADRATURE = "interference", "quadrature"
"""The settings that give the real parts of the amplitudes, and the imaginary parts."""


class FieldReadout(Readout[Snapshot]):
    """Sizes come from a plain measurement if there is one, and signs from interference.

    With N amplitudes ψ of a unit vector, an interfering shot gives index i and a sign with
    probability (ψᵢ ± 1/√N)²/4, and counts as ±√N towards ψᵢ. Complex amplitudes take a second
    circuit, whose reference is turned by 90°.
    """

    summary = "measure the grid and the coin, for the fields at every site"
    options = MappingProxyType({"signs": INTERFERENCE})
    gives_fields = solvable = True

    def attach(self, evolution: Evolution) -> Evolution:
        return evolution

    def at_start(self, evolution: Evolution, fields: Numbers) -> Snapshot:
        return Snapshot(0.0, evolution.grid, fields)

    def exact(self, evolution: Evolution, step: int, amplitudes: Numbers, kept: float) -> Snapshot:
        fields = evolution.fields_of(amplitudes)
        return Snapshot(evolution.time_of(step), evolution.grid, fields, kept)

    def spreads(self, problem: Problem, evolution: Evolution, samples: Sequence[Snapshot]) -> Reals:
        weights, found = amplitude_weights(problem, evolution), []
        for step, sample in zip((0, *evolution.sample_steps()), samples, strict=True):
            # What passes post-selection is the state over its gain, and each shot counts for that.
            scale = evolution.norm * math.exp(evolution.log_gain(step))
            state = evolution.encode(sample.fields) / scale
            square = np.vdot(np.abs(weights) ** 2, state.size * np.abs(state) ** 2 + 1) / 2
            parts = (state.real, state.imag) if evolution.is_complex else (state,)
            variance = sum(square - abs(np.vdot(weights, part)) ** 2 for part in parts)
            found.append(scale * math.sqrt(variance))
        return np.array(found)

    def largest_readings(
        self, problem: Problem, evolution: Evolution, steps: Sequence[int]
    ) -> Reals:
        weights = amplitude_weights(problem, evolution)
        largest = evolution.norm * math.sqrt(weights.size) * float(np.abs(weights).max())
        return largest * np.exp([evolution.log_gain(step) for step in steps])

    def scripts(self, plain: Script, start: Start, sampling: Sampling) -> dict[str, Script]:
        if np.iscomplexobj(initial := start.amplitudes()):
            if sampling.signs != INTERFERENCE or plain.traced:
                raise NotApplicableError(
                    "these fields are complex, and sizes with signs would lose their phases; use "
                    "--signs interference, and a scheme that post-selects its ancillas"
                )
            real = interfering(plain, initial, start.method)
            return {INTERFERENCE: real, QUADRATURE: in_quadrature(real, plain)}
        if sampling.signs != INTERFERENCE:
            return {PLAIN: plain}
        # Interference sees one branch of the ancillas, and a traced scheme wants the size of all.
        sizes = {PLAIN: plain} if plain.traced and plain.loop.ancillas else {}
        return sizes | {INTERFERENCE: interfering(plain, initial, start.method)}

    def values(self, reading: Reading) -> Numbers:
        """The amplitudes. Stepwise their norm is restored, as the paper does."""
        shape, scale = reading.before.shape, reading.norm * reading.gain
        signed = reading.estimate(INTERFERENCE, _amplitudes)
        if (chances := reading.estimate(PLAIN, _chances)) is not None:
            sizes = np.sqrt(np.maximum(chances, 0))
            if signed is None:
                signed = with_inferred_signs(sizes.reshape(shape), reading.before / scale).ravel()
            signed = np.copysign(sizes, signed)
        assert signed is not None
        if (imaginary := reading.estimate(QUADRATURE, _amplitudes)) is not None:
            signed = signed + 1j * imaginary
        if reading.stepwise and signed.any():
            signed = signed * math.sqrt(self.kept(reading)) / np.linalg.norm(signed)
        return np.asarray(scale * signed.reshape(shape))

    def kept(self, reading: Reading) -> float:
        if reading.runs(PLAIN):
            return reading.share_kept(PLAIN)
        # The reference has half the weight, and always passes.
        return max(2 * reading.share_kept(INTERFERENCE) - 1, 0)

    def sampled(
        self, evolution: Evolution, reading: Reading, values: Numbers, kept: float
    ) -> Snapshot:
        return self.exact(evolution, reading.step, values, kept)

    def observe(self, problem: Problem, samples: Iterable[Snapshot]) -> Observation:
        return problem.observe(samples)


def amplitude_weights(problem: Problem, evolution: Evolution) -> Numbers:
    """The observer's weights, moved from the fields to the amplitudes that encode them."""
    on_fields = problem.observer_weights(evolution.grid)
    shape = 1 << evolution.coin_qubits, 1 << evolution.preparation.grid_qubits
    # Decoding may mix the rows, add a background and cut off padding, but it moves no site.
    rows = np.eye(shape[0])[..., np.newaxis] * np.ones(shape[1])
    fields = np.array([evolution.decode(row) for row in rows]) - evolution.decode(np.zeros(shape))
    weights = np.einsum("rfs,fs->rs", fields[:, : len(on_fields)], on_fields)
    return np.pad(weights, ((0, 0), ((shape[1] - evolution.grid.sites) // 2,) * 2))


def _chances(chances: Reals, shots: int) -> Measured:
    return Measured(chances, np.abs(chances) / shots, float(chances.mean()))


def _amplitudes(chances: Reals, shots: int) -> Measured:
    """(ψ + r)²/4 − (ψ − r)²/4 is ψr, and the reference r is 1/√size at every amplitude."""
    (added, subtracted), size = chances.reshape(2, -1), chances.size // 2
    variances = np.abs(added + subtracted) * size / shots
    return Measured((added - subtracted) * math.sqrt(size), variances, 0.0)
