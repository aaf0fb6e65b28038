"""Sharing shots between samples, so that a fit of them is sharpest for its cost."""

import numpy as np

from qnr_kernels.analysis.leftovers import leftovers, whitening
from qnr_kernels.arrays import Complexes, Integers, Reals

_PHASES = (1, 1j)
_ROUNDS = 6
_EVEN_SHARE = 0.05
"""Spread evenly, so that a poor guess still finds the mode, and χ² can show a second one."""


def cheapest_shares(
    errors: Reals, even: float, costs: Reals | float = 1.0, power: float = 0.5
) -> Reals:
    """The share of the total cost for each sample, of which `even` is spread evenly.

    At unit effort, each sample adds its part of `errors` to that of the answer, in quadrature, and
    takes its part of `costs`. Its error falls as the effort to `power`. A Lagrange multiplier gives
    the least cost for a given error.
    """
    spent = costs * (errors**2 / costs) ** (1 / (2 * power + 1))
    return np.asarray((1 - even) * spent / spent.sum() + even / spent.size)


def frequency_influence(
    since_onset: Reals, omega: complex, amplitude: complex, errors: Reals
) -> Complexes:
    """∂ω/∂(each sample) in the weighted fit, about a mode with that amplitude at the onset."""
    weights = whitening(errors, leftovers(since_onset, omega, abs(amplitude)))
    wave = amplitude * np.exp(-1j * omega * since_onset)
    slopes = np.stack([wave, -1j * since_onset * wave], axis=1).conj().view(float)
    real, imag = np.linalg.pinv(weights @ slopes)[2:] @ weights
    return np.asarray(real + 1j * imag)


def shot_shares(
    since_onset: Reals, guess: complex, deviations: Reals, contamination: Reals | float = 0.0
) -> Reals:
    """The shares of the shots that make a frequency sharpest, from a rough guess at it.

    `deviations` are those of even shares, and `contamination` errors that no shots reduce. Both are
    in units of the mode's amplitude at the onset. Its phase is not guessed, but averaged over.
    """
    count = since_onset.size
    shares = np.full(count, 1 / count)
    for _ in range(_ROUNDS if count > 4 else 0):
        errors = np.hypot(deviations / np.sqrt(count * shares), contamination)
        influences = [frequency_influence(since_onset, guess, phase, errors) for phase in _PHASES]
        shares = cheapest_shares(deviations * np.linalg.norm(influences, axis=0), _EVEN_SHARE)
    return shares


def whole_copies(shares: Reals, total: int) -> Integers:
    """`total` copies, at least one each, as nearly in proportion to the shares as can be."""
    copies = np.ones(shares.size, dtype=np.int64)
    for _ in range(total - shares.size):
        copies[np.argmax(shares**2 / (copies * (copies + 1)))] += 1
    return copies
