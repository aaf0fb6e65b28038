"""What evolutions gave on devices, and under their noise models."""

from collections.abc import Iterator

from pandas import DataFrame

from qnr_kernels.report.data import evidence
from qnr_kernels.report.data.devices import (
    DESIGN,
    DESIGN_NAME,
    designs_on_devices,
    error_before_echo,
    median_error,
    most_accurate,
)
from qnr_kernels.report.data.frames import first, groups, select
from qnr_kernels.report.data.rows import Row
from qnr_kernels.report.data.variables import Variable, error_of, points
from qnr_kernels.report.figures.figure import Figure, batches, figure
from qnr_kernels.report.figures.frequencies import complex_plane, frequencies, with_frequency
from qnr_kernels.report.figures.plot import Plot
from qnr_kernels.report.figures.waveforms import signal_axis, time_plot

_DEVICE = Variable("device", "names", "target")


def noisy_figures(runs: DataFrame) -> Iterator[Figure]:
    """Each design's error, and then the best design's signal and frequencies."""
    designs = designs_on_devices(runs)
    if designs.empty:
        return
    plots = (plot for same in groups(designs, "problem") for plot in _error_plots(same))
    caption = (
        "The median and range of the runs of one design on each device, over its seeds, placements "
        "of the grid and switches. A design that mostly found no mode has no point."
    )
    yield from figure("error-by-device", "Error by device", caption, plots, most=2)
    real = designs[designs.source == evidence.DEVICE]
    best = most_accurate(real if len(real) else designs)
    yield from _signal_figure(best)
    alike = select(runs, lambda row: all(row[key] == best[key] for key in ("problem", *DESIGN)))
    yield from _frequency_figure(with_frequency(alike[~alike.is_shortened]), best)


def _error_plots(on_devices: DataFrame) -> Iterator[Plot]:
    error, series = error_of(first(on_devices)), []
    mixed = on_devices.source.nunique() > 1
    designs = groups(on_devices, *DESIGN)
    designs.sort(key=lambda design: -sum(len(row.seeds) for row in design.row))
    short_names_differ = len(designs) == len(groups(on_devices, *DESIGN_NAME, "source"))
    for design in designs:
        row = first(design)
        label = row.phrase(DESIGN_NAME if short_names_differ else (*DESIGN_NAME, "shots", "echo"))
        label += f" ({row.source})" * mixed
        if len(shown := points(design, _DEVICE, error)):
            series.append(shown.assign(series=label, joined=False))
        raw = [(r["target"], error_before_echo(r), error.evidence(r)) for r in design.row]
        before = DataFrame([cells for cells in raw if cells[1]], columns=["x", "y", "evidence"])
        if len(before) and len(series) == 1 and len(shown):
            label += ", before the echo's correction"
            series.append(before.assign(series=label, role="muted", joined=False))
    title = first(on_devices).problem + f" ({first(on_devices).source})" * (not mixed)
    for batch in batches(series):
        yield Plot(title, _DEVICE, error, *batch)


def _signal_figure(design: Row) -> Iterator[Figure]:
    if runs := sorted((run for run in design.seeds if run["signal_real"]), key=median_error):
        row = runs[len(runs) // 2]
        plot = time_plot([row], signal_axis(row))
        plot.title = f"{row.problem}, {row.phrase(['target', *DESIGN_NAME])}"
        caption = "The run of median error, of the design and device that came nearest."
        yield Figure("noisy-signal", "The signal, beside the classical solver's", caption, [plot])


def _frequency_figure(runs: DataFrame, design: Row) -> Iterator[Figure]:
    if len(runs) and design.judged_by_frequency:
        data = frequencies(runs.row).assign(series=list(map(str, runs.target)), joined=False)
        title = f"{design.problem}, {design.phrase(DESIGN_NAME)} ({design.source})"
        caption = "Each point is one run of the design that came nearest."
        plot = complex_plane(title, [design], data)
        yield Figure("frequencies-by-device", "Frequencies by device", caption, [plot])
