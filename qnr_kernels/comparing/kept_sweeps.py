"""Revisions' sweeps, kept for as long as nothing that made them has changed."""

import hashlib
import os
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from qnr_kernels.comparing.checkout import PACKAGE, Checkout
from qnr_kernels.comparing.shared_study import read_options
from qnr_kernels.cost.machine import presets
from qnr_kernels.errors import InputError
from qnr_kernels.files.output import write_file
from qnr_kernels.kernels.plugins import ENTRY_POINT_GROUP
from qnr_kernels.options.case import FILE_OPTIONS
from qnr_kernels.records.provenance import provenance
from qnr_kernels.records.record import FAILURES, Record
from qnr_kernels.records.store import read_records
from qnr_kernels.sweeping.resume import lacked_means

_MOST_KEPT = 50
_INERT = (".md", ".rst", ".ipynb", ".svg", ".png", ".pdf", ".html", ".pyc", ".nbi", ".nbc")
"""Prose, pictures and what Python and numba compile."""


def place_for(checkout: Checkout, study: Path) -> Path | None:
    """The file for this revision's sweep of a study. None if not all that it reads is known."""
    if (options := read_options(study)) is None:
        return None
    named = (str(value) for key in FILE_OPTIONS for value in options.get(key, ()))
    plugins = (plugin.module for plugin in metadata.entry_points(group=ENTRY_POINT_GROUP))
    inputs = {*named, *plugins} - presets().keys()
    if not all(map(checkout.holds, inputs)):
        return None
    # A plugin may read or import any file of the repository.
    folder = checkout.folder if inputs else checkout.folder / PACKAGE
    files = sorted(path for path in folder.rglob("*") if path.suffix not in _INERT)
    if any(path.is_symlink() for path in files):
        return None
    here = provenance()
    installed = None if checkout.has_package else here["source_digest"]
    libraries = sorted({f"{found.name} {found.version}" for found in metadata.distributions()})
    digest = hashlib.sha256(f"{here['versions']} {here['cpu']} {installed} {libraries}".encode())
    for path in (study, *filter(Path.is_file, files)):
        name = path.relative_to(checkout.folder) if path.is_relative_to(checkout.folder) else ""
        digest.update(os.fsencode(name) + hashlib.sha256(path.read_bytes()).digest())
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(cache, "qnr-kernels", "sweeps", f"{digest.hexdigest()[:32]}.jsonl")


def recall(place: Path) -> list[Record]:
    """The records kept there. There are none if the file is missing or spoilt."""
    with suppress(InputError, OSError):
        os.utime(place)
        records = read_records(place)
        if as_lines(records) == place.read_text(encoding="utf-8"):
            return records
    return []


def keep(place: Path, records: Sequence[Record]) -> None:
    """Keep a sweep unless a second try might go better, and drop those longest unused."""
    if any(record.status in FAILURES or lacked_means(record) for record in records):
        return
    with suppress(InputError, OSError):
        write_file(place, as_lines(records))
        kept = sorted(place.parent.glob("*.jsonl"), key=lambda path: path.stat().st_mtime)
        for path in kept[:-_MOST_KEPT]:
            path.unlink()


def as_lines(records: Sequence[Record]) -> str:
    return "".join(f"{record.model_dump_json()}\n" for record in records)
