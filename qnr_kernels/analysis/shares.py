"""How many shots each sample of a ringdown is worth, and the error that they then leave.

Both follow the weighted fit, made linear about a rough guess at the fundamental. The phase of the
ringing is not guessed, so the results are means over it.
"""

import numpy as np

from qnr_kernels.analysis.leftovers import LIKELY_SHARE, leftovers, whitening
from qnr_kernels.arrays import Integers, Reals

_PHASES = np.exp(1j * np.pi * np.array([0.0, 0.5]))
_ROUNDS = 6
_EVEN_SHARE = 0.05
"""Spread evenly, so that a poor guess still finds the mode, and χ² can show a second one."""


def shot_shares(
    since_onset: Reals, guess: complex, deviations: Reals, contamination: Reals | float = 0.0
) -> Reals:
    """The fractions of the shots that make the fundamental's frequency sharpest.

    `deviations` are those of even shares, and `contamination` errors that no shots reduce.
    Both are in units of the fundamental's amplitude at the onset.
    """
    count = since_onset.size
    shares = np.full(count, 1 / count)
    if count <= 4:
        return shares
    for _ in range(_ROUNDS):
        errors = np.hypot(deviations / np.sqrt(count * shares), contamination)
        # A sum of samples is sharpest when each has shots in proportion to its part in the error.
        worth = deviations * np.linalg.norm(_response(since_onset, guess, errors), axis=0)
        shares = (1 - _EVEN_SHARE) * worth / worth.sum() + _EVEN_SHARE / count
    return shares


def expected_error(since_onset: Reals, guess: complex, deviations: Reals) -> float:
    """The root-mean-square error of the fundamental's frequency, with the leftovers' bias."""
    response = _response(since_onset, guess, deviations)
    bias = LIKELY_SHARE * response @ leftovers(since_onset, guess, 1.0)
    return float(np.hypot(np.linalg.norm(response * deviations), np.linalg.norm(bias)))


def whole_copies(shares: Reals, total: int) -> Integers:
    """`total` copies, at least one each, as nearly in proportion to the shares as can be."""
    copies = np.ones(shares.size, dtype=np.int64)
    for _ in range(total - shares.size):
        copies[np.argmax(shares**2 / (copies * (copies + 1)))] += 1
    return copies


def _response(since_onset: Reals, omega: complex, errors: Reals) -> Reals:
    """How the fitted frequency moves with each sample."""
    weights = whitening(errors, leftovers(since_onset, omega, 1.0))
    moves = []
    for phase in _PHASES:
        wave = phase * np.exp(-1j * omega * since_onset)
        slopes = np.stack([wave, since_onset * wave], axis=1).view(float)
        moves.append(np.linalg.pinv(weights @ slopes)[2:])
    return np.asarray(np.vstack(moves) @ weights / np.sqrt(_PHASES.size))
