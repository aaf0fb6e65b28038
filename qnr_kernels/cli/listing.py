"""qnr list: the names that the other commands take."""

import json
from typing import Annotated, Any

import typer

from qnr_kernels.cli.case_options import JsonFlag
from qnr_kernels.cli.printing import print_rows
from qnr_kernels.options.circuit import ALL_TO_ALL, DEVICES
from qnr_kernels.options.run import ENGINES


def list_names(
    plugin: Annotated[str | None, typer.Option(help="Also load this file or module.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """List kernels, methods, models, schemes, readouts, targets, machines and studies.

    Examples:
      qnr list
      qnr list --plugin my_method.py --json
    """
    names = _names(plugin)
    if as_json:
        typer.echo(json.dumps(names))
        return
    for heading, entries in names.items():
        typer.echo(f"\n{heading.capitalize()}")
        print_rows((f"  {name}", _describe(entry)) for name, entry in entries.items())


def _describe(entry: str | dict[str, Any]) -> str:
    if isinstance(entry, str):
        return entry
    return f"{entry['summary']} [{', '.join(entry['methods'])}]"


def _names(plugin: str | None) -> dict[str, dict[str, Any]]:
    from qnr_kernels.cost.machine import presets
    from qnr_kernels.kernels.plugins import load_plugins
    from qnr_kernels.kernels.recipes import PART_METHODS
    from qnr_kernels.kernels.registry import SCHEMES, kernels_for
    from qnr_kernels.problems.registry import PROBLEMS
    from qnr_kernels.readouts.registry import READOUTS
    from qnr_kernels.sweeping.builtin import builtin_studies

    load_plugins(plugin)
    kernels: dict[str, dict[str, Any]] = {}
    for kind in PROBLEMS:
        for name, entry in kernels_for(kind).items():
            listed = kernels.setdefault(
                name, {"summary": entry.summary, "methods": [], "models": []}
            )
            listed["methods"] = list(dict.fromkeys([*listed["methods"], *entry.methods()]))
            listed["models"] += kind.models
    return {
        "kernels": kernels,
        "methods": {
            name: f"{part}: {method.summary}"
            for part, registry in PART_METHODS.items()
            for name, method in registry.methods.items()
        },
        "models": {name: text for kind in PROBLEMS for name, text in kind.models.items()},
        "schemes": {name: scheme.summary for name, scheme in SCHEMES.items()},
        "readouts": {name: readout.summary for name, readout in READOUTS.items()},
        "engines": dict(ENGINES),
        "targets": {
            ALL_TO_ALL: "cz, rz, sx and x between any qubits; no noise",
            **{name: f"the calibration snapshot of ibm_{name}" for name in DEVICES},
        },
        "machines": {name: f"{m.summary}: {m.description}" for name, m in presets().items()},
        "studies": dict(builtin_studies()),
    }
