"""Where a sweep's tasks run: in this machine's processes, or in a Dask cluster's."""

import os
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from qnr_kernels.errors import InputError
from qnr_kernels.study.supervisor import Answer, Task, dismiss, run_task

_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Pool:
    submit: Callable[[Task], Future[Answer]]
    description: str


def usable_cores() -> int:
    """The cores that this process may run on, within its container's quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            text = " ".join(Path("/sys/fs/cgroup", file).read_text() for file in files)
            quota, period = map(int, text.split())
            if quota > 0:
                cores = min(cores, max(1, quota // period))
    return cores


@contextmanager
def local_pool(workers: int | None) -> Iterator[Pool]:
    cores, sweep_id = usable_cores(), uuid.uuid4().hex
    count = min(workers or cores, cores)
    description = f"{count} worker{'s' * (count > 1)}"
    if workers is not None and workers > cores:
        description += f", not {workers}: one for each usable core"
    threads = ThreadPoolExecutor(count)
    try:
        yield Pool(partial(threads.submit, run_task, sweep_id), description)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        dismiss(sweep_id)
        threads.shutdown()


@contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    """Each thread of a Dask worker supervises one worker process, so the limits are the same."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'qnr-kernels[cluster]'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    sweep_id = uuid.uuid4().hex
    with client:
        executor = client.get_executor(pure=False)
        threads = sum(client.nthreads().values())
        description = f"{threads} Dask threads" if threads else "Dask, once a worker joins"
        try:
            yield Pool(partial(executor.submit, run_task, sweep_id), description)
        finally:
            with suppress(Exception):  # The cluster may be gone.
                executor.shutdown(wait=False)
                client.run(dismiss, sweep_id, on_error="ignore")
