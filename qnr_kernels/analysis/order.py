"""How many exponentials a signal holds: add them while they stand out from what is left."""

from collections.abc import Iterator

import numpy as np
from scipy.special import betainc

from qnr_kernels.analysis.exponentials import ExponentialSum
from qnr_kernels.analysis.pencil import pencil_phases, signal_space
from qnr_kernels.arrays import Numbers, Reals

MAX_ORDER = 14
"""Exponentials in a fit. A real oscillation takes two."""

_CHANCE_OF_SPARE_TERM = 0.05
"""Generous, because a term left out biases the others, while a spare one only widens errors."""
_PATIENCE = 4
_EXACT = 1e-12
"""A term that cuts the misfit this much completes the signal: the shorter sum is no rival."""
_ROUNDING_FLOOR = 1e-14


def best_sum(times: Reals, samples: Numbers) -> tuple[ExponentialSum, Reals]:
    """The simplest sum that no longer one improves on, and the doubt in that choice.

    The doubt is how far each frequency moves in the rival sum: the next longer one or, if the
    terms ran out while the fit was still improving, the last shorter one.
    """
    trials = _sums_of_rising_order(times, samples)
    best = next(trials)
    shorter, rejected = None, list[ExponentialSum]()
    for trial in trials:
        if _chance(trial, best.misfit, best.parameters) < _CHANCE_OF_SPARE_TERM:
            shorter, best, rejected = best, trial, []
        elif len(rejected) < _PATIENCE:
            rejected.append(trial)
        else:
            break
    longer = [trial for trial in rejected if trial.parameters >= best.parameters + 4]
    if longer:
        return best, _shifts(best, longer[0])
    if shorter is not None and _EXACT < best.misfit / shorter.misfit < 1 and best.freedom > 20:
        return best, _shifts(best, shorter)
    return best, np.zeros(best.omegas.size)


def _sums_of_rising_order(times: Reals, samples: Numbers) -> Iterator[ExponentialSum]:
    even_times = np.linspace(times[0], times[-1], times.size)
    step = even_times[1] - even_times[0]
    uneven = np.abs(times - even_times).max() > 1e-9 * step
    orders = min(MAX_ORDER, (times.size - 2) // 2)
    space = signal_space(np.interp(even_times, times, samples), orders)
    for order in range(1, orders + 1):
        trial = ExponentialSum(times, samples, pencil_phases(space, order) / step).polished()
        yield trial
        if trial.misfit < _ROUNDING_FLOOR**2 * times.size:
            return
        if uneven:
            # Interpolating only what the fit misses makes the error shrink with every term.
            missed = np.interp(even_times, times, samples - trial(times))
            space = signal_space(_bounded(trial(even_times), samples) + missed, orders)


def _shifts(fit: ExponentialSum, rival: ExponentialSum) -> Reals:
    """The distance from each frequency to the nearest of the rival's."""
    others = rival.omegas
    if np.isrealobj(fit.samples):
        others = np.concatenate([others, -others.conj()])
    return np.asarray(np.abs(fit.omegas[:, np.newaxis] - others).min(axis=1))


def chance_in_noise(fit: ExponentialSum) -> float:
    """Roughly, how often pure noise would be fitted this well."""
    return _chance(fit, float(np.linalg.norm(fit.samples)) ** 2, 0)


def _chance(fit: ExponentialSum, simpler_misfit: float, simpler_parameters: int) -> float:
    """The F-test against a simpler model, times the number of frequencies that were on offer."""
    added = max(fit.parameters - simpler_parameters, 1)
    if not fit.misfit < simpler_misfit or fit.freedom < 1:
        return 1.0
    offered = max(fit.freedom / 8, 1) ** (added / 4)
    return float(offered * betainc(fit.freedom / 2, added / 2, fit.misfit / simpler_misfit))


def _bounded(values: Numbers, samples: Numbers) -> Numbers:
    """A poor fit can run wild in a gap between samples."""
    return np.where(np.abs(values) > 2 * np.abs(samples).max(), 0, values)
