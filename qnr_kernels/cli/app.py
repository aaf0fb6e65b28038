"""The qnr command and its exit codes: 0 success, 1 a regression or failed case, 2 bad input."""

import errno
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Annotated

import typer

import qnr_kernels
from qnr_kernels.checking.errors import CheckFailedError
from qnr_kernels.cli import compare, estimate, fit, hardware, listing, report, single, sweep
from qnr_kernels.cli.help import use_grouped_help
from qnr_kernels.cli.printing import warn
from qnr_kernels.errors import InputError

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130
_AMPLE_ADDRESS_SPACE = 4e9
"""Bytes. The libraries map about 1.7e9 on 2 cores, and more with more threads."""

app = typer.Typer(
    help="What it costs to evolve a black hole on a quantum computer, and how right the answer is.",
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="qnr COMMAND --help gives a command's options, and examples.",
)
app.command()(sweep.sweep)
app.command()(report.report)
app.command()(compare.compare)
app.command()(single.cost)
app.command()(single.evolve)
app.command()(single.export)
app.command()(fit.fit)
app.command()(estimate.estimate)
app.add_typer(hardware.app, name="hardware")
app.command("list")(listing.list_names)
use_grouped_help(app)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"qnr-kernels {qnr_kernels.__version__}")
        raise typer.Exit


@app.callback()
def _own_options(
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    # A comparison runs each revision's own code, whichever copy it is started from.
    if context.invoked_subcommand != "compare":
        _warn_of_another_copy()


def _warn_of_another_copy() -> None:
    """`pip install .` freezes a copy, and edits to the checkout would then go unmeasured."""
    running = Path(qnr_kernels.__file__).resolve().parent
    with suppress(OSError):
        copies = (folder / running.name for folder in (Path.cwd(), *Path.cwd().parents))
        checkout = next((copy for copy in copies if (copy / "__main__.py").is_file()), running)
        if checkout.resolve() == running:
            return
        from qnr_kernels.records.provenance import source_digest

        if source_digest(checkout) != source_digest(running):
            remedy = f"pip install --editable {checkout.parent}"
            warn(f"this runs other code than the checkout's; {remedy}")


def _address_space_limit() -> str | None:
    if sys.platform == "win32":
        return None
    import resource

    most = resource.getrlimit(resource.RLIMIT_AS)[0]
    return f"ulimit -v, at {most / 1e9:.2g} GB," if 0 < most < _AMPLE_ADDRESS_SPACE else None


@cache
def _parser() -> Callable[..., int | None]:
    """Typer takes a tenth of a second to make it, and would do so for each call of `main`."""
    return typer.main.get_command(app)


def main(arguments: Sequence[str] | None = None) -> int:
    given = list(sys.argv[1:] if arguments is None else arguments)
    code = BAD_INPUT
    try:
        return int(_parser()(given or ["--help"], prog_name="qnr", standalone_mode=False) or 0)
    except InputError as error:
        message = str(error)
    except CheckFailedError as error:
        code, message = FAILED, str(error)
    except MemoryError as error:
        cause = f"out of memory: {error}".rstrip(": ")
        message = f"{cause}; use fewer grid qubits or a smaller input, or allow more"
    except (OSError, ImportError) as error:
        other_cause = getattr(error, "errno", None) not in (None, errno.ENOMEM)
        if other_cause or not (limit := _address_space_limit()):
            raise
        # A library that cannot be mapped into memory is reported as missing.
        cause = str(error).partition(". ")[0]
        message = f"{limit} may be too little to load the libraries: {cause}"
    except typer.TyperException as error:
        message = error.format_message()
    except (typer.Abort, KeyboardInterrupt):
        return INTERRUPTED
    typer.echo(f"qnr: {' '.join(message.split())}", err=True)
    return code
