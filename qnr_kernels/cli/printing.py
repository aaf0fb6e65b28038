"""A record as people read it: each figure with how it was obtained."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from qnr_kernels.records.record import Record

Row = tuple[str, str]

_PARTS = ("", "real_", "imag_")
_COUNTED = {
    "transpiled": "transpiled",
    "composed": "summed over transpiled parts",
    "formula": "counted by formula",
}
_SOURCES = {
    "ideal": "simulated, ideal",
    "noise-model": "simulated, noise model",
    "device": "measured on a device",
    "classical": "classical solver",
}
_CHECKED = {
    "whole": "whole: the circuit ran gate by gate",
    "parts": "parts: each distinct operation ran gate by gate, at this size",
    "smaller": "smaller: too large to run, so the same methods were checked on a coarser grid",
}


def print_record(record: "Record", *, as_json: bool) -> None:
    """Print the record, and exit with 1 if its case failed."""
    if as_json:
        typer.echo(record.model_dump_json())
        warn(*record.warnings)
    else:
        parts = (_case, _accuracy, _circuit, _hardware)
        rows = [row for part in parts for row in part(record)]
        print_rows([*rows, *(("warning", warning) for warning in record.warnings)])
        if record.circuit_drawing:
            typer.echo(record.circuit_drawing)
    if record.status != "ok":
        raise typer.Exit(1)


def warn(*warnings: str) -> None:
    for warning in warnings:
        typer.echo(f"Warning: {warning}", err=True)


def print_rows(rows: Iterable[Row]) -> None:
    table = list(rows)
    width = max(len(label) for label, _ in table)
    for label, text in table:
        typer.echo(f"{label:<{width}}  {text}")


def _rows(how: str, *entries: tuple[str, float | None, str]) -> Iterator[Row]:
    """A row for each value that is known, from its label, the value and its format."""
    for label, value, form in entries:
        if value is not None:
            yield label, form.format(value) + (f"  ({how})" if how else "")


def _case(record: "Record") -> Iterator[Row]:
    yield record.kernel, f"{record.model}, {record.scheme}, {record.grid_qubits} grid qubits"
    if record.metric is not None:
        field = "" if record.spin is None else f", spin {record.spin}, ℓ = {record.ell}"
        yield "metric", f"f = {record.metric}{field}"
    if record.potential_columns is not None:
        yield "columns", f"{record.potential_columns} of {record.potential}"
    if record.counted is not None:
        parts = ", ".join(f"{k}: {v}" for k, v in (record.component_methods or {}).items())
        yield "method", f"{record.method} ({parts})" if parts else f"{record.method}"
    if record.steps is not None:
        way = "in one circuit" if record.total_shots is None else "in the longest circuit"
        way = way if record.coherent else "each read out and prepared again"
        whole = record.shortened_from_steps
        yield "steps", f"{record.steps:,}{f' (shortened from {whole:,})' if whole else ''}, {way}"
    if record.total_shots is not None:
        way = f"{record.readout} readout" + (f"; signs: {record.signs}" if record.signs else "")
        yield "shots", f"{record.total_shots:,} on {record.circuits:,} circuits; {way}"
        source, used = _SOURCES[record.data_source or "ideal"], record.trajectories_used
        yield "data", f"{source}, from {used} trajectories" if used else source
    if record.reason:
        yield "note" if record.status == "ok" else record.status, record.reason


def _complex(real: float, imag: float, uncertainty: float | None = None) -> str:
    spread = "" if uncertainty is None else f" ± {uncertainty:.1e}"
    return f"{real:.10f} {'−' if imag < 0 else '+'} {abs(imag):.10f}i{spread}"


def _accuracy(record: "Record") -> Iterator[Row]:
    source, labels = _SOURCES.get(record.data_source or "", ""), record.described
    name, exact = labels.frequency, labels.reference
    if record.omega_real is not None and record.omega_imag is not None:
        omega = _complex(record.omega_real, record.omega_imag, record.omega_uncertainty)
        exact_signal = record.total_shots is None
        spread = "the fit's alone" if exact_signal else "the 68% radius of the shots and the fit"
        yield name, f"{omega}  ({source}; ± is {spread}, not the grid's)"
        if labels.caveat:
            yield "", labels.caveat
        elif record.omega_imag > 0:
            yield "", "This mode grows: it is not a quasinormal mode of the black hole."
    overtones = (record.overtones_real, record.overtones_imag, record.overtones_uncertainty)
    for real, imag, spread in zip(*(column or [] for column in overtones), strict=True):
        yield "overtone", _complex(real, imag, spread)
    for how, field in (
        ("before the echo", "raw_omega"),
        (f"by {exact}", "leaver"),
        ("by the classical solver", "classical_omega"),
        ("by Richardson", "richardson"),
    ):
        if record[f"{field}_real"] is not None:
            yield f"{name} {how}", _complex(record[f"{field}_real"], record[f"{field}_imag"])
    for against, suffix in ((exact, "leaver"), ("classical", "classical")):
        whole, real, imag = (getattr(record, f"{part}error_vs_{suffix}") for part in _PARTS)
        parts = "" if None in (real, imag) else f"real part {real:.2e}, imaginary part {imag:.2e}"
        yield from _rows(parts, (f"error against {against}", whole, "{:.2e}"))
    yield from _rows(
        "",
        ("signal error", record.signal_error, "{:.2e}"),
        ("observed order", record.observed_order, "{:.2f}"),
        ("error of Richardson", record.richardson_error_vs_leaver, "{:.2e}"),
    )
    if record.postselection_log10:
        yield from _rows(
            source,
            ("post-selection, a step", record.step_postselection_probability, "{:.4g}"),
            ("post-selection, total", record.postselection_log10, "10^{:.2f}"),
        )


def _circuit(record: "Record") -> Iterator[Row]:
    if record.counted is None:
        return
    how = _COUNTED[record.counted]
    if record.counted != "formula":
        how += f", {record.target}, level {record.optimization_level}"
    if record.total_shots is not None:
        how += "; gates and depths are totals over the circuits"
    yield from _rows(
        how,
        ("qubits", record.qubits, "{:,}"),
        ("two-qubit gates", record.two_qubit_gates, "{:,}"),
        ("two-qubit depth", record.two_qubit_depth, "{:,}"),
        ("depth", record.depth, "{:,}"),
    )
    yield from _rows(
        "the whole experiment",
        ("two-qubit gates, all shots", record.total_two_qubit_gates, "{:.3g}"),
    )
    if record.gates_checked:
        yield "gates checked", _CHECKED[record.gates_checked]
    if record.transpiled_checked is not None:
        checked = "checked too" if record.transpiled_checked else "too wide to check"
        yield "transpiled circuit", checked
    yield from _rows(
        "logical, counted by formula",
        ("Toffoli gates", record.toffoli_count, "{:,}"),
        ("T gates", record.t_count, "{:,}"),
        ("rotations", record.rotation_count, "{:,}"),
    )
    yield from _rows(
        "",
        ("largest angle error", record.angle_error or None, "{:.2e}"),
        ("preparation infidelity", record.preparation_infidelity or None, "{:.2e}"),
    )


def _hardware(record: "Record") -> Iterator[Row]:
    shots = record.total_shots or record.shots or 0
    yield from _rows(
        f"estimated from the calibration of {record.calibration_date}",
        ("circuit duration", record.circuit_seconds, "{:.3g} s"),
        (f"QPU time, {shots:,} shots", record.qpu_seconds_estimated, "{:,.1f} s"),
        ("fidelity", record.fidelity_estimated, "{:.3g}"),
    )
    yield from _rows(
        "measured",
        ("QPU time", record.qpu_seconds_measured, "{:,.1f} s"),
        ("build time", record.build_seconds, "{:.3f} s"),
        ("transpile time", record.transpile_seconds, "{:.3f} s"),
        ("simulation time", record.simulate_seconds, "{:.3f} s"),
        ("warm-up time", record.warm_up_seconds, "{:.3f} s"),
    )
