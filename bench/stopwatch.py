"""A process that times cases for the speed gate, with whichever qnr_kernels is on its path.

Each line names a part, its options and the cores to use. The answer is the seconds of one call, or
an error.
"""

import faulthandler
import gc
import json
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

LIMIT_SECONDS = 180
_THREADS = Path("/proc/self/task")


@lru_cache(maxsize=1)
def prepared(case: str) -> Callable[[], object]:
    from asv_suite.under_test import timed_call

    return timed_call(*json.loads(case))


def queued_seconds() -> float | None:
    """How long our threads have waited for a core. Only Linux says."""
    waits = []
    for thread in _THREADS.glob("*"):
        with suppress(OSError):
            waits.append(int((thread / "schedstat").read_text().split()[1]) / 1e9)
    return sum(waits) if waits else None


def own_seconds(call: Callable[[], object]) -> float:
    """The time of a call, less what other processes took of its core. Sleeping still counts."""
    queued, wall, processor = queued_seconds(), time.perf_counter(), time.process_time()
    call()
    wall, processor = time.perf_counter() - wall, time.process_time() - processor
    return processor if queued is None else max(processor, wall - queued_seconds() + queued)


def answer(case: object, cores: list[int]) -> float | str:
    for thread in _THREADS.glob("*"):
        with suppress(OSError):
            os.sched_setaffinity(int(thread.name), cores)
    try:
        return own_seconds(prepared(json.dumps(case)))
    except Exception as error:
        return f"{type(error).__name__}: {error}"


if __name__ == "__main__":
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # What a case prints must not touch the replies.
    import qnr_kernels.cli  # noqa: F401 (it tunes the garbage collector, as for any command)

    for line in sys.stdin:
        faulthandler.dump_traceback_later(LIMIT_SECONDS, exit=True)
        seconds = answer(*json.loads(line))
        faulthandler.cancel_dump_traceback_later()
        gc.collect()
        print(json.dumps(seconds), file=replies, flush=True)
