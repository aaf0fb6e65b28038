"""The commands that work on one case: cost, evolve and export."""

import json
from pathlib import Path
from typing import Annotated

import typer

from qnr_kernels.cli.case_options import JsonFlag, with_case_options
from qnr_kernels.cli.printing import print_record, warn
from qnr_kernels.cli.progress import progress_bar
from qnr_kernels.errors import InputError
from qnr_kernels.files.output import require_writable, write_file
from qnr_kernels.options.case import Case
from qnr_kernels.options.run import RunOptions
from qnr_kernels.options.sampling import SamplingOptions

_RUNNING = (RunOptions.model_fields | SamplingOptions.model_fields).keys() - {"readout"}


@with_case_options(without=_RUNNING - {"shots", "drawing"}, engine=None)
def cost(case: Case, as_json: JsonFlag = False) -> None:
    """Count one circuit's resources.

    Examples:
      qnr cost advection --grid-qubits 8 --method qft
      qnr cost step --model webb --grid-qubits 6 --target fez --json
    """
    with progress_bar(f"Costing {case.kernel}"):
        from qnr_kernels.measuring.measure import measure

        record = measure(case)
    print_record(record, as_json=as_json)


@with_case_options(without={"kernel"}, target=None)
def evolve(
    case: Case,
    signal: Annotated[Path | None, typer.Option(help="Write t,real,imag to this file.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Run one evolution and fit its frequency.

    Examples:
      qnr evolve --model zerilli --grid-qubits 10 --signal ringdown.csv
      qnr evolve --grid-qubits 5 --engine sampler --shots 100000
    """
    if case.engine is None:
        raise InputError("evolve needs an engine; qnr cost evolution counts without running")
    if signal is not None:
        require_writable(signal)
    with progress_bar("Evolving") as progress:
        from qnr_kernels.measuring.measure import measure_with_signal

        record, series = measure_with_signal(case, progress)
    if signal is not None and series is not None:
        samples = zip(series.times.tolist(), series.values.tolist(), strict=True)
        lines = (f"{time!r},{value.real!r},{value.imag!r}\n" for time, value in samples)
        write_file(signal, "t,real,imag\n" + "".join(lines))
    print_record(record, as_json=as_json)


@with_case_options(without=_RUNNING, target=None, engine=None)
def export(
    case: Case,
    out: Annotated[Path, typer.Option(help="A .qpy or .qasm (OpenQASM 3) file.")],
    file_format: Annotated[
        str | None,
        typer.Option(
            "--format", help="qpy, qasm3 or qasm2; by default the file's extension tells."
        ),
    ] = None,
    qpy_version: Annotated[
        int | None,
        typer.Option(help="For an older Qiskit: 13 opens in 1.3. By default the newest."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a circuit to a file: logical, or transpiled if --target is given.

    Examples:
      qnr export step --grid-qubits 4 --target fez --out step.qpy
      qnr export evolution --grid-qubits 4 --format qasm2 --out walk.qasm
    """
    with progress_bar(f"Building {case.kernel}"):
        from qnr_kernels.measuring.circuit_files import encoder_for
        from qnr_kernels.measuring.export import build_circuit

        encode = encoder_for(out, file_format, qpy_version)
        circuit = build_circuit(case)
        write_file(out, encode(circuit))
    summary = f"Wrote {out}: {circuit.num_qubits} qubits, {circuit.size():,} gates"
    if (circuits := circuit.metadata["circuits"]) > 1:
        summary += f". It is the first of {circuits:,} circuits, each made from the last's readout"
    warn(*circuit.metadata["warnings"])
    typer.echo(summary, err=True)
    if as_json:
        typer.echo(json.dumps({"gate_counts": circuit.count_ops(), **circuit.metadata}))
