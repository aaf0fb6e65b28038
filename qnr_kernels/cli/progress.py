"""Progress bars, on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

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
        return
    last_line = time.monotonic()

    def log(fraction: float) -> None:
        nonlocal last_line
        if time.monotonic() - last_line >= _QUIET_SECONDS:
            last_line = time.monotonic()
            console.print(f"{description}: {fraction:.0%}", markup=False, highlight=False)

    yield log
