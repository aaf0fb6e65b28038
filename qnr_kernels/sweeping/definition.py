"""A study, from a built-in name, a file or a dictionary."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from qnr_kernels.errors import InputError, unknown_name
from qnr_kernels.sweeping.builtin import builtin_files
from qnr_kernels.sweeping.study_file import (
    existing_file,
    located,
    names_file,
    parse_outline,
    read_outline,
)

if TYPE_CHECKING:
    from qnr_kernels.sweeping.plan import PendingCase

Source = str | Path | Mapping[str, object]


@dataclass(frozen=True)
class Study:
    name: str
    description: str
    jobs: Mapping[str, "PendingCase"]
    """By case_id, in the order of the file."""

    @property
    def default_folder(self) -> Path:
        """Under results/, whatever the name holds."""
        return Path("results", re.sub(r"[^\w.-]+", "-", self.name)[:60].strip(".-") or "study")


def load_study(source: Source, plugin: str | Path | None = None) -> Study:
    """Read, check and expand a study. A dictionary holds what a study file would."""
    if isinstance(source, Mapping):
        place, outline = "", parse_outline(source, "study", Path())
    else:
        path = find_study(source)
        place, outline = path.name, read_outline(path)
    if plugin is not None and names_file("plugin", str(plugin)):
        plugin = existing_file("plugin", Path(plugin))
    # This loads Qiskit, which a malformed or oversized study need not wait for.
    from qnr_kernels.sweeping.plan import expand

    with located(place):
        jobs = expand(outline, None if plugin is None else str(plugin))
    return Study(outline.name, outline.description, jobs)


def find_study(source: str | Path) -> Path:
    """The file of a built-in study's name, or else the path."""
    builtin, path = builtin_files(), Path(source)
    if source in builtin:
        return builtin[str(source)]
    if path.suffix or len(path.parts) > 1 or os.path.isfile(path):  # noqa: PTH113
        return path
    raise InputError(f"{unknown_name('study', str(source), builtin)}, or give a TOML file")
