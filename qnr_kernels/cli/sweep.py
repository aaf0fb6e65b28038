"""qnr sweep: run a study, and write its records and report."""

import json
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from qnr_kernels.cli.case_options import JsonFlag
from qnr_kernels.cli.printing import warn
from qnr_kernels.cli.progress import progress_bar
from qnr_kernels.libraries import NEEDS_QDK

if TYPE_CHECKING:
    from qnr_kernels.sweeping.definition import Study
    from qnr_kernels.sweeping.runner import Sweep

_MOST_FAILURES_SHOWN = 10
_STATUSES = ("ok", "unfinished", "skipped", "failed", "timeout")


def sweep(
    study: Annotated[str, typer.Argument(help="A built-in study or a TOML file.")] = "quick",
    out: Annotated[
        Path | None, typer.Option(help="The results folder; results/NAME by default.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="List the cases; run none.")] = False,
    workers: Annotated[
        int | None,
        typer.Option(min=1, help="Local processes; by default, and at most, one a core."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    plugin: Annotated[
        str | None, typer.Option(help="A Python file or module that registers methods of your own.")
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Run failed and timed-out cases again.")
    ] = False,
    on_change: Annotated[
        Literal["stop", "rerun", "mix"],
        typer.Option(help="What to do if the folder holds records of other code or versions."),
    ] = "stop",
    report: Annotated[bool, typer.Option(help="Write the report at the end.")] = True,
    as_json: JsonFlag = False,
) -> None:
    """Run a study and write its report. The same command resumes it.

    Examples:
      qnr sweep quick --out results/quick
      qnr sweep my_study.toml --workers 4 --retry-failed
    """
    from qnr_kernels.sweeping.definition import load_study

    loaded = load_study(study, plugin)
    if dry_run:
        _list_cases(loaded, as_json=as_json)
        return
    from qnr_kernels.cli.sweep_progress import sweep_progress
    from qnr_kernels.sweeping.runner import run_sweep

    with sweep_progress(loaded.name) as observer:
        finished = run_sweep(
            loaded,
            out,
            workers=workers,
            scheduler=scheduler,
            retry_failed=retry_failed,
            on_change=on_change,
            observer=observer,
        )
    _print_troubles(finished)
    _summarise(loaded, finished, _write_report(finished.folder) if report else None, as_json)
    if all(record.status == "skipped" for record in finished.records):
        reason = finished.records[0].reason
        typer.echo(f"qnr: nothing was measured, as every case was skipped: {reason}", err=True)
        raise typer.Exit(1)
    if finished.failures:
        raise typer.Exit(1)


def _list_cases(study: "Study", *, as_json: bool) -> None:
    if as_json:
        cases = [{"case_id": key, **job.case.shareable()} for key, job in study.jobs.items()]
        typer.echo(json.dumps({"study": study.name, "cases": cases}))
    else:
        typer.echo("\n".join(study.jobs))
        typer.echo(f"{study.name}: {len(study.jobs):,} cases", err=True)


def _write_report(folder: Path) -> Path:
    with progress_bar("Writing the report") as progress:
        from qnr_kernels.report.page import write_report

        return write_report(folder, progress)


def _print_troubles(finished: "Sweep") -> None:
    failures = finished.failures
    for record in failures[:_MOST_FAILURES_SHOWN]:
        typer.echo(f"{record.status}: {record.case_id}: {record.reason}", err=True)
    if failures:
        typer.echo(f"--retry-failed runs those {len(failures):,} again, once mended.", err=True)
    if _tally(finished)["unfinished"]:
        warn(f"{NEEDS_QDK}. The same command then finishes the sweep.")
    if finished.mixed:
        warn(f"{finished.mixed}; --on-change rerun replaces them.")


def _tally(finished: "Sweep") -> Counter[str]:
    return Counter("unfinished" if r.reason == NEEDS_QDK else r.status for r in finished.records)


def _summarise(study: "Study", finished: "Sweep", page: Path | None, as_json: bool) -> None:
    from qnr_kernels.records.store import RESULTS

    counts = _tally(finished)
    results = finished.folder / RESULTS
    if as_json:
        summary = {
            "study": study.name,
            "cases": len(finished.records),
            **{status: counts[status] for status in _STATUSES},
            "resumed": finished.resumed,
            "mixed": finished.mixed,
            "results": str(results),
            "report": page and str(page),
        }
        typer.echo(json.dumps(summary))
        return
    tally = ", ".join(f"{counts[status]:,} {status}" for status in _STATUSES if counts[status])
    earlier = f" ({finished.resumed:,} from an earlier run)" if finished.resumed else ""
    typer.echo(f"{study.name}: {tally}{earlier}\nRecords: {results}")
    if page is not None:
        typer.echo(f"Report:  {page}")
