"""A wall clock that stands still while numba compiles, or loads what it compiled before."""

import time

from numba.core import event

_compiling = event.TimingListener()
event.register("numba:compiler_lock", _compiling)


def working_seconds() -> float:
    """Since an arbitrary start, like `time.perf_counter`."""
    return time.perf_counter() - float(_compiling.duration if _compiling.done else 0)
