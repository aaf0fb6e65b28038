"""A run's jobs as the service reports them, and the backend that answers from their counts.

A run is always replayed from its start, so resuming needs no state beyond the ledger.
"""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from qnr_kernels.cost.targets import device
from qnr_kernels.device_jobs.ledger import LIVE, TROUBLES, Job, Ledger
from qnr_kernels.device_jobs.runtime.service import Service, ServiceError
from qnr_kernels.engines.sampler.program import Round
from qnr_kernels.errors import InputError
from qnr_kernels.readouts.tally import Label, Tally

ARRIVAL_SECONDS = 600
"""A job that IBM does not list so long after it was sent is taken not to have arrived."""

Warn = Callable[[str], None]


class UnfinishedError(Exception):
    """The results of a round are not all in."""


@dataclass
class Books:
    """A ledger that this process has locked, and the service that its jobs went to.

    It is a sampler backend too, whose `run` gives the counts that the ledger holds.
    """

    folder: Path
    ledger: Ledger
    warn: Warn
    unanswered: dict[str, str] = field(default_factory=dict)
    """By its tag, why a job could not be asked after."""

    @cached_property
    def service(self) -> Service:
        target = self.ledger.resolved["target"]
        if self.ledger.real_device:
            from qnr_kernels.device_jobs.runtime.cloud import Cloud

            return Cloud(target)
        from qnr_kernels.device_jobs.runtime.local import LocalMode

        return LocalMode(device(target), self.folder / "rehearsal", self.ledger.resolved["seed"])

    def save(self) -> None:
        self.ledger.save(self.folder)

    def refresh(self) -> None:
        """Ask after each job. Getting no answer is an error only if the run needs its counts."""
        errors = []
        for job in filter(self._more_to_learn, self.ledger.jobs):
            try:
                self._ask_after(job)
            except ServiceError as error:
                if job.awaited:
                    errors.append(error)
                elif str(error) not in self.unanswered.values():
                    self.warn(str(error))
                self.unanswered[job.tag] = str(error)
        if errors:
            raise errors[0]

    def _more_to_learn(self, job: Job) -> bool:
        if job.state == "refused":
            # The client repeats a request that fails, so the refusal may have been of a repeat.
            return not job.written_off
        accounted = job.measured_seconds is not None or not self.ledger.real_device
        return not (accounted and job.state in ("done", "failed", "cancelled", "timed-out"))

    def _ask_after(self, job: Job) -> None:
        job.job_id = job.job_id or self.service.find(job.tag)
        if job.job_id is None:
            return
        report = self.service.report(job.job_id, job.tag, with_results=job.results is None)
        job.measured_seconds = report.usage
        # Results that are in stay good, whatever becomes of their job.
        if job.results is None:
            job.state, job.detail, job.results = report.state, report.detail, report.results
        self.save()

    def write_off_troubled_jobs(self) -> None:
        """To follow a refresh. One that never arrived gives back its share of the budget."""
        for job in self.ledger.jobs:
            job.written_off |= job.state in TROUBLES
            overdue = time.time() - job.sent_at > ARRIVAL_SECONDS
            if job.state == "unconfirmed" and overdue and job.tag not in self.unanswered:
                job.state, job.detail = "refused", "IBM has no job with its tag"
        self.save()

    def require_same_circuits(self, batch: Round) -> None:
        """A round that is not all sent must also go on with the same copies and shots."""
        ledger, live = self.ledger, self.ledger.jobs_in(batch.index, *LIVE)
        if ledger.covered(batch.index, *LIVE):
            sent = (label for job in live for label in job.labels)
            same = _distinct(sent) == _distinct(batch.labels)
        else:
            same = ledger.shots == batch.shots and all(
                job.round_circuits == len(batch.labels)
                and job.labels == list(batch.labels[job.first : job.first + len(job.labels)])
                for job in live
            )
        if not same:
            raise InputError(
                f"the jobs in {self.folder} are not the circuits that this code makes from their "
                f"options; use qnr-kernels {ledger.provenance['versions']['qnr-kernels']}"
            )

    def run(self, batch: Round) -> list[Tally]:
        if not self.ledger.covered(batch.index, "done"):
            raise UnfinishedError
        self.require_same_circuits(batch)
        done = sorted(self.ledger.jobs_in(batch.index, "done"), key=lambda job: job.first)
        return [tally for job in done for tally in job.tallies()]


def _distinct(labels: Iterable[Label]) -> set[Label]:
    return {label for label in labels if not label.copy}
