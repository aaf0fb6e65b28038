"""A sweep's progress, on standard error: a bar on a terminal, and a line a case in a log."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from qnr_kernels.records.record import Record
from qnr_kernels.sweeping.pools import PoolError
from qnr_kernels.sweeping.runner import Observer


class _Display(Observer):
    def __init__(self, name: str) -> None:
        self.name, self.done, self.total = name, 0, 0
        self.console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
        self.bar = Progress(*columns, console=self.console, transient=True)
        self.task = self.bar.add_task("", start=False)

    def say(self, line: str) -> None:
        self.console.print(line, soft_wrap=True)

    def started(self, done: int, total: int, workers: str) -> None:
        self.done, self.total = done, total
        self.say(f"{self.name}: running {total - done:,} of {total:,} cases on {workers}")
        if self.console.is_terminal:
            self.bar.reset(self.task, total=total, completed=done)
            self.bar.start()

    def finished(self, record: Record) -> None:
        self.done += 1
        self.bar.update(self.task, completed=self.done)
        if record.status != "ok" or not self.console.is_terminal:
            reason = f": {record.reason}" if record.reason else ""
            self.say(f"[{self.done}/{self.total}] {record.status} {record.case_id}{reason}")

    def cluster_changed(self, threads: int) -> None:
        self.say(
            "A Dask worker has joined, and the sweep goes on."
            if threads
            else "The cluster has no Dask worker, so the sweep waits for one to join. "
            "Ctrl-C stops it, and the same command resumes."
        )


@contextmanager
def sweep_progress(name: str) -> Iterator[Observer]:
    display = _Display(name)
    try:
        yield display
    except BaseException as error:
        # A broken pool says the same in its own line.
        if display.total and not isinstance(error, PoolError):
            display.say(f"Stopped with {display.done:,} cases on disk. The same command resumes.")
        raise
    finally:
        if display.bar.live.is_started:
            display.bar.stop()
