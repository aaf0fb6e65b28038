"""The modes of a user's own signal, from arrays or from a file."""

import math
import os
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from qnr_kernels.analysis.modes import MIN_SAMPLES, Mode, NoModeFoundError, between
from qnr_kernels.analysis.ringdown import fit_ringdown, time_text
from qnr_kernels.analysis.window import Ringdown
from qnr_kernels.errors import InputError
from qnr_kernels.physics.signal import Signal
from qnr_kernels.physics.signal_file import UsedColumn, read_signal

_NEGATIVE = (
    "A mode has Re ω < 0, so it turns the other way round: it has m < 0 or is retrograde, or the "
    "signal is the complex conjugate, as h₊ + ih× and the opposite sign of phase are. Conjugating "
    "flips the sign of every Re ω and keeps Im ω."
)
_MODULUS = (
    "The signal never changes sign. If it is a modulus or a square, its frequencies are not those "
    "of the wave: |Re ψ| oscillates twice as fast, and |ψ| hardly at all."
)


@dataclass(frozen=True, repr=False, eq=False)
class SignalFit:
    """The modes exp(−iωt) of a signal. If it has none, `omega` is None and `reason` says why."""

    signal: Signal
    """All the samples, as `times` and `values`."""
    ringdown: Ringdown | None
    reason: str | None = None
    warnings: tuple[str, ...] = ()
    columns: tuple[UsedColumn, ...] = ()
    """For a file: each column's `role`, `number` from 1, and `name`."""
    dataset: str | None = None

    @property
    def modes(self) -> tuple[Mode, ...]:
        """The dominant mode first. Each has `omega`, `uncertainty` and a complex `amplitude`."""
        return self.ringdown.modes if self.ringdown else ()

    @property
    def overtones(self) -> tuple[Mode, ...]:
        """Those of the modes that are overtones 1, 2, … of the dominant one."""
        return self.ringdown.overtones if self.ringdown else ()

    @property
    def omega(self) -> complex | None:
        """The dominant frequency, in the inverse of the signal's unit of time."""
        return self.modes[0].omega if self.modes else None

    @property
    def uncertainty(self) -> float | None:
        """The radius of the disc round `omega` that is meant to hold the truth 68% of the time."""
        return self.modes[0].uncertainty if self.modes else None

    @property
    def window(self) -> tuple[float, float] | None:
        """The first and last times fitted. Amplitudes are at the first."""
        return (self.ringdown.start, self.ringdown.stop) if self.ringdown else None

    def __repr__(self) -> str:
        if self.ringdown is None:
            return f"SignalFit({self.reason})"
        counts = {"mode": len(self.modes), "warning": len(self.warnings)}
        counted = ", ".join(f"{n} {noun}{'s' * (n != 1)}" for noun, n in counts.items())
        return f"SignalFit(ω = {self.modes[0]}, {span_text(*self.window or ())}, {counted})"


def span_text(start: float, stop: float) -> str:
    return f"t from {time_text(start, stop - start)} to {time_text(stop, stop - start)}"


def fit_signal(
    times: ArrayLike, values: ArrayLike, *, start: float | None = None, stop: float | None = None
) -> SignalFit:
    """Find the ringdown in a signal, and fit its modes exp(−iωt).

    - `times`: one real number for each sample, in any order and at any spacing.
    - `values`: the samples, real or complex.
    - `start`: the first time to fit. By default it is chosen from the signal.
    - `stop`: the last time to fit, likewise.

    The result has the dominant `omega` with its `uncertainty`, all `modes` and `overtones`, the
    `window` used, and `warnings`, which you should read. If there is no mode, `omega` is None and
    `reason` says why. Bad input raises `InputError`.

    >>> import numpy as np
    >>> from qnr_kernels import fit_signal
    >>> t = np.linspace(0, 60, 121)
    >>> fit = fit_signal(t, np.exp(-0.089 * t) * np.cos(0.374 * t))
    >>> print(f"{fit.omega:.3f}", fit.window, fit.warnings)
    0.374-0.089j (0.0, 60.0) ()
    """
    return _fit(_as_signal(times, values), start, stop, "the signal")


def fit_file(
    path: str | os.PathLike[str],
    *,
    columns: str | None = None,
    dataset: str | None = None,
    start: float | None = None,
    stop: float | None = None,
) -> SignalFit:
    """Fit the signal in a text, NumPy or HDF5 file, as `qnr fit` does.

    - `path`: the file.
    - `columns`: "time,real,imaginary", each by name or by number from 1.
    - `dataset`: a path inside an HDF5 file.
    - `start`: the first time to fit. By default it is chosen from the signal.
    - `stop`: the last time to fit, likewise.

    The result is that of `fit_signal`. If `columns` or `dataset` is needed and not given, the
    `InputError` lists the choices.

    >>> import tempfile
    >>> import numpy as np
    >>> from qnr_kernels import fit_file
    >>> t = np.linspace(0, 60, 121)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = f"{folder}/h22.txt"
    ...     np.savetxt(path, np.c_[t, np.exp(-0.085 * t), -0.55 * t], header="t amplitude phase")
    ...     print(f"{fit_file(path).omega:.3f}")
    0.550-0.085j
    """
    if not isinstance(columns, str | None):
        raise InputError(f'columns must be text such as "1,2,3" or "t,re,im", not {columns!r}')
    file = read_signal(path, columns, dataset)
    fit = _fit(file.signal, start, stop, str(path))
    warnings = (*file.warnings, *fit.warnings)
    return replace(fit, warnings=warnings, columns=file.columns, dataset=file.dataset)


def _as_signal(times: ArrayLike, values: ArrayLike) -> Signal:
    try:
        points, samples = np.asarray(times), np.asarray(values)
    except ValueError:
        raise InputError("times and values must each be one row of numbers") from None
    if points.dtype.kind not in "iuf" or samples.dtype.kind not in "iufc":
        raise InputError("times must be real numbers, and values real or complex ones")
    if points.ndim != 1 or points.shape != samples.shape:
        raise InputError(
            "times and values must be one-dimensional and equally long, "
            f"but are shaped {points.shape} and {samples.shape}"
        )
    broken = np.flatnonzero(~np.isfinite(points) | ~np.isfinite(samples))
    if broken.size or np.ma.is_masked(times) or np.ma.is_masked(values):
        which = f"sample {broken[0]} is NaN or infinite" if broken.size else "samples are masked"
        raise InputError(f"{which}; leave such samples out")
    order = np.argsort(points, kind="stable")
    points, samples = points[order].astype(float), samples[order]
    if (repeats := np.flatnonzero(np.diff(points) == 0)).size:
        raise InputError(f"time {points[repeats[0]]:.12g} comes twice; give each time once")
    return Signal(
        points, samples.astype(complex) if samples.imag.any() else samples.real.astype(float)
    )


def _fit(signal: Signal, start: float | None, stop: float | None, name: str) -> SignalFit:
    _check_window(signal, start, stop, name)
    warnings = [_MODULUS] if _is_like_a_modulus(signal) else []
    try:
        ringdown = fit_ringdown(signal, start, stop)
    except NoModeFoundError as error:
        reason = (
            f"{error}; look at the signal with --plot, choose the window with --fit-start and "
            "--fit-stop, or check --columns"
        )
        return SignalFit(signal, None, reason, tuple(warnings))
    warnings += ringdown.warnings
    loud = [m for m in ringdown.modes if abs(m.amplitude / ringdown.fundamental.amplitude) > 0.2]
    if any(mode.omega.real < -3 * mode.uncertainty for mode in loud):
        warnings.append(_NEGATIVE)
    return SignalFit(signal, ringdown, None, tuple(warnings))


def _is_like_a_modulus(signal: Signal) -> bool:
    """Never negative, and yet near zero at times, unlike a wave on top of an offset."""
    values = signal.values
    return bool(np.isrealobj(values) and 0 <= values.min() < 0.05 * values.max())


def _check_window(signal: Signal, start: float | None, stop: float | None, name: str) -> None:
    times = signal.times
    if times.size < MIN_SAMPLES:
        raise InputError(
            f"{name} is too short: it has {times.size} rows; a fit needs {MIN_SAMPLES}"
        )
    if (inside := between(signal, start, stop).times.size) < MIN_SAMPLES:
        low, high = -math.inf if start is None else start, math.inf if stop is None else stop
        raise InputError(
            f"the fit window [{low:.15g}, {high:.15g}] holds {inside} samples and needs "
            f"{MIN_SAMPLES}; put --fit-start before --fit-stop, within the signal's "
            f"{span_text(times[0], times[-1])}"
        )
