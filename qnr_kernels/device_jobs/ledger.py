"""The ledger: every job of a run, on disk before it is sent and again whenever it changes."""

import json
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from qnr_kernels.device_jobs.runtime.service import CircuitCounts, JobState
from qnr_kernels.errors import InputError
from qnr_kernels.files.output import locking, write_file
from qnr_kernels.measuring.sampled.cost import RoundCost
from qnr_kernels.readouts.tally import Label, Tally

LEDGER = "ledger.json"
LEDGER_VERSION = 2

LIVE: tuple[JobState, ...] = ("queued", "running", "done")
"""The states of a job whose shots are in, or on their way."""

TROUBLES: dict[JobState, str] = {
    "unconfirmed": "was about to be sent, but no job with its tag has been found",
    "failed": "failed",
    "cancelled": "was cancelled",
    "timed-out": "was stopped at its time limit; a retry gets twice as long if the budget allows",
    "unknown": "is not known to this account; it may be deleted, or belong to another",
}
"""The states from which a job will give no result, and what to say of each."""


class Job(BaseModel):
    """One call of the sampler. A round is a set of circuits that need no results of each other."""

    tag: str
    round: int
    shots: int
    first: int
    """Where its circuits begin among those of its round."""
    round_circuits: int
    labels: list[Label]
    qubits: list[tuple[int, ...]]
    """What each circuit measures."""
    cost: RoundCost
    """Of its whole round."""
    calibration_date: str
    estimated_seconds: float
    reserved_seconds: int
    """Its max_execution_time."""
    sent_at: float
    """In seconds since 1970."""
    checks: dict[str, str | bool | None] = {}
    """The record's fields that say how far its gates were checked before it was sent."""
    job_id: str | None = None
    state: JobState = "unconfirmed"
    detail: str | None = None
    measured_seconds: float | None = None
    written_off: bool = False
    """Whether its shots were left to another job."""
    results: list[CircuitCounts] | None = None

    @property
    def charge(self) -> float:
        """Its claim on the budget: what it cost or, until that is known, its time limit."""
        if self.state == "refused":
            return 0.0
        return self.reserved_seconds if self.measured_seconds is None else self.measured_seconds

    @property
    def awaited(self) -> bool:
        """Whether the run may yet need counts from it."""
        is_open = self.state in ("unconfirmed", "queued", "running", "unknown")
        return is_open and not self.written_off

    @property
    def trouble(self) -> str | None:
        if self.state not in TROUBLES or self.written_off:
            return None
        detail = f" ({self.detail})" if self.detail else ""
        return f"job {self.job_id or self.tag} {TROUBLES[self.state]}{detail}"

    def tallies(self) -> list[Tally]:
        return [
            Tally(label, qubits, shots, np.array(outcomes, np.int64), np.array(counts, np.int64))
            for label, qubits, (shots, outcomes, counts) in zip(
                self.labels, self.qubits, self.results or [], strict=True
            )
        ]


class Ledger(BaseModel):
    ledger_version: int = LEDGER_VERSION
    run: str
    """A random name, which begins each job's tag."""
    real_device: bool
    options: dict[str, Any]
    resolved: dict[str, Any]
    """Every option as it was filled in, so that a later release replays what was run."""
    provenance: dict[str, Any]
    input_digest: str | None
    rounds: int
    shots: int
    """For each circuit of a round."""
    budget_seconds: float | None = None
    qubits: dict[int, list[int]] = {}
    jobs: list[Job] = []

    @property
    def committed_seconds(self) -> float:
        return sum(job.charge for job in self.jobs)

    @property
    def measured_seconds(self) -> float | None:
        """What all jobs cost, failed ones too. None until IBM has accounted for each."""
        usages = [job.measured_seconds for job in self.jobs if job.job_id is not None]
        return sum(filter(None, usages), 0.0) if usages and None not in usages else None

    def jobs_in(self, index: int, *states: JobState) -> list[Job]:
        """A job that was written off stays out even if it turns up: later rounds did without it."""
        counted = (job for job in self.jobs if not job.written_off)
        return [job for job in counted if job.round == index and job.state in states]

    def lacking(self, index: int, *states: JobState) -> list[int] | None:
        """The shots that jobs in these states leave each circuit short of. None if no job is."""
        jobs = self.jobs_in(index, *states)
        if not jobs:
            return None
        shots = np.full(jobs[0].round_circuits, self.shots)
        for job in jobs:
            shots[job.first : job.first + len(job.labels)] -= job.shots
        return list(np.maximum(shots, 0).tolist())

    def covered(self, index: int, *states: JobState) -> bool:
        """Whether jobs in these states hold all the shots of a round."""
        lacking = self.lacking(index, *states)
        return lacking is not None and not any(lacking)

    @property
    def rounds_done(self) -> int:
        return next((k for k in range(self.rounds) if not self.covered(k, "done")), self.rounds)

    def save(self, folder: Path) -> None:
        write_file(folder / LEDGER, self.model_dump_json())


def read_ledger(folder: Path) -> Ledger:
    path = folder / LEDGER
    try:
        fields = json.loads(path.read_bytes())
        if fields["ledger_version"] == 1:
            fields = _from_version_1(fields)
        version = fields["ledger_version"]
        if version == LEDGER_VERSION:
            return Ledger.model_validate(fields)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"there is no ledger in {folder}; qnr hardware submit makes one") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} is damaged or is no ledger; restore it, as its jobs may have been paid for"
        ) from None
    raise InputError(
        f"{path} has ledger_version {version}, and this release reads up to {LEDGER_VERSION}; "
        "upgrade qnr-kernels"
    )


def _from_version_1(fields: dict[str, Any]) -> dict[str, Any]:
    """Every job of that version holds all the circuits of its round, and none has a time."""
    jobs = [
        {**job, "first": 0, "round_circuits": len(job["labels"]), "sent_at": 0.0}
        for job in fields["jobs"]
    ]
    return {**fields, "ledger_version": 2, "jobs": jobs}


class LedgerBusyError(InputError):
    """Another process is working on the run."""


def locked(folder: Path) -> AbstractContextManager[None]:
    busy = f"another qnr hardware command is working in {folder}; wait for it to end"
    return locking(folder / ".ledger.lock", LedgerBusyError(busy))
