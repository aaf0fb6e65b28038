"""A sweep: run the cases of a study that its folder lacks, and lose none that ends."""

from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError, Future, as_completed
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

import cloudpickle

from qnr_kernels.errors import InputError, unknown_name
from qnr_kernels.options.case import Case
from qnr_kernels.study.definition import Source, Study, load_study
from qnr_kernels.study.measure import measure, record_of
from qnr_kernels.study.outside import outside_methods
from qnr_kernels.study.plan import Job
from qnr_kernels.study.pools import Pool, cluster_pool, local_pool
from qnr_kernels.study.provenance import input_digest
from qnr_kernels.study.reasons import Unfinished, shareable_reason
from qnr_kernels.study.record import Record
from qnr_kernels.study.resume import FAILURES, OnChange, settle, stale
from qnr_kernels.study.store import open_store
from qnr_kernels.study.supervisor import Answer, Task
from qnr_kernels.study.worker import Order


@dataclass(frozen=True)
class Sweep:
    """A study's records, in its order."""

    folder: Path
    records: list[Record]
    resumed: int
    """How many of them the folder already held."""
    mixed: str | None
    """How the folder's records differ in code, versions or inputs, if they do."""

    @property
    def failures(self) -> list[Record]:
        return [record for record in self.records if record.status in FAILURES]


class Observer:
    """Hears of a sweep's progress. This one says nothing."""

    def started(self, done: int, total: int, workers: str) -> None:
        """There are cases left to run."""

    def finished(self, record: Record) -> None:
        """A record is on disk."""


def run_sweep(
    study: Study | Source = "quick",
    out: Path | str | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    on_change: OnChange | str = OnChange.STOP,
    observer: Observer | None = None,
    measure: Callable[[Case], Record] = measure,
) -> Sweep:
    """Run a study into a results folder, or resume it there. The options are `qnr sweep`'s."""
    if on_change not in list(OnChange):
        raise unknown_name("on_change", on_change, [choice.value for choice in OnChange])
    pool = _pool(workers, scheduler)
    study = study if isinstance(study, Study) else load_study(study)
    folder = study.default_folder if out is None else Path(out)
    observer = observer or Observer()
    digests = {case_id: input_digest(job.case) for case_id, job in study.jobs.items()}
    with open_store(folder) as store:
        settle(store, digests, OnChange(on_change), retry_failed=retry_failed)
        left = {key: job for key, job in study.jobs.items() if key not in store.records}
        resumed = len(study.jobs) - len(left)

        def keep(case_id: str, answer: Answer) -> None:
            if case_id not in store.records:
                if isinstance(answer, Unfinished):
                    answer = record_of(left[case_id].case, vars(answer))
                store.append(answer.model_copy(update={"study": study.name}))
                observer.finished(store.records[case_id])

        if left:
            tasks = {case_id: _task(job, measure) for case_id, job in left.items()}
            with pool as running:
                observer.started(resumed, len(study.jobs), running.description)
                _run(tasks, running, keep)
        changed, clause = stale(store, digests)
        records = [store.records[case_id] for case_id in study.jobs]
    return Sweep(folder, records, resumed, clause if changed else None)


def _pool(workers: int | None, scheduler: str | None) -> AbstractContextManager[Pool]:
    if workers is not None and workers < 1:
        raise InputError(f"--workers cannot be {workers}: it should be at least 1")
    if workers is not None and scheduler is not None:
        raise InputError("--workers counts local processes; leave it out with --scheduler")
    return local_pool(workers) if scheduler is None else cluster_pool(scheduler)


def _task(job: Job, measure: Callable[[Case], Record]) -> Task:
    try:
        order = cloudpickle.dumps(Order(measure, job.case, outside_methods(job.case)))
    except Exception as error:
        raise InputError(
            f"cannot send {job.case.case_id} to a worker ({error}); "
            "define its function in a module that can be imported"
        ) from error
    return Task(order, job.time_limit_seconds, job.memory_limit_mb)


def _run(tasks: Mapping[str, Task], pool: Pool, keep: Callable[[str, Answer], None]) -> None:
    futures = {pool.submit(task): case_id for case_id, task in tasks.items()}
    try:
        for future in as_completed(futures):
            keep(futures[future], _answer(future))
            del futures[future]
    except KeyboardInterrupt:
        for future, case_id in futures.items():
            if future.done() and not future.cancelled() and future.exception() is None:
                keep(case_id, future.result())
        raise


def _answer(future: Future[Answer]) -> Answer:
    try:
        return future.result()
    except CancelledError:
        raise InputError("lost the cluster; the same command resumes the sweep") from None
    except Exception as error:
        return Unfinished("failed", shareable_reason(f"{type(error).__name__}: {error}"))
