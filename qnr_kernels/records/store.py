"""A results folder: one record a line, each on disk before the next is written."""

import codecs
import json
import os
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from qnr_kernels.errors import InputError
from qnr_kernels.files.output import locking, write_file, writing
from qnr_kernels.records.record import SCHEMA_VERSION, Record

RESULTS = "results.jsonl"
SUPERSEDED = "superseded.jsonl"
_LOCK = ".lock"
_RESERVE = ".reserve"
_RESERVE_BYTES = 2_000_000
_OPENING_BYTES = 1 << 20
_RECORD_LINE = re.compile(rb'^(\xef\xbb\xbf)?[ \t]*\{.*"schema_version"', re.MULTILINE)
_KINDS = {
    ".html": "an HTML page",
    ".md": "a Markdown page",
    ".csv": "a CSV table",
    ".toml": "a TOML file, such as a study for qnr sweep",
    ".json": "a JSON document",
    ".svg": "a figure",
}

Fields = dict[str, Any]

MIGRATIONS: dict[int, Callable[[Fields], Fields]] = {}
"""For each past schema_version, the function that gives its fields in the next one."""


def read_records(path: Path | str) -> list[Record]:
    """The latest record of each case that a sweep has stored.

    `path` is a results folder or a .jsonl file. Half a last line, which a killed sweep may leave,
    is ignored.

    >>> from qnr_kernels import Case, measure, read_records
    >>> record = measure(Case(kernel="advection", target=None))
    >>> with open("mine.jsonl", "w") as file:
    ...     print(record.model_dump_json(), file=file)
    >>> read_records("mine.jsonl") == [record]
    True
    """
    path = Path(path)
    file = path / RESULTS if os.path.isdir(path) else path  # noqa: PTH112 (it never raises)
    return list({record.case_id: record for record, _ in _entries(file)}.values())


def write_records(records: Sequence[Record], folder: Path) -> None:
    """Make these the results of a folder, which must hold no others."""
    if not records:
        raise InputError("there are no records to write")
    new: dict[str, Fields] = {}
    for record in records:
        if new.setdefault(record.case_id, fields := _filled_fields(record)) != fields:
            raise InputError(f"two different records are of the case {record.case_id!r}; keep one")
    with _locked(folder):
        file = folder / RESULTS
        if not (file.exists() and file.stat().st_size):
            write_file(file, as_lines(records))
        elif {record.case_id: _filled_fields(record) for record in read_records(file)} != new:
            raise InputError(f"{file} holds other records; choose another folder, or delete it")


def as_lines(records: Sequence[Record]) -> str:
    return "".join(f"{record.model_dump_json()}\n" for record in records)


def _filled_fields(record: Record) -> Fields:
    try:
        return dict(json.loads(record.model_dump_json(exclude_none=True)))
    except ValueError as error:
        added = ", ".join(record.model_extra or ())
        cause = str(error) + f"; its added columns are {added}" * bool(added)
        raise InputError(f"cannot write the record of {record.case_id!r}: {cause}") from None


class Store:
    """A results folder that this process alone may write. `open_store` makes one."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / RESULTS
        self.records = {record.case_id: record for record in _mended(self.path)}
        """The latest record of each case_id."""
        self._reserve = folder / _RESERVE

    def append(self, record: Record) -> None:
        """Put a record on disk, whole or not at all."""
        _append(self.path, as_lines([record]).encode())
        self.records[record.case_id] = record

    @contextmanager
    def reserved_space(self) -> Iterator[None]:
        """Hold some disk space, if there is any. Leaving frees it for the records still in hand."""
        try:
            with suppress(InputError, OSError):
                self._reserve.unlink(missing_ok=True)
                # Random, because a file system may compress zeros to nothing.
                _append(self._reserve, os.urandom(_RESERVE_BYTES))
            yield
        finally:
            with suppress(OSError):
                self._reserve.unlink()

    def supersede(self, case_ids: Collection[str]) -> None:
        """Move these cases' records to the archive. It gains them before the results lose them."""
        if not case_ids:
            return
        kept: list[bytes] = []
        moved: list[bytes] = []
        for record, line in _entries(self.path):
            (moved if record.case_id in case_ids else kept).append(line)
        archive = self.path.with_name(SUPERSEDED)
        _mended(archive)
        _append(archive, b"".join(moved))
        write_file(self.path, b"".join(kept))
        self.records = {key: old for key, old in self.records.items() if key not in case_ids}


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    """Make the folder and lock it."""
    with _locked(folder):
        yield Store(folder)


def _locked(folder: Path) -> AbstractContextManager[None]:
    busy = InputError(f"another sweep is writing to {folder}; wait for it, or choose another --out")
    return locking(folder / _LOCK, busy)


def _append(path: Path, data: bytes) -> None:
    with writing(path), path.open("ab", buffering=0) as file:
        size = file.tell()
        try:
            unwritten = memoryview(data)
            while unwritten:
                unwritten = unwritten[file.write(unwritten) :]
            os.fsync(file.fileno())
        except BaseException:
            with suppress(OSError):
                file.truncate(size)
            raise


def _mended(path: Path) -> list[Record]:
    """The records of a file, which is made if need be and left ending in a whole line."""
    _append(path, b"")
    records, size, line = [], 0, b"\n"
    for record, line in _entries(path):
        records.append(record)
        size += len(line)
    if size < path.stat().st_size:
        with writing(path):
            os.truncate(path, size)
    if not line.endswith(b"\n"):
        _append(path, b"\n")
    return records


def _entries(path: Path) -> Iterator[tuple[Record, bytes]]:
    """Each record with its bytes, which include any blank lines before it."""
    blank, torn = b"", None
    for number, line in enumerate(_lines(path), 1):
        if not line.strip():
            blank += line
            continue
        if torn is not None:
            raise torn
        try:
            fields = json.loads(line)
        except (ValueError, RecursionError) as error:
            if getattr(error, "msg", None) == "Extra data" and b"\0" not in line:
                raise _corrupt(path, number, "text follows the record's end") from None
            torn = _corrupt(path, number, "it is not JSON")
            # A write that was cut short leaves the start of a record or, after a power cut, zeros.
            if not line.startswith((b"{", b"\0")):
                raise torn from None
            continue
        yield _record(fields, path, number), blank + line
        blank = b""


def _lines(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            opening = file.readlines(_OPENING_BYTES)
            _require_results(path, b"".join(opening).lstrip())
            yield from opening
            yield from file
    except FileNotFoundError:
        raise InputError(f"there are no results at {path}; qnr sweep writes them") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error


def _require_results(path: Path, opening: bytes) -> None:
    """Refuse a file that holds no record to mend, and is not a first one that was cut short."""
    torn = path.suffix == ".jsonl" and opening.startswith((b"{", b"\0"))
    if not opening or torn or _RECORD_LINE.search(opening):
        return
    if opening.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise InputError(f"{path} is in UTF-16; if it holds records, save it as UTF-8")
    binary = b"\0" in opening or "\ufffd" in opening.decode(errors="replace")
    kind = "a binary file" if binary else _KINDS.get(path.suffix.lower(), "text of another kind")
    # A study's results are in results/NAME, and a report's files up to two folders below theirs.
    near = [Path("results", path.stem)] if path.suffix == ".toml" else path.parents[:3]
    folders = [f for f in near if f / RESULTS != path and os.path.isfile(f / RESULTS)]  # noqa: PTH113
    remedy = f"give the folder '{folders[0]}'" if folders else "qnr sweep writes a folder of those"
    raise InputError(f"{path} is not a results file, but {kind}; {remedy}")


def _record(fields: object, path: Path, number: int) -> Record:
    version = fields.get("schema_version") if isinstance(fields, dict) else None
    if not isinstance(fields, dict) or not isinstance(version, int):
        raise _corrupt(path, number, "it has no schema_version")
    while version in MIGRATIONS:
        fields = MIGRATIONS[version](fields) | {"schema_version": version + 1}
        version += 1
    if version > SCHEMA_VERSION:
        raise InputError(
            f"line {number} of {path} has schema_version {version}, and this release reads up to "
            f"{SCHEMA_VERSION}; upgrade qnr-kernels"
        )
    if version < SCHEMA_VERSION:
        raise _corrupt(path, number, f"there never was a schema_version {version}")
    try:
        return Record.model_validate(fields)
    except ValidationError as error:
        raise _corrupt(path, number, first_fault(error)) from None


def first_fault(error: ValidationError) -> str:
    """The first field that a record cannot take, and why."""
    first = error.errors()[0]
    return ": ".join([*map(str, first["loc"][:1]), first["msg"]])


def _corrupt(path: Path, number: int, cause: str) -> InputError:
    return InputError(
        f"line {number} of {path} is not a record ({cause}); mend or delete that line"
    )
