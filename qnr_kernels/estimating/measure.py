"""The record of any case: a measurement, or with an accuracy an estimate."""

import math
from typing import Any

from qnr_kernels.checking.errors import CheckFailedError
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.measuring import measure as measuring
from qnr_kernels.options.case import Case
from qnr_kernels.records.record import Record

_MOST_SHOTS = 10**18


def measure(case: Case) -> Record:
    """Cost the case's kernel and, if it is an evolution with an engine, run and judge it.

    Bad options raise InputError. Wrong gates give a record with the status `failed`.

    - `case`: what to build, compile and run. With an `accuracy`, the record is of its estimate.

    >>> from qnr_kernels import Case, measure
    >>> record = measure(Case(model="zerilli", grid_qubits=7, target=None))
    >>> record.error_vs_leaver < 0.02, record.data_source, record.counted
    (True, 'ideal', 'formula')
    """
    if isinstance(case, Case) and case.accuracy is not None:
        from qnr_kernels.estimating.estimate import estimate

        try:
            return _record(case, estimate(case, case.accuracy).model_dump())
        except CheckFailedError as error:
            return measuring.bare_record(case, {"status": "failed", "reason": str(error)})
    if isinstance(case, Case) and (case.sampling or case.machine):
        raise NotApplicableError("sampling and machine are for an estimate: give an accuracy")
    return measuring.measure(case)


def _record(case: Case, fields: dict[str, Any]) -> Record:
    """In a record `machine` is the option, as every option is under its own name."""
    fields |= {"machine": fields.pop("machine_name"), "machine_description": fields["machine"]}
    # WEBB can need more than the option takes. `total_shots` has no limit.
    fields["shots"] = fields["shots"] if fields.get("shots", math.inf) <= _MOST_SHOTS else None
    return measuring.bare_record(
        case, fields | {"engine": None, "target": None, "counted": "formula"}
    )
