"""The memory and cores that the machine, its containers and ulimit leave this process."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from pathlib import Path

import psutil

from qnr_kernels.errors import NotApplicableError

TOO_LITTLE = "GB is free;"
"""The words by which a case that was skipped for lack of memory is known."""

_PROCESS = Path("/proc/self")
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)
"""In cgroup v2 and v1: the limit, the use, and the prefix of statistics that include subgroups."""
_RECLAIMABLE = ("active_file", "inactive_file", "slab_reclaimable")
_QUOTA_FILES = (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"])


def require_memory(needed: float, what: str, remedy: str) -> None:
    """Refuse work that needs more bytes than are free. `what` is its name, in the plural."""
    if needed > (free := free_memory()):
        raise NotApplicableError(
            f"{what} need about {needed / 1e9:.3g} GB of memory, and {free / 1e9:.3g} {TOO_LITTLE} "
            f"{remedy}"
        )


def free_memory() -> int:
    """The bytes that this process may still take, by its machine, its containers and ulimit."""
    machine: int = psutil.virtual_memory().available
    return max(min([machine, *_left_by_groups(), *_left_by_ulimit()]), 0)


def usable_cores() -> int:
    """The cores that this process may run on, within its container's quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    for folder, files in product(control_groups("cpu"), _QUOTA_FILES):
        with suppress(OSError, ValueError):
            text = " ".join((folder / file).read_text() for file in files)
            quota, period = map(int, text.split())
            if quota > 0:
                cores = min(cores, max(1, quota // period))
    return cores


def control_groups(controller: str) -> list[Path]:
    """The folders of this process's cgroup and of each above it, any of which may set a limit."""
    folders: list[Path] = []
    with suppress(ValueError):
        memberships = (line.split(":", 2) for line in _lines(_PROCESS / "cgroup"))
        # Version 2 has one tree for all controllers, and lists it with no name.
        groups = {name: Path(group) for _, names, group in memberships for name in names.split(",")}
        for line in _lines(_PROCESS / "mountinfo"):
            _, _, _, root, mount, *_, kind, _, options = line.split(" ")
            if kind == "cgroup2" or (kind == "cgroup" and controller in options.split(",")):
                group = groups.get("" if kind == "cgroup2" else controller, Path(root))
                # A container sees only its own part of the tree.
                seen = group.relative_to(root) if group.is_relative_to(root) else Path()
                folders += [mount / level for level in (seen, *seen.parents)]
    return folders


def _left_by_groups() -> Iterator[int]:
    for folder in control_groups("memory"):
        for limit, use, prefix in _MEMORY_FILES:
            if (most := _number(folder / limit)) is not None:
                statistics = dict(line.split() for line in _lines(folder / "memory.stat"))
                cached = sum(int(statistics.get(prefix + name, 0)) for name in _RECLAIMABLE)
                yield most - max((_number(folder / use) or 0) - cached, 0)


def _left_by_ulimit() -> Iterator[int]:
    if sys.platform == "linux":
        process = psutil.Process()
        used = process.memory_info()
        for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (most := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                yield most - taken


def _number(file: Path) -> int | None:
    """None if the file is missing, or says "max"."""
    return next((int(line) for line in _lines(file) if line.isdigit()), None)


def _lines(file: Path) -> list[str]:
    with suppress(OSError):
        return file.read_text(errors="replace").splitlines()
    return []
