"""Sweeps, asv results and pytest-benchmark results, read into one form."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, get_args

from qnr_kernels.comparing.rules import CHECKS, RULES, Compiled
from qnr_kernels.errors import InputError
from qnr_kernels.files.text import read_text
from qnr_kernels.libraries import FOR_ESTIMATES, NEEDS_QDK
from qnr_kernels.options.case import Case
from qnr_kernels.options.circuit import ALL_TO_ALL, DEVICES
from qnr_kernels.options.problem import MasterOptions
from qnr_kernels.records.record import Record
from qnr_kernels.records.store import RESULTS, read_records

MAX_BYTES = 200_000_000
_NOT_RESULTS = ("machine.json", "benchmarks.json")
_VERSIONS_BENCHMARK = ".track_version"
_NO_OUTCOMES = (
    "A pytest-benchmark file does not say whether its tests passed, so one that failed after its "
    "timed call counts as ok here."
)

_TRAITS = ("kernel", "scheme", "model", "readout", "engine", "target", "price")
_OF_AN_ESTIMATE = ("model", "machine", *MasterOptions.model_fields)
"""The options that define an estimate's problem. It picks most of the others for itself."""

_AsvValues = Iterable[tuple[tuple[str, ...], float | None]]


class Component(NamedTuple):
    method: str
    two_qubit_gates: int


@dataclass(frozen=True)
class Entry:
    """One case of one run."""

    status: str
    metrics: Mapping[str, float] = field(default_factory=dict)
    compiled: Compiled = "all-to-all"
    reason: str | None = None
    gates_checked: str | None = None
    warnings: Sequence[str] = ()
    traits: Sequence[str] = ()
    """What it may share with other cases, such as "scheme=walk"."""
    components: Mapping[str, Component] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    """Those that define its problem, with the defaults filled in."""


@dataclass(frozen=True)
class Results:
    kind: str
    entries: Mapping[str, Entry]
    versions: Mapping[str, str]
    notes: Sequence[str] = ()
    records: Sequence[Record] = ()
    """Those of a sweep."""
    machines: frozenset[str | None] = frozenset()
    day: str | None = None
    """When its times were taken. A sweep does not say, as it may have been resumed."""
    lacks_qdk: bool = False
    """Whether it holds estimates that were made without that library."""


def read_run(path: Path) -> Results:
    """A results folder or file of a sweep, an asv result file, or a saved pytest-benchmark run."""
    if path.is_dir() and not (path / RESULTS).exists():
        saved = [file for file in sorted(path.rglob("*.json")) if file.name not in _NOT_RESULTS]
        if len(saved) > 1:
            raise InputError(f"{path} holds {len(saved)} saved runs; name one, such as {saved[0]}")
        path = saved[0] if saved else path
    run = _benchmarks(path) if path.suffix.lower() == ".json" else run_of(read_records(path))
    if not run.entries:
        raise InputError(f"{path} holds no results to compare")
    return run


def _watched(values: Mapping[str, object]) -> dict[str, float]:
    """The finite values that the gate has a rule for."""
    numbers = ((name, values.get(name)) for name in RULES)
    return {name: n for name, n in numbers if isinstance(n, int | float) and math.isfinite(n)}


def run_of(records: Iterable[Record]) -> Results:
    records = list(records)
    return Results(
        "sweep",
        {record.case_id: _entry(record) for record in records},
        {name: version for record in records for name, version in (record.versions or {}).items()},
        records=records,
        machines=frozenset(record.cpu for record in records),
        lacks_qdk=any(record.reason == NEEDS_QDK for record in records),
    )


def _entry(record: Record) -> Entry:
    reference = (record.classical_real or []) + (record.classical_imag or [])
    derived = {
        "gates": sum(record.gate_counts.values()) if record.gate_counts else None,
        "classical_signal_rms": math.hypot(*reference) / len(reference) ** 0.5
        if reference
        else None,
    }
    gates, methods = record.component_two_qubit_gates or {}, record.component_methods or {}
    traits = [f"{option}={record[option]}" for option in _TRAITS if record[option]]
    # `method` holds the method that was picked, which is a result and no part of the problem.
    defining = (
        _OF_AN_ESTIMATE if record.accuracy else (o for o in Case.model_fields if o != "method")
    )
    return Entry(
        record.status,
        _watched(dict(record) | derived),
        "no" if record.counted == "formula" else _compiled(record.target),
        record.reason,
        record.gates_checked,
        record.warnings,
        [*["estimates"] * bool(record.accuracy), *traits, *record.case_id.split()[1:]],
        {name: Component(methods.get(name, name), gates.get(name, 0)) for name in gates | methods},
        {
            option: _filled(record, option)
            for option in defining
            if option in record.model_fields_set
        },
    )


def _filled(record: Record, option: str) -> object:
    """An option that does not apply is null in one release, and at its default in another."""
    value, declared = record[option], Case.model_fields[option]
    may_be_null = type(None) in get_args(declared.annotation)
    return declared.default if value is None and not may_be_null else value


def _compiled(target: str | None) -> Compiled:
    return "no" if target is None else "all-to-all" if target == ALL_TO_ALL else "routed"


def _words(name: str) -> list[str]:
    """A benchmark's traits: the parts of its name and its parameters, but for bare numbers."""
    return [word for word in re.findall(r"[\w=-]+", name) if not word.isdigit()][::-1]


def _benchmarks(path: Path) -> Results:
    text = read_text(path, MAX_BYTES)
    try:
        document = json.loads(text)
        return _asv(document) if "result_columns" in document else _pytest_benchmark(document)
    except json.JSONDecodeError as error:
        raise InputError(f"{path} is not JSON: {error}") from error
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path} is neither an asv nor a pytest-benchmark result") from error


def _pytest_benchmark(document: dict[str, Any]) -> Results:
    entries, versions = {}, {"python": document["machine_info"].get("python_version", "")}
    notes: tuple[str, ...] = ()
    for benchmark in document["benchmarks"]:
        extra = benchmark.get("extra_info", {})
        metrics = _watched(extra | {"seconds": benchmark["stats"]["median"]})
        # pytest-benchmark saves a test whatever its outcome, which bench/conftest.py adds.
        if "outcome" not in extra:
            notes = (_NO_OUTCOMES,)
        outcome = extra.get("outcome", "passed")
        entries[benchmark["fullname"]] = Entry(
            "ok" if outcome == "passed" else "skipped" if outcome == "skipped" else "failed",
            metrics,
            _compiled(extra.get("target")),
            extra.get("failure"),
            CHECKS[CHECKS.index(extra.get("gates_checked"))],
            [str(warning) for warning in extra.get("warnings") or ()],
            _words(benchmark["fullname"]),
        )
        versions |= extra.get("versions") or {}
    machines, day = frozenset([document["machine_info"].get("node")]), document.get("datetime", "")
    return Results("pytest-benchmark", entries, versions, notes, machines=machines, day=day[:10])


def _asv(document: dict[str, Any]) -> Results:
    entries, started = dict[str, Entry](), 0
    versions = {"python": document.get("python", ""), **document.get("requirements", {})}
    for benchmark, columns in document["results"].items():
        # asv drops the empty columns at a row's end.
        row = dict(zip(document["result_columns"], columns, strict=False))
        values, started = _asv_values(row), max(started, row.get("started_at") or 0)
        if benchmark.endswith(_VERSIONS_BENCHMARK):
            versions |= {p[0].strip("'"): _version(n) for p, n in values if n and math.isfinite(n)}
        else:
            entries |= dict(_asv_entries(benchmark, values))
    priced = [e for name, e in entries.items() if ".track_physical_qubits" in name]
    unpriced = bool(priced) and all(entry.status == "skipped" for entry in priced)
    return Results(
        "asv",
        entries,
        versions,
        machines=frozenset(map(document.get("params", {}).get, ("machine", "cpu"))),
        day=str(datetime.fromtimestamp(started / 1000, UTC).date()),
        lacks_qdk=unpriced and FOR_ESTIMATES not in versions,
    )


def _asv_values(row: dict[str, Any]) -> _AsvValues:
    combinations = list(product(*row.get("params", [])))
    return zip(combinations, row.get("result") or [None] * len(combinations), strict=True)


def _version(number: float) -> str:
    """asv holds only numbers, so the suite gives it 2.6.3 as 2,006,003."""
    return ".".join(str(int(part)) for part in f"{int(number):011,}".split(","))


def _asv_entries(benchmark: str, values: _AsvValues) -> Iterator[tuple[str, Entry]]:
    """asv writes null for a benchmark that failed, and NaN for one that was skipped or not run."""
    kind, _, tracked = benchmark.rpartition(".")[2].partition("_")
    metric = {"time": "seconds", "peakmem": "peak_memory_bytes"}.get(kind, tracked)
    for parameters, value in values:
        name = f"{benchmark}({', '.join(parameters)})" if parameters else benchmark
        status = "failed" if value is None else "skipped" if math.isnan(value) else "ok"
        routed = not set(DEVICES).isdisjoint(re.split(r"[\W_]+", name.lower()))
        compiled: Compiled = "routed" if routed else "all-to-all"
        yield name, Entry(status, _watched({metric: value}), compiled, traits=_words(name))
