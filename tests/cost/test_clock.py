import time

import numba

from qnr_kernels.cost.clock import working_seconds


def test_the_clock_counts_work_and_not_compiling(monkeypatch):
    started = working_seconds()
    now = time.perf_counter()
    monkeypatch.setattr(time, "perf_counter", lambda: now)
    before = working_seconds()
    assert before > started
    assert working_seconds() == before
    assert numba.njit(lambda x: x + 1)(1) == 2
    # With the wall clock stopped, the time taken off shows as a step back.
    assert working_seconds() < before
