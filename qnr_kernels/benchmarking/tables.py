"""From tables of cases to asv's benchmark classes: a parameter an axis, a benchmark a metric."""

import html
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from importlib import metadata
from itertools import product
from typing import Any, TypedDict

Options = Mapping[str, Any]
RecordOf = Callable[[Options], Mapping[str, Any]]

MOST_VALUES = 16
"""On one axis. asv's site cuts off a longer list."""
VERSION = "2"
"""asv drops a benchmark's history when this changes. Raise it if a figure changes its meaning."""
TIMEOUT_SECONDS = 360

LOGICAL = (
    "logical_qubits",
    "logical_two_qubit_gates",
    "toffoli_count",
    "t_count",
    "rotation_count",
)
COUNTS = ("two_qubit_gates", "two_qubit_depth", "depth", *LOGICAL)
ON_DEVICE = ("two_qubit_gates", "circuit_seconds", "qpu_seconds_estimated")
ERRORS = ("error_vs_leaver", "error_vs_classical", "signal_error")

_UNITS = {"seconds": "seconds", "error": "relative error", "depth": "layers", "qubits": "qubits"}
_CHECK_LEVELS = {"whole": 1, "parts": 2, "smaller": 3, None: 4}
_REFUSED_LEVEL = 5
# Those of libraries.py, which this file cannot import. A test holds the two together.
_LIBRARIES = (
    *("qiskit", "qiskit-aer", "qiskit-ibm-runtime", "qiskit-mitigation", "samplomatic"),
    *("rustworkx", "numpy", "scipy", "numba", "llvmlite", "qnm", "h5py", "qdk"),
)


class BenchmarkTable(TypedDict):
    """Cases by their place on some axes. It is JSON, so that another process can list it."""

    name: str
    axes: list[str]
    cells: list[tuple[list[Any], Options]]
    """Each case's value on every axis, and its options."""
    metrics: Sequence[str]
    """Fields of the record, of which lower is better."""


def tracking_classes(tables: Iterable[BenchmarkTable], record_of: RecordOf) -> dict[str, type]:
    """A class that tracks each table's metrics and `check_level`, by a name that asv accepts.

    A table with a long axis gets several.
    """
    made: dict[str, type] = {}
    for table in tables:
        stem = re.sub(r"[\W_]+", "_", table["name"], flags=re.ASCII).strip("_")
        metrics = (*table["metrics"], "check_level")
        trackers = {f"track_{name}": _tracker(table["name"], name, record_of) for name in metrics}
        for cells in _pages(table):
            names = (stem, *(f"{stem}_{number}" for number in range(2, len(made) + 3)))
            name = next(name for name in names if name not in made)
            made[name] = type(name, (), trackers | _parameters(table["axes"], cells))
    return made


def _parameters(axes: Sequence[str], cells: Mapping[Any, Options]) -> dict[str, Any]:
    """`options` has the case at each tuple of the parameters' values."""
    values = [list(dict.fromkeys(column)) for column in zip(*cells, strict=True)]
    members = {"params": values, "param_names": list(axes), "options": cells}
    return {**members, "version": VERSION, "timeout": TIMEOUT_SECONDS}


def _pages(table: BenchmarkTable) -> Iterator[dict[tuple[Any, ...], Options]]:
    cells = {tuple(place): options for place, options in table["cells"]}
    axes = [list(dict.fromkeys(column)) for column in zip(*cells, strict=True)]
    runs = [[axis[i : i + MOST_VALUES] for i in range(0, len(axis), MOST_VALUES)] for axis in axes]
    for page in product(*runs):
        if held := {place: cells[place] for place in product(*page) if place in cells}:
            yield held


def _tracker(title: str, metric: str, record_of: RecordOf) -> Callable[..., float]:
    def track(self: Any, *place: object) -> float:
        return _value(record_of(self.options[place]), metric) if place in self.options else math.nan

    unit = next((unit for word, unit in _UNITS.items() if word in metric), "gates")
    vars(track).update(
        unit="level" if metric == "check_level" else unit,
        # asv's site takes these two as HTML.
        pretty_name=html.escape(f"{title}: {metric}"),
        pretty_source=html.escape(f"record.{metric}"),
    )
    return track


def _value(record: Mapping[str, Any], metric: str) -> float:
    """NaN is asv's "n/a", which it never takes for a regression. So a refusal raises the level."""
    status = record["status"]
    if status in ("failed", "timeout"):
        raise RuntimeError(record.get("reason"))
    if metric != "check_level" or status == "unknown":
        value: float = record.get(metric, math.nan)
        return value
    return _CHECK_LEVELS[record.get("gates_checked")] if status == "ok" else _REFUSED_LEVEL


class Dependencies:
    """The installed versions, for `qnr compare`. asv holds only numbers: 2.6.3 is 2,006,003."""

    version = VERSION
    params = (_LIBRARIES,)
    param_names = ("package",)
    unit = "version"

    def track_version(self, package: str) -> float:
        try:
            parts = [*re.findall(r"\d+", metadata.version(package)), "0", "0"][:3]
        except metadata.PackageNotFoundError:
            return math.nan
        return int("".join(part.zfill(3) for part in parts))
