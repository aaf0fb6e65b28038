"""Where a sweep's tasks run: in this machine's processes, or in a Dask cluster's."""

import logging
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from qnr_kernels.errors import InputError
from qnr_kernels.files.system import usable_cores
from qnr_kernels.records.provenance import provenance
from qnr_kernels.sweeping.reasons import NoResult
from qnr_kernels.sweeping.supervisor import Answer, Task, run_task, stop_workers
from qnr_kernels.wording import counted

_CONNECT_SECONDS = 10
_WATCH_SECONDS = 0.5
_LOST = "lost the Dask scheduler"
_DASK_LOGS = ("distributed.client", "distributed.core", "tornado.application", "asyncio")


class PoolError(InputError):
    """The pool has broken, which is no fault of a case."""

    def __str__(self) -> str:
        return f"{super().__str__()}; finished cases are on disk, and the same command resumes"


@dataclass(frozen=True)
class Pool:
    submit: Callable[[Task], Future[Answer]]
    description: str
    provenances: list[Mapping[str, object]] = field(default_factory=list)
    """What is installed on each worker of a cluster."""
    threads: Callable[[], int | None] = lambda: None
    """How many a cluster has now. It never waits, and raises once the cluster is lost."""


def answer_of(future: Future[Answer]) -> Answer:
    """A finished task's answer, or a PoolError if the pool and not the case is at fault."""
    try:
        return future.result()
    except Exception as error:
        if type(error).__name__ == "KilledWorker":
            return NoResult("failed", "each Dask worker that took it died")
        lost = isinstance(error, CancelledError)
        cause = _LOST if lost else f"cannot start a worker process: {error!r}"
        raise PoolError(cause) from error


@contextmanager
def local_pool(workers: int | None) -> Iterator[Pool]:
    cores, sweep_id = usable_cores(), uuid.uuid4().hex
    count = min(workers or cores, cores)
    description = counted(count, "worker")
    if workers is not None and workers > cores:
        description += f", not {workers}: one for each usable core"
    threads = ThreadPoolExecutor(count)
    try:
        yield Pool(lambda task: threads.submit(run_task, sweep_id, task), description)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        stop_workers(sweep_id)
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
    with closing(_Cluster(client)) as cluster:
        yield cluster.pool()


class _Cluster:
    """A sweep's use of a Dask client.

    A call to a dead scheduler waits for seconds, so a thread of its own counts the workers.
    """

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._sweep_id = uuid.uuid4().hex
        self._threads, self._ended = 0, threading.Event()
        self._client_thread = client.sync(_thread)
        for name in _DASK_LOGS:
            logging.getLogger(name).addFilter(self._is_worth_logging)

    def pool(self) -> Pool:
        try:
            self._count()
            installed = list(self._client.run(_installed).values())
        except Exception as error:
            self._require_scheduler()
            raise InputError(f"install qnr-kernels on every Dask worker: {error!r}") from error
        description = f"{self._threads} Dask threads" if self._threads else "Dask"
        threading.Thread(target=self._watch, daemon=True).start()
        return Pool(self._submit, description, installed, self._threads_now)

    def close(self) -> None:
        with suppress(Exception):  # The cluster may be gone.
            self._require_scheduler()
            self._executor.shutdown(wait=False)
            self._client.run(stop_workers, self._sweep_id, on_error="ignore")
        self._ended.set()
        with suppress(Exception):
            self._client.close()
        for name in _DASK_LOGS:
            logging.getLogger(name).removeFilter(self._is_worth_logging)

    def _is_worth_logging(self, entry: logging.LogRecord) -> bool:
        """Dask logs a traceback for each call that a lost connection breaks, and never ends it."""
        if entry.thread != self._client_thread:
            return True
        if entry.exc_info and isinstance(entry.exc_info[1], OSError):
            self._ended.set()
        return entry.levelno >= logging.ERROR and not self._gone

    def _submit(self, task: Task) -> Future[Answer]:
        try:
            future: Future[Answer] = self._executor.submit(run_task, self._sweep_id, task)
        except Exception as error:
            raise PoolError(_LOST) from error
        return future

    def _threads_now(self) -> int:
        self._require_scheduler()
        return self._threads

    @property
    def _gone(self) -> bool:
        return self._ended.is_set() or self._client.status != "running"

    def _require_scheduler(self) -> None:
        if self._gone:
            raise PoolError(_LOST)

    def _count(self) -> None:
        self._threads = sum(self._client.nthreads().values())

    def _watch(self) -> None:
        with suppress(Exception):
            while not self._ended.wait(_WATCH_SECONDS):
                self._count()
        self._ended.set()


async def _thread() -> int:
    return threading.get_ident()


def _installed() -> Mapping[str, object]:
    # A Dask worker may have outlived an upgrade, which the processes it starts will see.
    provenance.cache_clear()
    return provenance()
