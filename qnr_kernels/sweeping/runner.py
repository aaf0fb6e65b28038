"""A sweep: run the cases of a study that its folder lacks, and lose none that ends."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue

import cloudpickle

from qnr_kernels.errors import InputError, unknown_name
from qnr_kernels.estimating.measure import measure
from qnr_kernels.measuring.measure import bare_record
from qnr_kernels.options.case import Case
from qnr_kernels.records.record import FAILURES, Record
from qnr_kernels.records.store import Store, open_store
from qnr_kernels.sweeping.definition import Source, Study, load_study
from qnr_kernels.sweeping.outside import outside_digest, packed_methods
from qnr_kernels.sweeping.plan import PendingCase
from qnr_kernels.sweeping.pools import Pool, answer_of, cluster_pool, local_pool
from qnr_kernels.sweeping.reasons import NoResult
from qnr_kernels.sweeping.resume import OnChange, require_same_code, stale, supersede_outdated
from qnr_kernels.sweeping.supervisor import Answer, Task
from qnr_kernels.sweeping.worker import CaseRequest

_POLL_SECONDS = 0.2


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
    """Is told of a sweep's progress. This one does nothing."""

    def started(self, done: int, total: int, workers: str) -> None:
        """There are cases left to run."""

    def finished(self, record: Record) -> None:
        """A record is on disk."""

    def cluster_changed(self, threads: int) -> None:
        """A cluster has no worker, so that the sweep waits, or has one again."""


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
    """Run a study into a results folder, or resume it there, as `qnr sweep` does.

    - `study`: a built-in name, a TOML file, or a dictionary that holds what such a file would.
    - `out`: the results folder. By default `results/` and the study's name.
    - `workers`: how many local processes. By default, and at most, one a core.
    - `scheduler`: the address of a Dask scheduler, whose workers then run the cases.
    - `retry_failed`: whether to run again the folder's cases that failed or timed out.
    - `on_change`: if the folder has records of other code, versions or inputs, whether to "stop",
      to "rerun" them, or to "mix" them with the new ones.
    - `observer`: an object whose `started(done, total, workers)`, `finished(record)` and
      `cluster_changed(threads)` are called as the sweep goes on.
    - `measure`: the function that gives each case's record, in a worker process.

    The result has the `records` in the study's order, their `folder`, and the `failures`.

    >>> from qnr_kernels import run_sweep
    >>> study = {"kernel": "advection", "grid_qubits": [3, 4], "target": "none"}
    >>> sweep = run_sweep(study, "shifts", workers=1)
    >>> [record.two_qubit_gates for record in sweep.records]
    [11, 20]
    """
    if on_change not in list(OnChange):
        raise unknown_name("on_change", on_change, [choice.value for choice in OnChange])
    unopened_pool = _pool(workers, scheduler)
    study = study if isinstance(study, Study) else load_study(study)
    folder = study.default_folder if out is None else Path(out)
    observer = observer or Observer()
    digests = {case_id: outside_digest(job.case) for case_id, job in study.jobs.items()}
    tasks = {case_id: _task(job, measure) for case_id, job in study.jobs.items()}
    with open_store(folder) as store, unopened_pool as pool:
        if on_change != OnChange.MIX:
            require_same_code(pool.provenances, (job.case for job in study.jobs.values()))
        supersede_outdated(store, digests, OnChange(on_change), retry_failed=retry_failed)
        left = {case_id: task for case_id, task in tasks.items() if case_id not in store.records}

        def keep(case_id: str, answer: Answer) -> None:
            if case_id not in store.records:
                store.append(_record(study, case_id, answer, digests[case_id]))
                observer.finished(store.records[case_id])

        if left:
            observer.started(len(tasks) - len(left), len(tasks), pool.description)
            _run(left, pool, store, keep, observer)
        changed, clause = stale(store, digests)
    records = [store.records[case_id] for case_id in study.jobs]
    return Sweep(folder, records, len(tasks) - len(left), clause if changed else None)


def _pool(workers: int | None, scheduler: str | None) -> AbstractContextManager[Pool]:
    if workers is not None and workers < 1:
        raise InputError(f"--workers cannot be {workers}: it should be at least 1")
    if workers is not None and scheduler is not None:
        raise InputError("--workers counts local processes; leave it out with --scheduler")
    return local_pool(workers) if scheduler is None else cluster_pool(scheduler)


def _task(job: PendingCase, measure: Callable[[Case], Record]) -> Task:
    try:
        request = cloudpickle.dumps(CaseRequest(measure, job.case, packed_methods(job.case)))
    except Exception as error:
        raise InputError(
            f"cannot send {job.case.case_id} to a worker ({error}); "
            "define its function in a module that can be imported"
        ) from error
    return Task(request, job.time_limit_seconds, job.memory_limit_mb)


def _record(study: Study, case_id: str, answer: Answer, digest: str | None) -> Record:
    if isinstance(answer, NoResult):
        answer = bare_record(study.jobs[case_id].case, vars(answer))
    # A file that is edited during the sweep keeps its first digest, so a resume sees the change.
    return answer.model_copy(update={"study": study.name, "input_digest": digest})


def _run(
    tasks: Mapping[str, Task],
    pool: Pool,
    store: Store,
    keep: Callable[[str, Answer], None],
    observer: Observer,
) -> None:
    futures: dict[Future[Answer], str] = {}
    ended, waiting = SimpleQueue[Future[Answer]](), False
    try:
        with store.reserved_space():
            for case_id, task in tasks.items():
                futures[future := pool.submit(task)] = case_id
                future.add_done_callback(ended.put)
            while futures:
                if (threads := pool.threads()) is not None and waiting != (threads == 0):
                    waiting = not waiting
                    observer.cluster_changed(threads)
                try:
                    future = ended.get(timeout=_POLL_SECONDS)
                except Empty:
                    continue
                keep(futures[future], answer_of(future))
                del futures[future]
    finally:
        # After Ctrl-C, a full disk or a lost cluster: save the cases that have ended.
        for future, case_id in futures.items():
            if future.done():
                with suppress(InputError):
                    keep(case_id, answer_of(future))
