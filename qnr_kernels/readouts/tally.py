"""What a circuit is for, and how its shots fell."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from qnr_kernels.arrays import Integers

PLAIN = "plain"
"""The setting of the circuit that the evolution itself describes."""

STRETCHES = (1, 2)
"""The factors on the number of two-qubit gates from which zero noise is extrapolated."""


class Label(NamedTuple):
    """It tells a circuit from the others of its round."""

    setting: str
    """Which of the readout's circuits it is."""
    step: int = 0
    stretch: int = 1
    """By how much folding multiplies its two-qubit gates."""
    twirl: int = 0
    repeat: int = 0
    prepared: int | None = None
    """In a calibration of the readout, the bit that every qubit is set to."""
    copy: int = 0
    """A job gives all its circuits the same shots, so one that needs more is sent more often."""


@dataclass(frozen=True)
class Tally:
    """How often each outcome came, among the shots that passed post-selection."""

    label: Label
    qubits: tuple[int, ...]
    shots: int
    """All of them, kept or not."""
    outcomes: Integers
    counts: Integers

    def resampled(self, rng: np.random.Generator) -> Self:
        """As many shots again, drawn from these with replacement."""
        shares = np.append(self.counts, self.shots - self.counts.sum()) / self.shots
        return replace(self, counts=rng.multinomial(self.shots, shares)[:-1])
