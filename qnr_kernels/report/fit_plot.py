"""A signal, the modes fitted to it, what they leave over, and how the frequency drifts."""

import io
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame

from qnr_kernels.analysis.drift import TOLERANCE, counterpart
from qnr_kernels.analysis.window import Ringdown
from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.files.output import write_file
from qnr_kernels.physics.signal import Signal

_BLUE, _GREEN, _VERMILION, _GREY = (sns.color_palette("colorblind")[k] for k in (0, 2, 3, 7))
_MOST_POINTS = 4_000


def plot_fit(signal: Signal, fit: Ringdown | None, path: Path) -> None:
    """Draw the signal round the fit's window, or all of it if no mode was found."""
    panels = 3 if fit is not None and len(fit.trials) > 1 else 2
    figure = Figure(figsize=(7.5, 2.8 * panels), layout="constrained")
    linear, logarithmic, *drift = figure.subplots(panels)
    logarithmic.sharex(linear)
    margin = np.inf if fit is None else (fit.stop - fit.start) / 2
    start, stop = (0.0, 0.0) if fit is None else (fit.start, fit.stop)
    times, values = _between(signal, start - margin, stop + margin)
    parts = {"signal, real part": values.real}
    if np.iscomplexobj(values):
        parts["signal, imaginary part"] = values.imag
    _lines(linear, times, parts, [_BLUE, _GREEN])
    _lines(logarithmic, times, {"|signal|": np.abs(values)}, [_BLUE])
    if fit is None:
        linear.set_title("No mode found")
    else:
        _draw_fit(signal, fit, linear, logarithmic)
        for ax in drift:
            _draw_drift(fit, ax)

    linear.set_ylabel("signal (the file's units)")
    logarithmic.set(xlabel="time (the file's units)", ylabel="magnitude")
    if values.any():
        logarithmic.set_yscale("log", nonpositive="mask")
    for ax in figure.axes:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    sns.despine(figure)
    image = io.BytesIO()
    figure.savefig(image, format=path.suffix[1:].lower(), dpi=150)
    write_file(path, image.getvalue())


def _lines(
    ax: Axes, x: object, columns: Mapping[str, object], colours: list[object], **look: object
) -> None:
    """A line for each column, with its name in the legend."""
    look = {"dashes": False, "linewidth": 1.2, "estimator": None} | look
    sns.lineplot(DataFrame(columns, x), palette=colours[: len(columns)], ax=ax, **look)


def _draw_fit(signal: Signal, fit: Ringdown, linear: Axes, logarithmic: Axes) -> None:
    times, values = _between(signal, fit.start, fit.stop)
    fitted = fit(times) if np.iscomplexobj(values) else fit(times).real
    _lines(linear, times, {"fit": fitted.real}, [_VERMILION], linestyle="--")
    if np.iscomplexobj(values):
        _lines(linear, times, {"fit": fitted.imag}, [_VERMILION], linestyle="--", legend=False)
    _lines(logarithmic, times, {"|fit|": np.abs(fitted)}, [_VERMILION], linestyle="--")
    _lines(logarithmic, times, {"|residual|": np.abs(values - fitted)}, [_GREY], linewidth=0.8)
    for ax in (linear, logarithmic):
        ax.axvspan(fit.start, fit.stop, color=_GREY, alpha=0.12, lw=0, label="fit window")
    linear.set_title(f"ω = {fit.fundamental}")


def _draw_drift(fit: Ringdown, ax: Axes) -> None:
    """The dominant frequency from each start that was tried, less the one that is reported."""
    starts = [trial.start for trial in fit.trials]
    modes = [counterpart(fit.fundamental, trial) for trial in fit.trials]
    shifts = np.array([mode.omega - fit.fundamental.omega for mode in modes])
    errors = np.array([mode.uncertainty for mode in modes])
    parts, colours = {"Re ω": shifts.real, "Im ω": shifts.imag}, [_BLUE, _GREEN]
    _lines(ax, starts, parts, colours, dashes=True, markers=["o", "s"])
    for shift, colour in zip(parts.values(), colours, strict=True):
        ax.vlines(starts, shift - errors, shift + errors, color=colour, linewidth=1.2)
    ax.axhline(0, color=_GREY, lw=0.8)
    ax.axvline(fit.start, color=_VERMILION, lw=1.2, ls=":", label="start used")
    if fit.drifts:
        allowed = TOLERANCE * abs(fit.fundamental.omega)
        ax.axhspan(-allowed, allowed, color=_GREY, alpha=0.12, lw=0, label="drift allowed")
    ax.set(
        title="The frequency drifts with the window's start" if fit.drifts else "",
        xlabel="start of the window (the file's units)",
        ylabel="change in ω",
    )


def _between(signal: Signal, start: float, stop: float) -> tuple[Reals, Numbers]:
    """Samples to draw. A random choice, unlike a stride, cannot alias a fast oscillation."""
    rows = np.flatnonzero((signal.times >= start) & (signal.times <= stop))
    if rows.size > _MOST_POINTS:
        rows = np.sort(np.random.default_rng(0).choice(rows, _MOST_POINTS, replace=False))
    return signal.times[rows], signal.values[rows]
