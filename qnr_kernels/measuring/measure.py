"""From a case to its record. Commands, sweeps and benchmarks all measure through here."""

import math
from collections.abc import Mapping

from qnr_kernels.checking.errors import CheckFailedError
from qnr_kernels.measuring.accuracy import accuracy
from qnr_kernels.measuring.checked import checked
from qnr_kernels.measuring.clocks import steadied, warm_up
from qnr_kernels.measuring.idle import idle_warnings, inapplicable
from qnr_kernels.measuring.limits import require_simulable
from qnr_kernels.measuring.memory import PeakMemory
from qnr_kernels.measuring.outcome import Outcome
from qnr_kernels.measuring.resources import resources
from qnr_kernels.measuring.setup import Setup, resolve
from qnr_kernels.measuring.traces import Progress
from qnr_kernels.options.case import Case, require_case
from qnr_kernels.physics.signal import Signal
from qnr_kernels.records.provenance import input_digest, provenance
from qnr_kernels.records.record import Record


def measure(case: Case) -> Record:
    """Cost the case's kernel and, if it is an evolution with an engine, run and judge it.

    Bad options raise InputError. Wrong gates give a record with the status `failed`.
    """
    return measure_with_signal(case)[0]


def measure_with_signal(
    case: Case, progress: Progress | None = None
) -> tuple[Record, Signal | None]:
    """The record, and the signal at full precision if the case was evolved."""
    setup = resolve(require_case(case))
    try:
        require_simulable(setup)
        warm_up_seconds = warm_up(setup)
        with PeakMemory() as memory:
            outcome = _outcome(setup, progress)
    except CheckFailedError as error:
        return record_of(setup, Outcome({"status": "failed", "reason": str(error)})), None
    if setup.run.engine != "sampler":
        first = outcome.fields.get("simulate_seconds")
        outcome |= steadied("simulate_seconds", first, lambda: setup.observe(setup.samples()))
    outcome |= {
        "warm_up_seconds": warm_up_seconds,
        "peak_memory_bytes": memory.bytes,
        "case_memory_bytes": memory.bytes - memory.bytes_before,
    }
    return record_of(setup, outcome), outcome.signal


def _outcome(setup: Setup, progress: Progress | None) -> Outcome:
    engine = setup.run.engine
    if engine == "sampler" and not setup.evolves:
        from qnr_kernels.measuring.sampled.histogram import histogram

        return checked(setup) | histogram(setup)
    if engine == "sampler":
        from qnr_kernels.measuring.sampled.run import simulated

        return checked(setup) | simulated(setup, progress)
    # Counting comes first: it is timed, and refuses quickly what is too large.
    cost = Outcome({}) if engine == "classical" else Outcome(resources(setup)) | checked(setup)
    return cost if engine is None else cost | accuracy(setup, progress)


def record_of(setup: Setup, outcome: Outcome) -> Record:
    """The record of a case, with its options filled in, its results and its provenance."""
    options = setup.filled.shareable() | dict.fromkeys(inapplicable(setup))
    warnings = [*idle_warnings(setup), *setup.problem.warnings, *outcome.warnings]
    facts = setup.experiment.scheme.facts(setup.experiment.request)
    described = {"labels": setup.experiment.labels, "warnings": warnings, **facts}
    unknown = setup.compilation.unknown
    return bare_record(setup.asked, {**options, **described, **outcome.fields, **unknown})


def bare_record(case: Case, fields: Mapping[str, object]) -> Record:
    """The record of a case as it was asked for, with the given fields and the provenance."""
    known = {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in fields.items()
    }
    identity = {"case_id": case.case_id, "input_digest": input_digest(case)}
    return Record.model_validate({**case.shareable(), **identity, **provenance(), **known})
