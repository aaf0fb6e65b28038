"""The backend that sends what a run's ledger lacks, within its budget."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from qnr_kernels.cost.qpu_time import MAX_JOB_SECONDS
from qnr_kernels.device_jobs.books import ARRIVAL_SECONDS, Books
from qnr_kernels.device_jobs.ledger import LIVE, Job
from qnr_kernels.device_jobs.parts import JobPart, parts_of
from qnr_kernels.device_jobs.runtime.service import RefusedError
from qnr_kernels.engines.sampler.program import Program, Round
from qnr_kernels.errors import InputError
from qnr_kernels.measuring.sampled.cost import RoundCost
from qnr_kernels.readouts.tally import Tally

_HEADROOM = 2
"""How many estimates a job may use, if the budget has that to spare. A time-out doubles it."""
_POLL_SECONDS = 5


@dataclass
class Sender:
    """Sends a round's missing shots, within the budget, before it answers from the books."""

    books: Books
    checks: Callable[[], dict[str, str | bool | None]]
    """What was checked of the circuits compiled so far."""
    wait: bool
    announce: Callable[[Job], None]

    def run(self, batch: Round) -> list[Tally]:
        ledger = self.books.ledger
        self.books.require_same_circuits(batch)
        lacking = ledger.lacking(batch.index, *LIVE)
        missing = lacking or [batch.shots] * len(batch.labels)
        if any(missing) and not any(job.trouble for job in ledger.jobs):
            self._send(batch, missing)
            self.books.refresh()
        while self.wait and ledger.jobs_in(batch.index, "queued", "running"):
            time.sleep(_POLL_SECONDS)
            self.books.refresh()
        return self.books.run(batch)

    def _send(self, batch: Round, missing: Sequence[int]) -> None:
        ledger, chip, programs = self.books.ledger, self.books.service.device, batch.compile()
        cost = RoundCost.of(programs, chip)
        parts = list(_jobs(programs, missing, chip.repetition_delay))
        whole = _jobs(programs, [batch.shots] * len(programs), chip.repetition_delay)
        needed = sum(map(_seconds, parts)) + batch.following * sum(map(_seconds, whole))
        for part in parts:
            reserved = self._allowance(_seconds(part), needed)
            self.books.service.check(part.programs, part.shots)
            job = Job(
                tag=f"{ledger.run}-{len(ledger.jobs) + 1}",
                round=batch.index,
                shots=part.shots,
                first=part.first,
                round_circuits=len(programs),
                labels=[program.label for program in part.programs],
                qubits=[program.measured for program in part.programs],
                cost=cost,
                calibration_date=chip.calibration_date,
                estimated_seconds=part.workload.seconds(part.shots),
                reserved_seconds=reserved,
                sent_at=time.time(),
                checks=self.checks(),
            )
            self._send_job(job, part)
            needed -= _seconds(part)

    def _allowance(self, estimate: int, needed: int) -> int:
        """A job's share of what is left. A run that cannot be paid to its end stops here."""
        ledger = self.books.ledger
        left = math.inf if ledger.budget_seconds is None else ledger.budget_seconds
        left -= ledger.committed_seconds
        headroom = _HEADROOM << sum(job.state == "timed-out" for job in ledger.jobs)
        if needed > left:
            least, safe = (math.ceil(ledger.committed_seconds + k * needed) for k in (1, headroom))
            other = "start a smaller run"
            if any(job.state == "unconfirmed" for job in ledger.jobs):
                other = (
                    f"--retry {ARRIVAL_SECONDS // 60} minutes after the unconfirmed job was sent, "
                    "which frees its share if IBM has no such job"
                )
            raise InputError(
                f"the rest of this run needs about {needed:,} QPU seconds, and the budget leaves "
                f"{max(left, 0):,.0f}; give --budget {least} at least ({safe} lets jobs overrun "
                f"their estimates), or {other}"
            )
        return min(math.floor(estimate * min(left / needed, headroom)), MAX_JOB_SECONDS)

    def _send_job(self, job: Job, part: JobPart) -> None:
        """The entry is on disk first. After a crash the job is found again by its tag."""
        books = self.books
        for earlier in books.ledger.jobs:
            earlier.written_off |= earlier.state == "refused"
        books.ledger.jobs.append(job)
        books.save()
        try:
            job.job_id = books.service.send(part.programs, job.shots, job.tag, job.reserved_seconds)
        except RefusedError as error:
            job.state, job.detail = "refused", str(error)
            books.save()
            raise InputError(
                f"cannot send a job, as IBM refused it: {error}; it costs nothing, and the same "
                "command sends it again"
            ) from None
        job.state = "queued"
        books.save()
        self.announce(job)


def _jobs(programs: Sequence[Program], wanted: Sequence[int], delay: float) -> Iterator[JobPart]:
    """A part for each job: where one job cannot take all the shots, several share them evenly."""
    for part in parts_of(programs, wanted, delay):
        jobs = part.workload.jobs(part.shots)
        shots, larger = divmod(part.shots, jobs)
        yield from (replace(part, shots=shots + (k < larger)) for k in range(jobs))


def _seconds(part: JobPart) -> int:
    """A job's time limit is a whole number of seconds."""
    return math.ceil(part.workload.seconds(part.shots))
