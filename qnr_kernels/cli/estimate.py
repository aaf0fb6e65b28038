"""qnr estimate: what an accuracy takes on an error-corrected machine."""

from typing import Annotated

import typer

from qnr_kernels.cli.case_options import JsonFlag, with_case_options
from qnr_kernels.cli.progress import progress_bar
from qnr_kernels.options.case import HEADINGS, Case
from qnr_kernels.options.estimate import ESTIMATED_OPTIONS, EstimateOptions


def _flag(name: str) -> object:
    text = EstimateOptions.model_fields[name].description
    return typer.Option(help=text, rich_help_panel=HEADINGS[EstimateOptions])


@with_case_options(without=Case.model_fields.keys() - ESTIMATED_OPTIONS)
def estimate(
    case: Case,
    accuracy: Annotated[float, _flag("accuracy")],
    sampling: Annotated[str | None, _flag("sampling")] = None,
    machine: Annotated[str | None, _flag("machine")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Price an accuracy on an error-corrected machine.

    Examples:
      qnr estimate --accuracy 1e-3 --machine neutral-atom
      qnr estimate --accuracy 1e-2 --model webb --json
      qnr estimate --accuracy 1e-2 --model schwarzschild-3d
    """
    case = case.replace(sampling=sampling, machine=machine)
    with progress_bar("Estimating"):
        from qnr_kernels.cli.break_even_printing import print_break_even
        from qnr_kernels.cli.estimate_printing import print_estimate
        from qnr_kernels.estimating.estimate import estimate as price

        found = price(case, accuracy)
    if as_json:
        typer.echo(found.model_dump_json())
        if found.reason:
            typer.echo(f"qnr: {found.reason}", err=True)
    elif found.meshes:
        print_break_even(found)
    else:
        print_estimate(found)
