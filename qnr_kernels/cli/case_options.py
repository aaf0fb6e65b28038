"""Gives a command a flag for each option of a case, so that all spell them alike."""

import inspect
from collections.abc import Callable, Collection
from typing import Annotated, Literal, get_args, get_origin

import typer
from pydantic.fields import FieldInfo

from qnr_kernels.options.case import Case, flag
from qnr_kernels.options.circuit import CircuitOptions
from qnr_kernels.options.problem import MasterOptions, ProblemOptions
from qnr_kernels.options.run import RunOptions
from qnr_kernels.options.sampling import SamplingOptions
from qnr_kernels.options.webb import WebbOptions

Command = Callable[..., None]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]

_GROUPS = (CircuitOptions, ProblemOptions, MasterOptions, WebbOptions, RunOptions, SamplingOptions)


def with_case_options(
    *, without: Collection[str] = (), **defaults: object
) -> Callable[[Command], Command]:
    """Replace a command's first parameter, a Case, by a flag for each option.

    `defaults` differ from the Case's own for this command. The kernel is an argument, unless it
    is among those that the command goes `without`.
    """

    def decorate(command: Command) -> Command:
        flags = [
            _parameter(name, field, defaults.get(name, field.default))
            for group in _GROUPS
            for name, field in group.model_fields.items()
            if name not in without
        ]

        def run(**values: object) -> None:
            given = {parameter.name: values.pop(parameter.name) for parameter in flags}
            command(Case.parse(defaults | given), **values)

        own = list(inspect.signature(command).parameters.values())[1:]
        parameters = [p.replace(kind=inspect.Parameter.KEYWORD_ONLY) for p in (*own, *flags)]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        run.__name__, run.__doc__ = command.__name__, command.__doc__
        return run

    return decorate


def _parameter(name: str, field: FieldInfo, default: object) -> inspect.Parameter:
    keyword = inspect.Parameter.KEYWORD_ONLY
    if name == "kernel":
        argument = Annotated[str, typer.Argument(help=f"{field.description} See qnr list.")]
        return inspect.Parameter(name, keyword, annotation=argument)
    kind = _plain_type(field.annotation)
    names = flag(name) + (f"/{flag('no_' + name)}" if kind is bool and default else "")
    option = typer.Option(names, help=field.description)
    return inspect.Parameter(
        name, keyword, default=default, annotation=Annotated[kind | None, option]
    )


def _plain_type(annotation: object) -> type:
    """What the flag's text is parsed as. The Case checks choices and ranges."""
    if get_origin(annotation) is Literal:
        return type(get_args(annotation)[0])
    return annotation if isinstance(annotation, type) else _plain_type(get_args(annotation)[0])
