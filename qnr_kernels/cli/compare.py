"""qnr compare: the regression gate."""

import json
import os
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from qnr_kernels.cli.case_options import JsonFlag
from qnr_kernels.cli.progress import progress_bar
from qnr_kernels.errors import InputError
from qnr_kernels.files.output import require_writable, write_file

_SIDE = (
    "A git revision, a sweep's folder, an asv result file, or a saved pytest-benchmark run. "
    "A name that is both a path and a revision is the path."
)


def compare(
    old: Annotated[str, typer.Argument(help=_SIDE)],
    new: Annotated[str, typer.Argument(help="The same, to be judged against OLD.")],
    study: Annotated[
        str | None,
        typer.Option(metavar="NAME|FILE", help="What to sweep at a revision; gate by default."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="Keep the revisions' records in this folder's old and new.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Processes for each sweep; by default one a core.")
    ] = None,
    summary: Annotated[
        Path | None, typer.Option(help="Also write the verdict to this file, as Markdown.")
    ] = None,
    html: Annotated[
        Path | None,
        typer.Option(help="Also write a page to this file, with old and new on the same axes."),
    ] = None,
    style: Annotated[
        Literal["table", "markdown", "json"], typer.Option("--format", help="How to print.")
    ] = "table",
    as_json: JsonFlag = False,
    fail_on_time: Annotated[
        bool,
        typer.Option("--fail-on-time", help="Judge time and memory too, if from one machine."),
    ] = False,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Sweep a revision even if it was swept before.")
    ] = False,
    every_row: Annotated[
        bool, typer.Option("--all", help="Print every change in the table, not the first few.")
    ] = False,
) -> None:
    """Print what moved between two runs or git revisions, and why. Exits 1 on a regression.

    A revision is swept with its own code and plugins. The work tree is left alone.

    \b
    Examples:
      qnr compare main HEAD --summary gate.md
      qnr compare results/before results/after --html changes.html
    """
    from qnr_kernels.comparing.compare import compare as compared
    from qnr_kernels.report.verdict import as_markdown, as_table

    outputs = [path for path in (summary, html) if path is not None]
    for path in outputs:
        require_writable(path)
    if len({os.path.realpath(path) for path in outputs}) < len(outputs):
        raise InputError(f"--summary and --html both name {html}; give each its own file")
    comparison = compared(
        old,
        new,
        study=study,
        out=out,
        workers=workers,
        fail_on_time=fail_on_time,
        progress=progress_bar,
        fresh=fresh,
    )
    if as_json or style == "json":
        fields = asdict(replace(comparison, runs=None))
        del fields["runs"]
        typer.echo(json.dumps({"regressed": comparison.regressed, **fields}))
    else:
        text = as_markdown(comparison) if style == "markdown" else as_table(comparison, every_row)
        typer.echo(text, nl=False)
    if summary is not None:
        write_file(summary, as_markdown(comparison))
    if html is not None:
        from qnr_kernels.report.comparison import comparison_page

        write_file(html, comparison_page(comparison, _name(old), _name(new)))
    if comparison.regressed:
        raise typer.Exit(1)


def _name(side: str) -> str:
    """A page is passed on, so it keeps the end of an absolute path and not all of it."""
    return "/".join(Path(side).parts[1:][-2:]) if Path(side).is_absolute() else side
