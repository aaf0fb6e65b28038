"""Error-corrected machines: the presets in `machines/`, and users' files of the same form."""

import os
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, get_args

from pydantic import ConfigDict, Field, ValidationError

from qnr_kernels.errors import InputError, unknown_name
from qnr_kernels.files.text import read_toml
from qnr_kernels.options.base import Options
from qnr_kernels.wording import shortened

DEFAULT_MACHINE = "superconducting"
MAX_FILE_BYTES = 1 << 16

Factory = Literal["cultivation", "litinski", "round-based"]
_Nanoseconds = Annotated[float, Field(ge=1, le=1e9)]
_Line = Annotated[str, Field(max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$")]


class Machine(Options):
    """Physical qubits under the surface code. Each field is a key of the file."""

    model_config = ConfigDict(strict=True)

    summary: _Line = ""
    source: _Line = ""
    error_rate: float = Field(ge=1e-9, lt=1e-2)
    """Of every gate and measurement. The code's threshold is 1e-2."""
    gate_nanoseconds: _Nanoseconds
    two_qubit_gate_nanoseconds: _Nanoseconds | None = None
    measurement_nanoseconds: _Nanoseconds
    factories: list[Factory] = Field(list(get_args(Factory)), min_length=1)
    """The sources of magic states to choose from."""

    @property
    def description(self) -> str:
        pairs = self.two_qubit_gate_nanoseconds
        return (
            f"surface code, error rate {self.error_rate:g}, {self.gate_nanoseconds:g} ns gates, "
            + (f"{pairs:g} ns two-qubit gates, " if pairs else "")
            + f"{self.measurement_nanoseconds:g} ns measurements"
        )


@cache
def presets() -> dict[str, Machine]:
    """By name, the default first."""
    files = Path(__file__).with_name("machines").glob("*.toml")
    ordered = sorted(files, key=lambda file: (file.stem != DEFAULT_MACHINE, file.stem))
    return {file.stem: read_machine(file) for file in ordered}


def machine_named(name: str | None) -> Machine:
    """A preset, or the machine in a file."""
    name = DEFAULT_MACHINE if name is None else name
    if name in presets():
        return presets()[name]
    path = Path(name)
    if path.suffix or len(path.parts) > 1 or os.path.isfile(path):  # noqa: PTH113 (never raises)
        return read_machine(path)
    raise InputError(f"{unknown_name('machine', name, presets())}, or give a TOML file")


def read_machine(path: Path) -> Machine:
    try:
        return Machine.model_validate(read_toml(path, MAX_FILE_BYTES))
    except ValidationError as error:
        raise InputError(f"{path.name}: {_cause(error)}") from None


def _cause(error: ValidationError) -> str:
    # A misspelt key is also a missing one, and says more.
    first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    key = str(first["loc"][0])
    if first["type"] == "extra_forbidden":
        return str(unknown_name("key", shortened(key), Machine.model_fields))
    if first["type"] == "missing":
        return f"a machine needs {key}"
    if first["type"] == "string_pattern_mismatch":
        return f"{key} must be one line of text"
    value = shortened(repr(first["input"]))
    return f"{key} cannot be {value}: {first['msg'].replace('Input', 'it', 1)}"
