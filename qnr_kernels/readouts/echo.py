"""Measuring the contrast that a device loses, so as to divide it out of the overlap readout.

An echo runs some steps, reverses time by the X that the readout measures, and runs them again. Its
ideal value is 1. The logarithm of its measured value is fitted by a line in the two-qubit gates.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self, cast

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.circuits.gate import Gate
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.physics.signal import Mean
from qnr_kernels.readouts.script import Script

ECHO = "echo"
ECHO_SHARE = 0.05
"""Of the shots, for each echo. Its value is large, so it needs few."""
_SIGNIFICANCE = 4


def echoing(plain: Script) -> Script:
    """The script whose circuit of n steps runs them forward and then back.

    Each kernel is compiled alone, so the rotations that meet in the middle are not cancelled.
    """
    if any(kernel.ancillas for kernel in (plain.loop, *plain.endings)):
        raise NotApplicableError(
            "--echo needs a step that can be undone, and this one absorbs part of the wave"
        )
    if len(wires := plain.measurement.wires) > 1:
        raise NotApplicableError("--echo needs a step that one gate runs backward")

    def reversing(ending: Kernel) -> Kernel:
        """An ending's last part is the readout's closing, after which the reversal is a Z."""
        closing = cast(Kernel, ending.operations[-1])
        return Kernel((ending, Gate("z", wires), *closing.inverse().operations))

    return replace(plain, turning=tuple(map(reversing, plain.endings)))


def echo_depths(depths: Sequence[int], parts: int) -> list[int]:
    """The steps, each way, of echoes about as long as the shortest and the longest circuit.

    `parts` steps make a whole turn of the loop, and only after one can time be reversed.
    """
    shortest = max(round(depths[0] / 2 / parts), 1)
    return [parts * shortest, parts * max(round(depths[-1] / 2 / parts), shortest + 1)]


@dataclass(frozen=True)
class Fading:
    """The contrast exp(level − rate · gates)."""

    level: float
    rate: float
    rate_deviation: float

    @classmethod
    def of(cls, gates: Sequence[int], echoes: Sequence[Mean]) -> Self | None:
        """The line through two echoes, or None if either is lost in its shot noise."""
        if any(echo.value.real < _SIGNIFICANCE * echo.deviation for echo in echoes):
            return None
        (short, long), span = echoes, gates[1] - gates[0]
        rate = math.log(abs(short.value / long.value)) / span
        deviation = math.hypot(*(echo.deviation / abs(echo.value) for echo in echoes)) / span
        return cls(math.log(abs(short.value)) + rate * gates[0], rate, deviation)

    def contrast(self, gates: Reals) -> Reals:
        return np.exp(self.level - self.rate * gates)
