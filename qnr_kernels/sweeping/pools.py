"""Where a sweep's tasks run: in this machine's processes, or in a Dask cluster's."""

import os
import uuid
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import product

from qnr_kernels.errors import InputError
from qnr_kernels.files.system import control_groups
from qnr_kernels.records.provenance import provenance
from qnr_kernels.sweeping.reasons import Unfinished
from qnr_kernels.sweeping.supervisor import Answer, Task, dismiss, run_task

_CONNECT_SECONDS = 10
_QUOTA_FILES = (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"])


@dataclass(frozen=True)
class Pool:
    submit: Callable[[Task], Future[Answer]]
    description: str
    provenances: list[Mapping[str, object]] = field(default_factory=list)
    """What is installed on each worker of a cluster."""


def answer_of(future: Future[Answer]) -> Answer:
    """A finished task's answer. A pool that has broken is no fault of the case."""
    try:
        return future.result()
    except Exception as error:
        if type(error).__name__ == "KilledWorker":
            return Unfinished("failed", "each Dask worker that took it died")
        lost = isinstance(error, CancelledError)
        cause = "lost the cluster" if lost else f"cannot start a worker process: {error!r}"
        raise InputError(f"{cause}; the same command resumes the sweep") from error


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


@contextmanager
def local_pool(workers: int | None) -> Iterator[Pool]:
    cores, sweep_id = usable_cores(), uuid.uuid4().hex
    count = min(workers or cores, cores)
    description = f"{count} worker{'s' * (count > 1)}"
    if workers is not None and workers > cores:
        description += f", not {workers}: one for each usable core"
    threads = ThreadPoolExecutor(count)
    try:
        yield Pool(lambda task: threads.submit(run_task, sweep_id, task), description)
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
            installed = list(client.run(_installed).values())
        except Exception as error:
            raise InputError(f"install qnr-kernels on every Dask worker: {error!r}") from error
        try:
            yield Pool(
                lambda task: executor.submit(run_task, sweep_id, task), description, installed
            )
        finally:
            with suppress(Exception):  # The cluster may be gone.
                executor.shutdown(wait=False)
                client.run(dismiss, sweep_id, on_error="ignore")


def _installed() -> Mapping[str, object]:
    # A Dask worker may have outlived an upgrade, which the processes it starts will see.
    provenance.cache_clear()
    return provenance()
