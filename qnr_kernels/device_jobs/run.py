"""Submitting a run, asking after it, and collecting its record."""

import math
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from qnr_kernels.device_jobs.books import Books, UnfinishedError, Warn
from qnr_kernels.device_jobs.ledger import LEDGER, Job, Ledger, LedgerBusyError, locked, read_ledger
from qnr_kernels.device_jobs.plan import device_setup
from qnr_kernels.device_jobs.sender import Sender
from qnr_kernels.engines.sampler.sampler import NothingKeptError
from qnr_kernels.errors import InputError
from qnr_kernels.measuring.checked import checked
from qnr_kernels.measuring.measure import record_of
from qnr_kernels.measuring.sampled.cost import compiler_for, transpiled_fields
from qnr_kernels.measuring.sampled.run import sampled, with_total_gates
from qnr_kernels.measuring.setup import Setup
from qnr_kernels.options.case import Case
from qnr_kernels.records.provenance import input_digest, provenance
from qnr_kernels.records.record import Record
from qnr_kernels.records.store import open_store

_FILES = ("potential", "plugin")


def submit(
    case: Case | None,
    folder: Path,
    *,
    real_device: bool = False,
    budget: float | None = None,
    wait: bool = False,
    retry: bool = False,
    announce: Callable[[Job], None] = lambda job: None,
    warn: Warn = lambda text: None,
) -> Ledger:
    """Send as much of a run as can be sent now. None resumes the folder's run.

    Without `real_device` it is a rehearsal in local mode. `budget` is in QPU seconds, for the
    whole run.
    """
    if real_device and budget is None:
        raise InputError("--real-device needs --budget, the QPU seconds that the whole run may use")
    if budget is not None and not 0 < budget < math.inf:
        raise InputError(f"--budget cannot be {budget:g}; give a positive number of QPU seconds")
    # Bad options are refused before the folder is made.
    fresh = None if case is None or (folder / LEDGER).exists() else _new_ledger(case, real_device)
    if fresh is None:
        read_ledger(folder)
    with locked(folder):
        begun = (folder / LEDGER).exists()
        ledger = fresh if fresh and not begun else _same_run(folder, case, real_device)
        books, setup = Books(folder, ledger, warn), _setup_of(ledger)
        ledger.budget_seconds = budget or ledger.budget_seconds
        books.refresh()
        if retry and ledger.jobs:
            books.write_off_troubled_jobs()
        # Wrong gates, logical or transpiled, raise before a job is paid for.
        level, segments = str(checked(setup).fields["gates_checked"]), list[bool]()
        compiler = compiler_for(setup, books.service.device, segments)
        compiler.qubits = ledger.qubits
        sender = Sender(
            books,
            lambda: {"gates_checked": level, "transpiled_checked": all(segments)},
            wait,
            announce,
        )
        with suppress(UnfinishedError):
            try:
                list(setup.sampler.run(sender, compiler))
            except NothingKeptError as error:
                raise InputError(f"{error}; qnr hardware collect records the failure") from None
        books.save()
    return books.ledger


def status(folder: Path, warn: Warn = lambda text: None) -> Ledger:
    """The ledger, brought up to date unless another command is busy doing that."""
    ledger = read_ledger(folder)
    with suppress(LedgerBusyError), locked(folder):
        ledger = read_ledger(folder)
        Books(folder, ledger, warn).refresh()
    return ledger


def collect(folder: Path, warn: Warn = lambda text: None) -> tuple[Ledger, Record | None]:
    """Fetch what has finished. Once all has, the record goes to the folder's results."""
    read_ledger(folder)
    with locked(folder):
        books = Books(folder, read_ledger(folder), warn)
        books.refresh()
        try:
            record = _record(books)
        except UnfinishedError:
            return books.ledger, None
        with open_store(folder) as store:
            if store.records.get(record.case_id) != record:
                store.supersede({record.case_id} & store.records.keys())
                store.append(record)
    return books.ledger, record


def _record(books: Books) -> Record:
    ledger, case = books.ledger, _case_of(books.ledger)
    setup = _setup_of(ledger)
    outcome = sampled(setup, books, compiler_for(setup, None))
    done = [job for index in range(ledger.rounds) for job in ledger.jobs_in(index, "done")]
    outcome |= {
        **ledger.provenance,
        **_least_checked(done),
        **transpiled_fields(list({job.round: job.cost for job in done}.values())),
        # It must not stand in for the forecast of the same options, which a sweep may put here.
        "case_id": f"{case.case_id} run={ledger.run}",
        "data_source": "device" if ledger.real_device else "noise-model",
        "qpu_seconds_estimated": sum(job.estimated_seconds for job in done),
        "qpu_seconds_measured": ledger.measured_seconds,
        "calibration_date": done[0].calibration_date,
        "job_ids": [job.job_id for job in done],
    }
    return record_of(setup, with_total_gates(outcome))


def _least_checked(jobs: list[Job]) -> dict[str, str | bool | None]:
    """A job of the first release had no checks, and a wide circuit is not run once transpiled."""
    return min((job.checks for job in jobs), key=lambda c: (bool(c), c.get("transpiled_checked")))


def _new_ledger(case: Case, real_device: bool) -> Ledger:
    setup = device_setup(case)
    return Ledger(
        run=f"qnr-{secrets.token_hex(6)}",
        real_device=real_device,
        options=_options(case),
        resolved=setup.filled.shareable(),
        provenance=provenance(),
        input_digest=input_digest(case),
        rounds=setup.sampler.rounds,
        shots=setup.sampler.shots,
    )


def _same_run(folder: Path, case: Case | None, real_device: bool) -> Ledger:
    ledger = read_ledger(folder)
    if case is not None and _options(_case_of(ledger)) != _options(case):
        raise InputError(
            f"{folder} holds a run with other options; give none to resume it, or another --out"
        )
    if ledger.real_device != real_device:
        raise InputError(
            f"{folder} holds a run on a real device; give --real-device and --budget to resume it"
            if ledger.real_device
            else f"{folder} holds a rehearsal; give another --out for the real device"
        )
    return ledger


def _options(case: Case) -> dict[str, object]:
    """Those that are not at their defaults. Files go by their full paths, to be found again."""
    if callable(case.potential):
        raise InputError("a ledger cannot hold a function; give the potential as a table")
    options = {key: getattr(case, key) for key in case.given}
    for key in _FILES:
        if key in options and Path(options[key]).is_file():
            options[key] = str(Path(options[key]).resolve())
    return options | {"engine": "sampler"}


def _setup_of(ledger: Ledger) -> Setup:
    """The run as it was resolved when it began, whatever the defaults have become since."""
    case = _case_of(ledger)
    files = {key: getattr(case, key) for key in _FILES}
    pinned = device_setup(case.replace(**ledger.resolved | files))
    # Only what the user gave counts as asked for, so that no default is warned of as idle.
    today = replace(pinned, asked=case).filled
    moved = {key: value for key, value in pinned.filled if value != getattr(today, key)}
    return replace(pinned, asked=case.replace(**moved))


def _case_of(ledger: Ledger) -> Case:
    case = Case.parse(ledger.options)
    if input_digest(case) != ledger.input_digest:
        files = " or ".join(str(name) for name in (case.potential, case.plugin) if name)
        raise InputError(f"{files} has changed or gone since this run began; restore it")
    return case
