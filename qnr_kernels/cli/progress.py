"""Progress bars, on standard error."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import typer

from qnr_kernels.durations import duration

_QUIET_SECONDS = 10.0


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """A function to tell the fraction done. A log gets a line now and then in place of a bar."""
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress, TimeElapsedColumn

    console = Console(stderr=True)
    if console.is_terminal:
        columns = (*Progress.get_default_columns(), TimeElapsedColumn())
        with Progress(*columns, console=console, transient=True) as bar:
            task = bar.add_task(escape(description), total=None)
            yield lambda fraction: bar.update(task, total=1.0, completed=fraction)
    else:
        with _logging(description) as update:
            yield update


@contextmanager
def _logging(description: str) -> Iterator[Callable[[float], None]]:
    """Writes from a thread of its own, so that a stage that reports nothing is not silent."""
    started, finished = time.monotonic(), threading.Event()
    reports: list[tuple[float, float]] = []  # The time and fraction of the first and the latest.

    def update(fraction: float) -> None:
        reports[1:] = [(time.monotonic(), fraction)]

    def state() -> str:
        (then, begun), (now, done) = reports if len(reports) == 2 else [(started, 0.0)] * 2
        if not begun < done < 1:
            return f"{duration(time.monotonic() - started)} so far"
        return f"{done:.0%}, about {duration((now - then) * (1 - done) / (done - begun))} left"

    def write() -> None:
        while not finished.wait(_QUIET_SECONDS):
            typer.echo(f"{description}: {state()}", err=True)

    (thread := threading.Thread(target=write, daemon=True)).start()
    try:
        yield update
    finally:
        finished.set()
        thread.join()
