"""What produced a record. It names no user, host or path."""

import hashlib
import json
import platform
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from qnr_kernels.libraries import installed_versions
from qnr_kernels.options.case import FILE_OPTIONS, Case

PACKAGE = Path(__file__).resolve().parents[1]


@cache
def provenance() -> dict[str, object]:
    """The record's fields that describe the code and the machine."""
    return {
        "versions": {"python": platform.python_version(), **installed_versions()},
        "commit": _commit(),
        "source_digest": source_digest(PACKAGE),
        "cpu": _cpu(),
    }


def source_digest(package: Path) -> str:
    """A digest of the source of a copy of this package."""
    return _digest(sorted([*package.rglob("*.py"), *package.glob("cost/*/*.toml")]))


def input_digest(case: Case) -> str | None:
    """A digest of the files that the case names, if it names any."""
    named = [Path(name) for key in FILE_OPTIONS if isinstance(name := getattr(case, key), str)]
    files = [path for path in named if path.is_file()]
    return _digest(files) if files else None


def _digest(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in files:
        with suppress(OSError), path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:16]


def _commit() -> str | None:
    """The checkout's commit, or the one that pip installed from a git URL."""
    if (PACKAGE.parent / ".git").exists():
        with suppress(OSError, subprocess.SubprocessError):
            command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
            found = subprocess.run(command, cwd=PACKAGE, capture_output=True, check=True)
            return found.stdout.decode().strip()
    origin = json.loads(metadata.distribution("qnr-kernels").read_text("direct_url.json") or "{}")
    commit: str | None = origin.get("vcs_info", {}).get("commit_id")
    return commit


def _cpu() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
