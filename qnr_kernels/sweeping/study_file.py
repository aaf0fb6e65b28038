"""The study file: from its text to blocks, each a grid of options. Nothing is expanded here."""

import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from qnr_kernels.errors import InputError, unknown_name
from qnr_kernels.files.text import read_toml
from qnr_kernels.options.case import Case
from qnr_kernels.options.target import as_option

MAX_CASES = 50_000
MAX_FILE_BYTES = 1_000_000

_STUDY_KEYS = ("name", "description", "block")
_TABLES = ("axes", "options")
_LIMITS = ("time_limit_seconds", "memory_limit_mb")
_BLOCK_KEYS = ("title", "seeds", "exclude", *_LIMITS)
_RANGE = re.compile(r"\s*(-?\d{1,30})\s*\.\.\s*(-?\d{1,30})\s*")

Axes = Mapping[str, Sequence[object]]


@dataclass(frozen=True)
class StudyBlock:
    """Every combination of the axes' values, but those that match an exclusion."""

    axes: Axes
    exclusions: tuple[Axes, ...] = ()
    time_limit_seconds: float = 3600.0
    memory_limit_mb: float = 4000.0
    label: str = ""
    """Where an error is, in a study of several blocks."""

    @property
    def size(self) -> int:
        return math.prod(map(len, self.axes.values()))


@dataclass(frozen=True)
class Outline:
    name: str
    description: str
    blocks: tuple[StudyBlock, ...]


@contextmanager
def located(place: str) -> Iterator[None]:
    """Say where an InputError arose."""
    try:
        yield
    except InputError as error:
        if not place:
            raise
        raise InputError(f"{place}: {error}") from None


def read_outline(path: Path) -> Outline:
    table = read_toml(path, MAX_FILE_BYTES)
    with located(path.name):
        return parse_outline(table, path.stem, path.parent)


def parse_outline(table: Mapping[str, object], default_name: str, folder: Path) -> Outline:
    """The outline of a study file's contents. Its paths are relative to `folder`."""
    shared = _flattened(table, (*_STUDY_KEYS, *_BLOCK_KEYS))
    name = _text("name", shared.pop("name", default_name)).strip() or default_name
    description = _text("description", shared.pop("description", ""))
    tables = _tables("block", shared.pop("block", []))
    base = _block(shared, StudyBlock({}), folder)
    blocks, cases = [], 0
    for number, own in enumerate(tables, 1):
        label = f"block {own.get('title', number)!r}"
        with located(label):
            blocks.append(_block(_flattened(own, _BLOCK_KEYS), replace(base, label=label), folder))
        require_few(cases := cases + blocks[-1].size)
    blocks = blocks or [base]
    require_few(blocks[0].size)
    if not any(block.axes for block in blocks):
        raise InputError("it sets no options; add an [axes] table, such as grid_qubits = [4, 6, 8]")
    return Outline(name, description, tuple(blocks))


def require_few(cases: int) -> None:
    if cases > MAX_CASES:
        raise InputError(
            f"a study may have at most {MAX_CASES:,} cases before exclusions, and this has "
            f"{cases:,} or more; shorten its axes or split it"
        )


def _flattened(table: Mapping[str, object], own_keys: Sequence[str]) -> dict[str, object]:
    """A table's entries with those of its [axes] and [options], which only group them."""
    entries = [(key, value) for key, value in table.items() if key not in _TABLES]
    for heading in _TABLES:
        for group in _tables(heading, table.get(heading, [])):
            entries += group.items()
    return _keyed(entries, (*own_keys, *Case.model_fields), also_suggest=_TABLES)


def _keyed(
    entries: Sequence[tuple[str, object]], known: Sequence[str], also_suggest: Sequence[str] = ()
) -> dict[str, object]:
    keyed: dict[str, object] = {}
    for written, value in entries:
        key = str(written).replace("-", "_")
        tables = isinstance(value, list) and value and isinstance(value[0], dict)
        # Such as [[grid]]. A misspelt "exclude" holds tables too, and gets the usual hint.
        if key not in known and tables and "block" in known and not key.startswith("exc"):
            raise InputError(f"unknown key {written!r}; a further grid is written [[block]]")
        if key not in known:
            raise unknown_name("key", written, [*known, *(k for k in also_suggest if k != key)])
        if key in keyed:
            raise InputError(f"{key} is given twice; keep one")
        keyed[key] = value
    return keyed


def _block(entries: Mapping[str, object], base: StudyBlock, folder: Path) -> StudyBlock:
    """The base, overridden key by key. Exclusions add up."""
    options = {key: value for key, value in entries.items() if key in Case.model_fields}
    if "seeds" in entries:
        if "seed" in options:
            raise InputError("seed and seeds are both given; keep one")
        options["seed"] = _seeds(entries["seeds"])
    with located("exclude"):
        rules = [_exclusion(r, folder) for r in _tables("exclude", entries.get("exclude", []))]
    seconds, megabytes = (_limit(key, entries.get(key, getattr(base, key))) for key in _LIMITS)
    axes = {**base.axes, **_axes(options, folder)}
    return StudyBlock(axes, (*base.exclusions, *rules), seconds, megabytes, base.label)


def _exclusion(table: Mapping[str, object], folder: Path) -> Axes:
    if not table:
        raise InputError("an empty table would match every case; name an option in it")
    return _axes(_keyed(list(table.items()), list(Case.model_fields)), folder)


def _axes(options: Mapping[str, object], folder: Path) -> Axes:
    axes = {}
    for key, given in options.items():
        values: list[object] = []
        for item in given if isinstance(given, list | tuple) else [given]:
            values += _values(key, item, folder)
            require_few(len(values))
        if not values:
            raise InputError(f"{key} has no values; give it one, or leave it out")
        axes[key] = values
    return axes


def _values(key: str, item: object, folder: Path) -> Sequence[object]:
    """What one item of an axis stands for."""
    if isinstance(item, str) and (ends := _RANGE.fullmatch(item)):
        item = range(int(ends[1]), int(ends[2]) + 1)
        if not item:
            raise InputError(f"the range {ends[0]!r} of {key} is empty; put the smaller end first")
    if isinstance(item, range):
        require_few((item.stop - item.start) // item.step)
        return item
    if isinstance(item, dict):
        raise InputError(f'{key} cannot be a table; give a value, a list or a range such as "4..8"')
    if isinstance(item, bool) and "bool" not in str(Case.model_fields[key].annotation):
        raise InputError(f"{key} cannot be {str(item).lower()}; it is not a switch")
    if isinstance(item, str | Path) and names_file(key, str(item)):
        return [existing_file(key, folder / os.path.expanduser(item))]  # noqa: PTH111
    # A backend is copied once here, and not for each of its cases.
    return [as_option(item) if key == "target" else item]


def names_file(key: str, value: str) -> bool:
    """A plugin may also be a module, and a machine a preset."""
    suffixes = {"potential": "", "plugin": ".py", "machine": ".toml"}
    return key in suffixes and value.endswith(suffixes[key])


def existing_file(key: str, path: Path) -> str:
    """The path in a form that any process can follow."""
    if not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        raise InputError(f"there is no {key} file {path}")
    return str(path.absolute())


def _seeds(value: object) -> object:
    """A bare number is a count, in quotes or not."""
    if isinstance(value, str) and value.strip().isdecimal():
        value = int(value[:30])
    return range(value) if isinstance(value, int) and not isinstance(value, bool) else value


def _limit(key: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not value > 0:
        raise InputError(
            f"{key} cannot be {value!r}: it should be a positive number or inf, unquoted"
        )
    return value


def _text(key: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{key} cannot be {value!r}: it should be text in quotes")
    return value


def _tables(key: str, value: object) -> list[Mapping[str, object]]:
    tables = list(value) if isinstance(value, list | tuple) else [value]
    if not all(isinstance(table, Mapping) for table in tables):
        raise InputError(f'{key} should hold tables, such as {{ kernel = "advection" }}')
    return cast("list[Mapping[str, object]]", tables)
