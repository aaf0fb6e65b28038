"""The classical solver's time for the same accuracy."""

import timeit
from collections import deque
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from qnr_kernels.errors import NotApplicableError
from qnr_kernels.estimating.goal import Goal
from qnr_kernels.estimating.trial import Trial
from qnr_kernels.measuring.setup import Setup

_SIZES = range(4, 14)
_TIMINGS = 5


class ClassicalRun(NamedTuple):
    grid_qubits: int | None = None
    error: float | None = None
    seconds: float | None = None


def classical_run(problem: Setup, goal: Goal) -> ClassicalRun:
    """On the smallest grid that meets the goal, if one does."""
    for qubits in _SIZES:
        with suppress(NotApplicableError):
            setup = problem.varied(engine="classical", grid_qubits=qubits)
            if (error := goal.grid_error(Trial.of(setup))) <= goal.accuracy:
                return ClassicalRun(qubits, error, min(_seconds(setup) for _ in range(_TIMINGS)))
    return ClassicalRun()


def _seconds(setup: Setup) -> float:
    """The compiled solver alone. A quantum run needs the same fit after it."""
    return timeit.timeit(partial(deque, setup.samples(), maxlen=0), number=1)
