"""An evolution's record together with its whole signal."""

from typing import NamedTuple

import numpy as np

from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.measuring.measure import measure_with_signal
from qnr_kernels.options.case import Case, require_case
from qnr_kernels.records.record import Record


class Evolved(NamedTuple):
    record: Record
    times: Reals
    values: Numbers


def evolve(case: Case) -> Evolved:
    """The record of a `case`, and its signal at every sample time and at full precision.

    A record itself keeps a few hundred samples, to six digits. If the case failed and has no
    signal, the arrays are empty and the record's `reason` says why.

    >>> from qnr_kernels import Case, evolve
    >>> record, times, values = evolve(Case(grid_qubits=6, target=None))
    >>> print(f"u({times[0]}) = {values[0].real:.4f}")
    u(0.0) = 0.0773
    """
    if require_case(case).kernel != "evolution" or case.engine is None:
        raise NotApplicableError("evolve needs the evolution kernel and an engine; use measure")
    if case.accuracy or case.sampling or case.machine:
        raise NotApplicableError("an estimate has no signal; leave out its options, or use measure")
    record, signal = measure_with_signal(case)
    if signal is None:
        return Evolved(record, np.empty(0), np.empty(0))
    return Evolved(record, signal.times, signal.values)
