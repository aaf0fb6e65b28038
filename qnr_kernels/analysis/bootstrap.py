"""The non-parametric bootstrap of a mean frequency."""

import math
from dataclasses import dataclass

import numpy as np

from qnr_kernels.arrays import Complexes
from qnr_kernels.errors import InputError

_RESAMPLES = 2000


@dataclass(frozen=True)
class BootstrapMean:
    """The mean and the standard deviations of the bootstrap distribution."""

    omega: complex
    real_uncertainty: float
    imag_uncertainty: float
    count: int
    """How many frequencies were resampled."""

    @property
    def uncertainty(self) -> float:
        return math.hypot(self.real_uncertainty, self.imag_uncertainty)


def bootstrap_mean(frequencies: Complexes, seed: int) -> BootstrapMean:
    """Resample with replacement. The spread shows scatter, and no error that all values share."""
    if seed < 0:
        raise InputError(f"--seed is {seed}; give a whole number of 0 or more")
    count = len(frequencies)
    if count < 2:
        raise InputError(f"a bootstrap needs two values or more, not {count}")
    means = np.random.default_rng(seed).choice(frequencies, (_RESAMPLES, count)).mean(axis=1)
    return BootstrapMean(
        complex(means.mean()), float(means.real.std()), float(means.imag.std()), count
    )
