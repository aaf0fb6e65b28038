"""A ringdown in the autocorrelation C(τ) = ⟨u(0)|u(τ)⟩, whose times τ are lags."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.errors import InputError
from qnr_kernels.physics.master import MasterProblem

SEAM_CLEARANCE = 2.0
"""Pulse widths by which the last lag must fall short of the way to the seam and back."""
_ECHO_SIZE = 0.3
"""Roughly, of the pulse's own image at lag 0 and of its reflection from the seam."""


class Ringing(Protocol):
    """What a problem tells of its autocorrelation, so that the right lags are run and fitted."""

    @property
    def fit_start(self) -> float: ...
    @property
    def fit_stop(self) -> float: ...
    @property
    def pulse_width(self) -> float: ...
    @property
    def onset(self) -> float: ...
    @property
    def echo_lag(self) -> float: ...
    @property
    def rough_frequency(self) -> complex: ...
    @property
    def spherical(self) -> bool: ...
    def contamination(self, lags: Reals) -> Reals: ...
    def __hash__(self) -> int: ...


@dataclass(frozen=True, kw_only=True)
class LagProblem(MasterProblem):
    """The final time, the window and the sample interval are lags. The observer sees nothing."""

    peak: float
    """Where the barrier is."""
    bump_lag: float
    """When the wave comes back from a second bump of the potential. Infinite if it has none."""
    rough_frequency: complex
    """From the barrier's height and width alone. It shares out shots, and no fit starts from it."""
    far_left: float
    """Where W is integrated from."""

    @property
    def onset(self) -> float:
        """The lag at which the pulse has been to the barrier and back."""
        return 2 * abs(self.pulse_centre - self.peak)

    @property
    def round_trip(self) -> float:
        """From the pulse to the nearer edge of the domain, and back."""
        return 2 * min(self.pulse_centre - self.domain_start, self.domain_stop - self.pulse_centre)

    @property
    def echo_lag(self) -> float:
        """When a wave that has met an edge starts to spoil C."""
        return self.round_trip

    @property
    def spherical(self) -> bool:
        """One multipole rings alone, so its overtones lie where a single barrier's do."""
        return True

    @property
    def warnings(self) -> list[str]:
        if not self.fit_stop <= self.bump_lag < math.inf:
            return []
        return [
            f"A second bump of the potential sends the wave back from lag {self.bump_lag:.3g}, "
            "after the fit ends. The frequency is that of the highest barrier alone; for the modes "
            "of both, give a later --fit-start."
        ]

    def contamination(self, lags: Reals) -> Reals:
        """How much of C may be no ringdown: the pulse overlaps itself, or comes from the seam."""

        def overlap(lag: float) -> Reals:
            return np.exp(-(((lags - lag) / self.pulse_width) ** 2) / 2)

        images = overlap(self.onset) + overlap(0) + overlap(self.round_trip)
        sizes = _ECHO_SIZE * images + overlap(self.domain_stop - self.domain_start)
        return np.where((lags < self.onset) | (lags > self.round_trip), 1.0, sizes)

    def _check_wrap_round(self) -> None:
        felt = self.round_trip - SEAM_CLEARANCE * self.pulse_width
        if self.fit_stop <= felt:
            return
        half = self.fit_stop / 2 + SEAM_CLEARANCE * self.pulse_width
        unit = 10.0 ** min(math.floor(math.log10(half)) - 1, 0)
        start = min(self.domain_start, unit * math.floor((self.pulse_centre - half) / unit))
        stop = max(self.domain_stop, unit * math.ceil((self.pulse_centre + half) / unit))
        raise InputError(
            f"the wave wraps round the periodic grid and meets the pulse at lag {felt:.4g}, before "
            f"the fit ends at lag {self.fit_stop:g}; use --domain-start {start:g} "
            f"--domain-stop {stop:g}, or an earlier --fit-stop"
        )
