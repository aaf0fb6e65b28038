"""qnr fit: the modes of a user's own time series."""

import cmath
import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from qnr_kernels.cli.case_options import JsonFlag
from qnr_kernels.cli.printing import Row, print_rows, warn
from qnr_kernels.cli.progress import progress_bar
from qnr_kernels.errors import InputError
from qnr_kernels.files.output import require_writable

if TYPE_CHECKING:
    from qnr_kernels.analysis.modes import Mode
    from qnr_kernels.analysis.signal_fit import SignalFit
    from qnr_kernels.analysis.window import Ringdown

_PLOT_SUFFIXES = (".png", ".pdf", ".svg")


def fit(
    file: Annotated[
        Path, typer.Argument(help="A table of time and the signal: text, .npy or HDF5.")
    ],
    columns: Annotated[
        str | None,
        typer.Option(
            metavar="A,B[,C]",
            help="Time, then real, then imaginary, by name or by number from 1; or as in "
            "1,amp:2,phase:3. Default: as the header says.",
        ),
    ] = None,
    dataset: Annotated[
        str | None,
        typer.Option(metavar="PATH", help="The dataset of an HDF5 file. Leave it out for a list."),
    ] = None,
    fit_start: Annotated[
        float | None, typer.Option(help="First time fitted. Default: soon after the merger.")
    ] = None,
    fit_stop: Annotated[
        float | None, typer.Option(help="Last time fitted. Default: once the signal is lost.")
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(help="Draw the fit and its drift in this .png, .pdf or .svg file."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Fit the modes exp(−iωt) of a time series, with their uncertainties.

    Examples:
      qnr fit psi4.asc --columns 1,4,5 --plot fit.png
      qnr fit rhOverM.h5 --dataset Extrapolated_N2.dir/Y_l2_m2.dat
    """
    if plot is not None:
        _check_plot(plot, file)
    with progress_bar("Fitting"):
        from qnr_kernels.analysis.signal_fit import fit_file

        result = fit_file(file, columns=columns, dataset=dataset, start=fit_start, stop=fit_stop)
        if plot is not None:
            from qnr_kernels.report.fit_plot import plot_fit

            plot_fit(result.signal, result.ringdown, plot)
    if as_json:
        typer.echo(json.dumps(_record(result)))
        warn(*result.warnings)
    elif result.ringdown is None:
        typer.echo(result.reason)
        print_rows(_source_rows(result))
    else:
        print_rows([*_mode_rows(result.ringdown), *_source_rows(result)])


def _check_plot(plot: Path, file: Path) -> None:
    if plot.suffix.lower() not in _PLOT_SUFFIXES:
        raise InputError(f"--plot {plot} must end in one of {', '.join(_PLOT_SUFFIXES)}")
    if plot.resolve() == file.resolve():
        raise InputError(f"--plot {plot} would overwrite the signal; name another file")
    require_writable(plot)


def _record(result: "SignalFit") -> dict[str, object]:
    from qnr_kernels.records.record import SCHEMA_VERSION

    found = result.ringdown
    return {
        "schema_version": SCHEMA_VERSION,
        "status": "ok",
        "reason": result.reason,
        "warnings": result.warnings,
        "dataset": result.dataset,
        "columns": [asdict(column) for column in result.columns],
        "samples": result.signal.times.size,
        "fit_start": found and found.start,
        "fit_stop": found and found.stop,
        "residual": found and found.residual,
        **_fields(found.fundamental if found else None),
        "modes": [_fields(mode) | {"label": _label(mode, found)} for mode in found.modes]
        if found
        else [],
    }


def _fields(mode: "Mode | None") -> dict[str, float | None]:
    return {
        "omega_real": mode.omega.real if mode else None,
        "omega_imag": mode.omega.imag if mode else None,
        "omega_uncertainty": mode.uncertainty if mode else None,
        "amplitude": abs(mode.amplitude) if mode else None,
        "phase": cmath.phase(mode.amplitude) if mode else None,
    }


def _label(mode: "Mode", found: "Ringdown") -> str:
    if mode == found.fundamental:
        return "dominant"
    return "overtone" if mode in found.overtones else "other"


def _mode_rows(found: "Ringdown") -> Iterator[Row]:
    from qnr_kernels.analysis.signal_fit import span_text

    for mode in found.modes:
        size = f"amplitude {abs(mode.amplitude):.4g}, phase {cmath.phase(mode.amplitude):z.3f}"
        order = f"n = {found.overtones.index(mode) + 1}, " if mode in found.overtones else ""
        grows = "; it grows" if mode.omega.imag > 3 * mode.uncertainty else ""
        turns = "; it turns the other way" if mode.omega.real < -3 * mode.uncertainty else ""
        yield _label(mode, found), f"ω = {mode}  ({order}{size}{grows}{turns})"
    yield "window", f"{span_text(found.start, found.stop)}; amplitudes are at its start"
    yield "residual", f"{found.residual:.1e} of the signal"
    yield "±", "the fit's 68% radius; it leaves out the errors of whatever made the signal"


def _source_rows(result: "SignalFit") -> Iterator[Row]:
    if result.dataset is not None:
        yield "dataset", result.dataset
    yield "columns", ", ".join(map(str, result.columns))
    for warning in result.warnings:
        yield "warning", warning
