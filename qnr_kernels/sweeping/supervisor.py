"""Holds worker processes to a case's limits, on this machine or on a node of a cluster."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty

import psutil

from qnr_kernels.records.record import Record
from qnr_kernels.sweeping.reasons import NoResult
from qnr_kernels.sweeping.worker import STARTED, listen, send

_POLL_SECONDS = 0.02
_START_UP_SECONDS = 600.0
_THREAD_COUNTS = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"),
    *("RAYON_NUM_THREADS", "NUMBA_NUM_THREADS", "QISKIT_NUM_PROCS"),
)
ONE_THREAD = dict.fromkeys(_THREAD_COUNTS, "1") | {"QISKIT_PARALLEL": "FALSE"}
"""The environment in which every library uses one core."""

Answer = Record | NoResult


@dataclass(frozen=True)
class Task:
    request: bytes
    """A pickled CaseRequest, which only the worker process opens."""
    time_limit_seconds: float
    memory_limit_mb: float


class _Worker:
    """One process, which serves case after case until it crashes or passes a limit."""

    def __init__(self) -> None:
        paths = os.pathsep.join(str(path) or os.curdir for path in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", f"from {send.__module__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | ONE_THREAD | {"PYTHONPATH": paths},
            # Ctrl-C is for the sweep alone: in a worker it would pass for a failed case.
            start_new_session=True,
        )
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        self._requests, self._replies = self._process.stdin, listen(self._process.stdout)
        self._usage = psutil.Process(self._process.pid)
        self.stopped = False

    def run(self, task: Task, cancelled: threading.Event) -> Answer:
        with suppress(OSError):  # It has died, and waiting finds out how.
            send(self._requests, task.request)
        answer = self._wait(task, _START_UP_SECONDS, cancelled)
        if answer == STARTED:
            answer = self._wait(task, task.time_limit_seconds, cancelled)
        assert not isinstance(answer, str)
        return answer

    def _wait(self, task: Task, seconds: float, cancelled: threading.Event) -> Answer | str:
        started = time.monotonic()
        while True:
            try:
                reply: Answer | str | None = self._replies.get(timeout=_POLL_SECONDS)
            except Empty:
                pass
            else:
                if reply is not None:
                    return reply
                if not cancelled.is_set():
                    return self._end(NoResult("failed", self._cause_of_death()))
            if cancelled.is_set():
                raise CancelledError
            if self._megabytes() > task.memory_limit_mb:
                reason = f"out of memory: past the limit of {task.memory_limit_mb:g} MB"
                return self._end(NoResult("failed", reason))
            if time.monotonic() - started > seconds:
                return self._end(NoResult("timeout", f"past the time limit of {seconds:g} s"))

    def _megabytes(self) -> float:
        try:
            return float(self._usage.memory_info().rss) / 1e6
        except psutil.Error:
            return 0.0

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=5)
        code = self._process.returncode
        if code is None or code >= 0:
            return f"the worker process ended with exit code {code}"
        name = next((known.name for known in signal.Signals if known == -code), f"signal {-code}")
        hint = ", perhaps for lack of memory" if name == "SIGKILL" else ""
        return f"the worker process crashed with {name}{hint}"

    def _end(self, answer: NoResult) -> NoResult:
        self.stop()
        return answer

    def stop(self) -> None:
        """End the process, and any that its cases started."""
        if self.stopped:
            return
        self.stopped = True
        with suppress(OSError):
            if sys.platform != "win32":
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._requests.close()


@dataclass
class _SweepWorkers:
    """One sweep's workers in this process: one for each thread that runs tasks."""

    workers: dict[int, _Worker] = field(default_factory=dict)
    cancelled: threading.Event = field(default_factory=threading.Event)
    lock: threading.Lock = field(default_factory=threading.Lock)

    def run(self, task: Task) -> Answer:
        used = self.workers.get(threading.get_ident())
        if used is not None and not used.stopped:
            answer = used.run(task, self.cancelled)
            # A crash or a full memory may be the doing of earlier cases: only a fresh worker tells.
            if not used.stopped or answer.status == "timeout":
                return answer
        with self.lock:
            if self.cancelled.is_set():
                raise CancelledError
            fresh = self.workers[threading.get_ident()] = _Worker()
        return fresh.run(task, self.cancelled)

    def stop(self) -> None:
        with self.lock:
            self.cancelled.set()
            while self.workers:
                self.workers.popitem()[1].stop()


_BY_SWEEP: dict[str, _SweepWorkers] = {}


def run_task(sweep_id: str, task: Task) -> Answer:
    """Run a task in this thread's worker process, and wait for it."""
    return _BY_SWEEP.setdefault(sweep_id, _SweepWorkers()).run(task)


def stop_workers(sweep_id: str) -> None:
    """Stop a sweep's worker processes, idle or not."""
    _BY_SWEEP.setdefault(sweep_id, _SweepWorkers()).stop()
