"""The modes exp(−iωt) in a signal. The fit never sees a reference value."""

import math
from dataclasses import dataclass

import numpy as np

from qnr_kernels.analysis.exponentials import ExponentialSum
from qnr_kernels.analysis.pencil import pencil_phases, signal_space
from qnr_kernels.physics.signal import Signal


class NoModeFoundError(Exception):
    """The signal holds no mode that can be told from noise."""

    def __init__(self, reason: str) -> None:
        super().__init__(f"no mode found: {reason}")


@dataclass(frozen=True)
class Mode:
    omega: complex
    amplitude: complex
    uncertainty: float


@dataclass(frozen=True)
class ModeFit:
    fundamental: Mode
    modes: tuple[Mode, ...]
    overtones: tuple[Mode, ...]
    residual: float


def fit_modes(
    signal: Signal, start: float | None = None, stop: float | None = None, *, growing: bool = False
) -> ModeFit:
    inside = (signal.times >= (-math.inf if start is None else start)) & (
        signal.times <= (math.inf if stop is None else stop)
    )
    times, values = signal.times[inside], signal.values[inside]
    if times.size < 6 or not np.isfinite(values).all() or not values.any():
        raise NoModeFoundError("the window holds too few samples, or zeros, or non-finite ones")
    span, scale = times[-1] - times[0], np.abs(values).max()
    order = min(14, (times.size - 2) // 2)
    omegas = pencil_phases(signal_space(values / scale, order), order) * (times.size - 1)
    fit = ExponentialSum((times - times[0]) / span, values / scale, omegas)
    first, middle = fit.terms(np.array([0.0, 0.5]))
    modes = [
        Mode(complex(abs(w.real), w.imag) / span, complex(a * scale), float(v**0.5 / span))
        for w, a, v in zip(omegas, first, fit.variances(), strict=True)
    ]
    ranked = [modes[i] for i in np.argsort(-np.abs(middle))]
    allowed = [mode for mode in ranked if growing or mode.omega.imag < 0]
    if not allowed:
        raise NoModeFoundError("nothing decays")
    residual = float(np.linalg.norm(fit.residuals) / np.linalg.norm(fit.samples))
    return ModeFit(allowed[0], tuple(ranked), (), residual)
