"""qnr hardware: plan, submit, status and collect."""

import json
import shlex
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from qnr_kernels.cli.case_options import JsonFlag, with_case_options
from qnr_kernels.cli.printing import Row, print_record, print_rows, warn
from qnr_kernels.cli.progress import progress_bar
from qnr_kernels.options.case import Case

if TYPE_CHECKING:
    from qnr_kernels.device_jobs.ledger import Job, Ledger
    from qnr_kernels.device_jobs.plan import DevicePlan

app = typer.Typer(help="Plan, submit and collect runs on IBM's devices.", rich_markup_mode=None)

_DEFAULTS = {"engine": "sampler", "target": "boston", "grid_qubits": 4}
_FIXED = {"kernel", "engine", "noise", "trajectories", "richardson", "drawing"}
_SHOWN = {"tag", "job_id", "round", "shots", "state", "estimated_seconds", "measured_seconds"}

RunFolder = Annotated[Path, typer.Argument(help="The folder that submit was given as --out.")]


@app.command()
@with_case_options(without=_FIXED, **_DEFAULTS)
def plan(case: Case, as_json: JsonFlag = False) -> None:
    """Show a run's circuits, shots, QPU time and fidelity. It needs no account.

    Examples:
      qnr hardware plan --target boston --grid-qubits 4 --shots 100000
      qnr hardware plan --readout overlap --scheme stretched --json
    """
    with progress_bar("Compiling"):
        from qnr_kernels.device_jobs.plan import plan as make_plan

        planned = make_plan(case)
    if as_json:
        typer.echo(json.dumps(asdict(planned)))
    else:
        print_rows(_plan_rows(planned))
    warn(*planned.warnings)


@app.command()
@with_case_options(without=_FIXED, **_DEFAULTS)
def submit(
    case: Case,
    context: typer.Context,
    out: Annotated[Path, typer.Option(help="The folder for the run's ledger and record.")],
    real_device: Annotated[
        bool,
        typer.Option("--real-device", help="Spend QPU time. Without this it is a local rehearsal."),
    ] = False,
    budget: Annotated[
        float | None,
        typer.Option(
            help="QPU seconds for the whole run. IBM may stop a job late, so it is no hard cap."
        ),
    ] = None,
    wait: Annotated[
        bool, typer.Option("--wait", help="Wait for each job, and go on to the run's end.")
    ] = False,
    retry: Annotated[
        bool, typer.Option("--retry", help="Send again the jobs that gave no result.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Send a run's jobs. Given the same folder again, with no need for options, it resumes.

    Examples:
      qnr hardware submit --out rehearsal --grid-qubits 3 --shots 1000
      qnr hardware submit --out run --shots 10000 --real-device --budget 600
    """
    from qnr_kernels.device_jobs import run
    from qnr_kernels.device_jobs.ledger import LEDGER

    sources = (context.get_parameter_source(option) for option in Case.model_fields)
    described = any(source and source.name == "COMMANDLINE" for source in sources)
    resuming = not described and (out / LEDGER).is_file()
    verb = "Sent" if real_device else "Rehearsed in local mode, with nothing sent to IBM,"
    with progress_bar("Submitting" if real_device else "Rehearsing"):
        ledger = run.submit(
            None if resuming else case,
            out,
            real_device=real_device,
            budget=budget,
            wait=wait,
            retry=retry,
            announce=lambda job: typer.echo(f"{verb} {job.job_id}: {_describe(job)}", err=True),
            warn=warn,
        )
    _print_status(ledger, out, as_json=as_json)


@app.command()
def status(folder: RunFolder, as_json: JsonFlag = False) -> None:
    """Show each job's state and cost. It sends nothing.

    Examples:
      qnr hardware status run
      qnr hardware status run --json
    """
    from qnr_kernels.device_jobs import run

    _print_status(run.status(folder, warn), folder, as_json=as_json)


@app.command()
def collect(folder: RunFolder, as_json: JsonFlag = False) -> None:
    """Fetch the results, and write the run's record to the folder. It sends nothing.

    Examples:
      qnr hardware collect run
      qnr hardware collect run --json
    """
    from qnr_kernels.device_jobs import run

    ledger, record = run.collect(folder, warn)
    if record is None:
        _print_status(ledger, folder, as_json=as_json)
        raise typer.Exit(1)
    if ledger.real_device and record.qpu_seconds_measured is None:
        warn("IBM has not yet accounted for every job; collect again later for the QPU time")
    _warn_of_overrun(ledger)
    print_record(record, as_json=as_json)


def _warn_of_overrun(ledger: "Ledger") -> None:
    used, budget = sum(job.measured_seconds or 0.0 for job in ledger.jobs), ledger.budget_seconds
    if budget is not None and used > budget:
        warn(f"IBM has charged {used:,.1f} QPU seconds, past the budget of {budget:g}")


def _plan_rows(planned: "DevicePlan") -> Iterator[Row]:
    estimated = f"(estimated from the calibration of {planned.calibration_date})"
    yield "device", f"ibm_{planned.target}, {planned.qubits} qubits"
    signs = f", signs: {planned.signs}" if planned.signs else ""
    yield "protocol", f"{planned.protocol}, {planned.steps:,} steps{signs}"
    uneven = planned.circuits_sent > planned.circuits
    copies = f", sent as {planned.circuits_sent:,} copies" if uneven else ""
    yield "circuits", f"{planned.circuits:,}{copies}"
    yield "jobs", f"{planned.jobs:,}"
    mean = " on average" if uneven else ""
    yield "shots", f"{planned.shots:,} a circuit{mean}, {planned.total_shots:,} in all"
    yield "two-qubit gates", f"{planned.two_qubit_gates:,} in all"
    yield "longest circuit", f"{planned.circuit_seconds:.3g} s  {estimated}"
    yield "QPU time", f"{planned.qpu_seconds_estimated:,.1f} s  {estimated}"
    yield "fidelity, worst circuit", f"{planned.fidelity_estimated:.3g}  {estimated}"


def _describe(job: "Job") -> str:
    measured = "" if job.measured_seconds is None else f", {job.measured_seconds:,.1f} s measured"
    return (
        f"round {job.round + 1}, {len(job.labels):,} × {job.shots:,} shots, "
        f"{job.estimated_seconds:,.1f} QPU s estimated{measured}"
    )


def _next_command(ledger: "Ledger", folder: Path) -> str:
    place = shlex.quote(str(folder))
    paying = f" --real-device --budget {ledger.budget_seconds:.10g}" if ledger.real_device else ""
    if ledger.rounds_done == ledger.rounds:
        return f"qnr hardware collect {place}"
    if any(job.trouble for job in ledger.jobs):
        return f"qnr hardware submit --out {place}{paying} --retry"
    if ledger.covered(ledger.rounds_done, "queued", "running", "done"):
        return f"qnr hardware status {place}"
    return f"qnr hardware submit --out {place}{paying}"


def _print_status(ledger: "Ledger", folder: Path, *, as_json: bool) -> None:
    """Exit with 1 if a job needs the user's decision."""
    troubles = [job.trouble for job in ledger.jobs if job.trouble]
    if as_json:
        summary = {
            "data_source": "device" if ledger.real_device else "noise-model",
            "rounds": ledger.rounds,
            "rounds_done": ledger.rounds_done,
            "budget_seconds": ledger.budget_seconds,
            "qpu_seconds_committed": ledger.committed_seconds,
            "qpu_seconds_measured": ledger.measured_seconds,
            "jobs": [job.model_dump(include=_SHOWN) for job in ledger.jobs],
            "next": _next_command(ledger, folder),
        }
        typer.echo(json.dumps(summary))
    else:
        print_rows(_status_rows(ledger, folder))
    _warn_of_overrun(ledger)
    for trouble in troubles:
        typer.echo(f"qnr: {trouble}; submit --retry sends its shots again", err=True)
    if troubles:
        raise typer.Exit(1)


def _status_rows(ledger: "Ledger", folder: Path) -> Iterator[Row]:
    place = "on the device" if ledger.real_device else "rehearsed on its noise model"
    yield "run", f"ibm_{ledger.options['target']}, {place}"
    yield "rounds done", f"{ledger.rounds_done:,} of {ledger.rounds:,}"
    for job in ledger.jobs:
        yield job.job_id or job.tag, f"{job.state}: {_describe(job)}"
    if ledger.budget_seconds is not None:
        committed = ledger.committed_seconds
        yield "budget", f"{committed:,.1f} s used or held of {ledger.budget_seconds:g}"
    if ledger.real_device:
        usage = ledger.measured_seconds
        yield "QPU time", "pending" if usage is None else f"{usage:,.1f} s  (measured)"
    yield "next", _next_command(ledger, folder)
