"""Revisions' sweeps, cached for as long as nothing that made them has changed."""

import hashlib
import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from qnr_kernels.comparing.checkout import PACKAGE, Checkout
from qnr_kernels.cost.machine import presets
from qnr_kernels.errors import InputError
from qnr_kernels.files.output import write_file
from qnr_kernels.libraries import ENTRY_POINT_GROUP
from qnr_kernels.records.provenance import provenance
from qnr_kernels.records.record import FAILURES, Record
from qnr_kernels.records.store import as_lines, read_records
from qnr_kernels.sweeping.resume import lacked_resources

_MOST_KEPT = 50
_INERT = (".md", ".rst", ".ipynb", ".svg", ".png", ".pdf", ".html", ".pyc", ".nbi", ".nbc")
"""Prose, pictures and what Python and numba compile."""


def file_for(checkout: Checkout, study: Path, named_files: Iterable[str]) -> Path | None:
    """Where this revision's sweep of a study is cached: under a digest of all that it reads.

    None if it reads something from outside the revision, which could change unseen.
    """
    plugins = (plugin.module for plugin in metadata.entry_points(group=ENTRY_POINT_GROUP))
    inputs = {*named_files, *plugins} - presets().keys()
    if not all(map(checkout.holds, inputs)):
        return None
    # A plugin may read or import any file of the repository.
    folder = checkout.folder if inputs else checkout.folder / PACKAGE
    files = sorted(path for path in folder.rglob("*") if path.suffix not in _INERT)
    if any(path.is_symlink() for path in files):
        return None
    here = provenance()
    installed = None if checkout.has_package else here["source_digest"]
    # Each installed package has a folder named for it and its version.
    libraries = sorted(info.name for entry in sys.path for info in Path(entry).glob("*.*-info"))
    digest = hashlib.sha256(f"{here['versions']} {here['cpu']} {installed} {libraries}".encode())
    for path in (study, *filter(Path.is_file, files)):
        name = path.relative_to(checkout.folder) if path.is_relative_to(checkout.folder) else ""
        digest.update(os.fsencode(name) + hashlib.sha256(path.read_bytes()).digest())
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(cache, "qnr-kernels", "sweeps", f"{digest.hexdigest()[:32]}.jsonl")


def load(file: Path) -> list[Record]:
    """The records kept there. There are none if the file is missing or spoilt."""
    with suppress(InputError, OSError):
        os.utime(file)
        records = read_records(file)
        if as_lines(records) == file.read_text(encoding="utf-8"):
            return records
    return []


def save(file: Path, records: Sequence[Record]) -> None:
    """Cache a sweep unless a second try might go better, and drop those longest unused."""
    if any(record.status in FAILURES or lacked_resources(record) for record in records):
        return
    with suppress(InputError, OSError):
        write_file(file, as_lines(records))
        kept = sorted(file.parent.glob("*.jsonl"), key=lambda path: path.stat().st_mtime)
        for path in kept[:-_MOST_KEPT]:
            path.unlink()
