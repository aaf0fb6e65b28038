"""The model order: exponentials are added for as long as an F-test finds them significant."""

from collections.abc import Iterator

import numpy as np
from scipy.special import betainc

from qnr_kernels.analysis.exponentials import ExponentialSum, lag_correlation
from qnr_kernels.analysis.overtones import overtone_guess
from qnr_kernels.analysis.pencil import pencil_phases, signal_space
from qnr_kernels.arrays import Numbers, Reals

MAX_ORDER = 14
"""Exponentials in a fit. A real oscillation takes two."""

_CHANCE_OF_SPARE_TERM = 0.1
"""Generous, because a term left out biases the others, while a spare one only widens errors."""
_PATIENCE = 4
"""Orders in a row that may fail the test before the search ends."""
_OSCILLATION = 4
"""Real unknowns of a damped oscillation."""
_FREEDOM_FOR_OVERTONE = 7
_FINAL_GAIN = 1e-12
"""A term that cuts the misfit this much was the signal's last: no more are missing."""
_CLEARLY_WORSE = 1e4
_ROUNDING_FLOOR = 1e-14
_PILED_ROUNDING = 1e-11
"""What rounding can grow to over a long evolution, as a share of the peak."""


def best_sum(times: Reals, samples: Numbers) -> tuple[ExponentialSum, Reals]:
    """The simplest sum that no longer one significantly improves on, and each frequency's bias.

    A ringdown has endless overtones, and the first that is too faint to be fitted still pulls on
    the rest. The bias is how far they move when it is fitted all the same. If terms or digits ran
    out while the fit was still improving, it is how far they moved with the last terms.
    """
    proposed, ran_out = _proposed_by_pencil(times, samples)
    extended: dict[ExponentialSum, ExponentialSum] = {}
    # Guesses come last. A chain of them fits a clean signal by its amplitudes alone, with twice
    # the terms that it needs, and no frequency of so long a sum is determined.
    if not _only_rounding(proposed[-1]):
        for fit in proposed:
            if fit.parameters >= proposed[-1].parameters - _OSCILLATION:
                extended |= _with_overtones(fit)
    guessed = {fit: longer for fit, longer in extended.items() if _improves(longer, fit)}
    proposed = [fit for fit in proposed if not _mimics_overtone(fit, guessed)]
    accepted = _improving([*proposed, *guessed.values()])
    best = accepted[-1]
    # The bias is the distance to a neighbouring sum: the next longer one, or else a shorter one.
    neighbour = extended.get(best, best)
    shorter = accepted[:-1] if ran_out and neighbour is best else []
    if _only_rounding(best):
        # A last term that only trims the rounding moves nothing, and so shows nothing.
        shorter = [fit for fit in accepted if fit.misfit > _CLEARLY_WORSE * best.misfit]
    if shorter and best.misfit > _FINAL_GAIN * shorter[-1].misfit:
        neighbour = shorter[-1] if shorter[-1].parameters >= _OSCILLATION else neighbour
    others = neighbour.omegas
    if np.isrealobj(samples):
        others = np.concatenate([others, -others.conj()])
    return best, np.abs(best.omegas[:, np.newaxis] - others).min(axis=1)


def _proposed_by_pencil(times: Reals, samples: Numbers) -> tuple[list[ExponentialSum], bool]:
    """The sums that each improve on the one before, and whether the last possible one did."""
    trials = _sums_of_rising_order(times, samples)
    accepted, failures = [next(trials)], 0
    for trial in trials:
        if _improves(trial, accepted[-1]):
            accepted.append(trial)
            failures = 0
        elif trial.parameters > accepted[-1].parameters:
            failures += 1
            if failures == _PATIENCE:
                break
    return accepted, failures == 0


def _mimics_overtone(fit: ExponentialSum, guessed: dict[ExponentialSum, ExponentialSum]) -> bool:
    """A plain decay can absorb most of a faint overtone, and the overtone is the likelier."""
    return any(
        shorter.parameters < fit.parameters < longer.parameters and longer.misfit < fit.misfit
        for shorter, longer in guessed.items()
    )


def _improving(sums: list[ExponentialSum]) -> list[ExponentialSum]:
    """From the simplest up, each sum that significantly improves on the last one kept."""
    first, *rest = sorted(sums, key=lambda fit: (fit.parameters, fit.misfit))
    kept = [first]
    for fit in rest:
        if _improves(fit, kept[-1]):
            kept.append(fit)
    return kept


def _with_overtones(fit: ExponentialSum) -> dict[ExponentialSum, ExponentialSum]:
    """For each sum the one with another overtone, for as long as that improves on it.

    In noise the pencil misses overtones that least squares can find from a guess.
    """
    extended = {}
    while fit.freedom >= _FREEDOM_FOR_OVERTONE and not _is_exact(fit):
        ringing = (fit.omegas.imag < 0) & (np.abs(fit.omegas.real) > 1)
        if not ringing.any() or fit.parameters >= _most_parameters(fit):
            break
        sizes = np.abs(fit.terms_at(fit.times.mean() / 2))
        dominant = fit.omegas[np.argmax(np.where(ringing, sizes, -1))]
        # The fundamental and the overtones found so far, which have nearly its Re ω.
        family = np.abs(np.abs(fit.omegas.real / dominant.real) - 0.9) < 0.35
        omegas = np.append(fit.omegas, overtone_guess(dominant, int(family.sum())))
        extended[fit] = fit.at(omegas).polished()
        if not _improves(extended[fit], fit):
            break
        fit = extended[fit]
    return extended


def _most_parameters(fit: ExponentialSum) -> int:
    return MAX_ORDER * (2 if np.isrealobj(fit.samples) else 4)


def _is_exact(fit: ExponentialSum) -> bool:
    return fit.misfit < _ROUNDING_FLOOR**2 * fit.times.size


def _only_rounding(fit: ExponentialSum) -> bool:
    return fit.misfit < _PILED_ROUNDING**2 * fit.times.size


def _improves(trial: ExponentialSum, fit: ExponentialSum) -> bool:
    return (
        not _is_exact(fit) and _p_value(trial, fit.misfit, fit.parameters) < _CHANCE_OF_SPARE_TERM
    )


def _sums_of_rising_order(times: Reals, samples: Numbers) -> Iterator[ExponentialSum]:
    even_times = np.linspace(times[0], times[-1], times.size)
    step = even_times[1] - even_times[0]
    uneven = np.abs(times - even_times).max() > 1e-9 * step
    orders = min(MAX_ORDER, (times.size - 2) // 2)
    space = signal_space(np.interp(even_times, times, samples), orders)
    for order in range(1, orders + 1):
        trial = ExponentialSum(times, samples, pencil_phases(space, order) / step).polished()
        yield trial
        if _is_exact(trial):
            return
        if uneven:
            # Interpolating only what the fit misses makes the error shrink with every term.
            missed = np.interp(even_times, times, samples - trial(times))
            space = signal_space(_bounded(trial(even_times), samples) + missed, orders)


def chance_in_noise(fit: ExponentialSum) -> float:
    """Roughly, how often pure noise would be fitted this well."""
    white = _p_value(fit, float(np.linalg.norm(fit.samples)) ** 2, 0)
    if lag_correlation(fit.residuals) < 0.5:
        return white
    # Smooth residuals may mean drifting noise, so the fit must also beat an autoregression.
    left, total = _innovations(fit.samples - fit(fit.times)), _innovations(fit.samples)
    return max(white, _f_test(left, total, fit.parameters, fit.residuals.size - fit.parameters))


def _innovations(values: Numbers) -> float:
    """The sum of squares that is left when each value is predicted from the one before."""
    return float(np.linalg.norm(values[1:] - lag_correlation(values) * values[:-1])) ** 2


def _p_value(fit: ExponentialSum, simpler_misfit: float, simpler_parameters: int) -> float:
    added = max(fit.parameters - simpler_parameters, 1)
    return _f_test(fit.misfit, simpler_misfit, added, fit.freedom)


def _f_test(misfit: float, simpler_misfit: float, added: int, freedom: float) -> float:
    """The p-value of the gain, times the number of frequencies tried (Bonferroni's correction)."""
    if not misfit < simpler_misfit or freedom < 1:
        return 1.0
    # Trials on white noise show up to one independent oscillation for every four samples.
    tried = max((freedom + added) / 4, 1) ** (added / 4)
    return float(tried * betainc(freedom / 2, added / 2, misfit / simpler_misfit))


def _bounded(values: Numbers, samples: Numbers) -> Numbers:
    """A poor fit can run wild in a gap between samples."""
    return np.where(np.abs(values) > 2 * np.abs(samples).max(), 0, values)
