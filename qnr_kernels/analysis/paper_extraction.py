"""The paper's frequency of a WEBB evolution: smooth, fit each radial bin, then bootstrap."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from qnr_kernels.analysis.modes import Mode, NoModeFoundError
from qnr_kernels.analysis.paper_bins import BinSeries, record_bins, ringdown_windows
from qnr_kernels.analysis.paper_fits import fit_damped_sine, fit_integrated_sinusoids, oscillates
from qnr_kernels.analysis.smoothing import smoother
from qnr_kernels.arrays import Complexes, Integers, Numbers, Reals
from qnr_kernels.errors import InputError, unknown_name
from qnr_kernels.physics.signal import Snapshot
from qnr_kernels.physics.webb.problem import WebbProblem
from qnr_kernels.physics.webb.waveform import psi4, psi4_integral

FITS = ("damped-sine", "integrated")

_RESAMPLES = 2000
_MOST_MODES = 4
_MOST_SAMPLES = 256
_MODE_PARAMETERS = 6
"""A complex frequency, and an amplitude and a phase for each of δK_T and δn_r."""


@dataclass(frozen=True)
class _BinFit:
    signal: Callable[[Reals, Reals], Numbers]
    """The series to fit, shaped (time, bin), from the times and the fields."""
    fit: Callable[[Reals, Numbers], complex]
    parameters: int


def extract_frequency(
    evolution: Iterable[Snapshot] | BinSeries,
    problem: WebbProblem,
    fit: str = "damped-sine",
    smoothing: str = "none",
    seed: int = 0,
    *,
    modes: int = 2,
    whole_signal: bool = False,
) -> Mode:
    """Mω as the bootstrap mean over the radial bins in which the fit finds an oscillation.

    `damped-sine` fits one mode to Re Ψ₄. `integrated` fits `modes` modes to δK_T − i δn_r, and is
    the one for noisy data. Each bin is cut to its ringdown window unless `whole_signal` is set,
    which is how the paper treats hardware runs. Raises `NoModeFoundError` unless most bins yield a
    frequency.
    """
    method, smooth = _method(fit, modes), smoother(smoothing)
    series = evolution if isinstance(evolution, BinSeries) else record_bins(evolution, problem)
    if not np.isfinite(series.fields).all():
        raise NoModeFoundError("the evolution overflowed")
    if not series.fields.any():
        raise NoModeFoundError("the fields are zero in every radial bin")
    windows = _windows(series, problem, whole_signal, method.parameters)
    times, fields = series.times / (2 * problem.mass), series.fields / np.abs(series.fields).max()
    raw, smoothed = psi4_integral(fields), method.signal(times, smooth(fields))
    fitted = (
        _bin_frequency(method, times[inside], smoothed[inside, column], raw[inside, column])
        for column, inside in windows.items()
    )
    found = [omega / 2 for omega in fitted if omega is not None]
    if len(found) < 2 or 2 * len(found) <= len(windows):
        raise NoModeFoundError(
            f"the {fit} fit finds an oscillation in only {len(found)} of {len(windows)} radial bins"
        )
    return bootstrap_mean(np.array(found), seed)


def bootstrap_mean(frequencies: Complexes, seed: int) -> Mode:
    """The mean and the standard deviation of resampled means. It has no amplitude.

    That shows the scatter of the frequencies, and no error that they all share.
    """
    if seed < 0:
        raise InputError(f"--seed is {seed}; give a whole number of 0 or more")
    resampled = np.random.default_rng(seed).choice(frequencies, (_RESAMPLES, len(frequencies)))
    means = resampled.mean(axis=1)
    return Mode(complex(means.mean()), complex(math.nan), float(means.std()))


def _method(fit: str, modes: int) -> _BinFit:
    if fit not in FITS:
        raise unknown_name("fit", fit, FITS)
    if fit == "damped-sine":
        return _BinFit(lambda times, fields: psi4(times, fields).real, fit_damped_sine, 4)
    if not 1 <= modes <= _MOST_MODES:
        raise InputError(f"the integrated fit takes 1 to {_MOST_MODES} modes, not {modes}")
    return _BinFit(
        lambda _, fields: psi4_integral(fields),
        lambda times, values: fit_integrated_sinusoids(times, values, modes),
        _MODE_PARAMETERS * modes,
    )


def _windows(
    series: BinSeries, problem: WebbProblem, whole_signal: bool, parameters: int
) -> dict[int, Integers]:
    """The samples to fit, for each bin that has more of them than the fit has parameters."""
    windows = {}
    starts, stops = ringdown_windows(problem, series.positions)
    for column, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        inside = np.flatnonzero(whole_signal | ((series.times >= start) & (series.times <= stop)))
        if len(inside) > parameters:
            windows[column] = inside[:: math.ceil(len(inside) / _MOST_SAMPLES)]
    if len(windows) < 2:
        raise NoModeFoundError(
            f"fewer than two radial bins have the {parameters + 1} samples that the fit needs; "
            "raise --grid-qubits, or widen the window with --fit-start and --fit-stop"
        )
    return windows


def _bin_frequency(
    method: _BinFit, times: Reals, values: Numbers, raw: Complexes
) -> complex | None:
    """The fitted frequency, if the samples resolve it and it stands out from their noise."""
    if not values.any() or not raw.any():
        return None
    omega = method.fit(times, values)
    return omega if oscillates(omega.real, times) and _is_significant(omega, times, raw) else None


def _is_significant(omega: complex, times: Reals, raw: Complexes) -> bool:
    """Schwarz's criterion: the mode must explain more than chance would, beyond a straight line.

    It takes the raw fields, because noise that is smoothed or differentiated looks like ringing.
    """
    elapsed = times - (times[-1] if omega.imag > 0 else times[0])
    wave = np.exp(-1j * omega * elapsed)
    basis = np.stack([np.ones_like(times), elapsed, wave.real, wave.imag], axis=1)
    samples = raw / np.abs(raw).max()
    line, with_mode = (
        np.linalg.norm(samples - columns @ np.linalg.lstsq(columns, samples)[0]) ** 2
        for columns in (basis[:, :2], basis)
    )
    count = 2 * len(samples)
    return bool(with_mode < line * count ** (-_MODE_PARAMETERS / count))
