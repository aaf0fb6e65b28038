"""IBM's service. This is the only code that can reach it, and it has not been run against it."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

import qiskit_ibm_runtime
from qiskit_ibm_runtime import exceptions

from qnr_kernels.cost.targets import Device
from qnr_kernels.device_jobs.runtime.service import (
    JobState,
    JobStatus,
    RefusedError,
    ServiceError,
    counts_of,
    start_job,
)
from qnr_kernels.engines.sampler.program import Program

_LONGEST_DETAIL = 300
_ACCOUNT_TEXT = re.compile(r"crn(?::|%3A)v1\S+|Bearer \S+|(?<=://)[^/\s]+@")
# The client passes most HTTP errors on as text alone.
_CLIENT_ERROR = re.compile(r"\b(4\d\d) Client Error")
_FORBIDDEN, _REQUEST_TIMEOUT = (401, 403), 408
_UNFINISHED: dict[str, JobState] = {"INITIALIZING": "queued", "QUEUED": "queued"}


class Cloud:
    """Credentials come from Qiskit's account store or its environment variables."""

    def __init__(self, target: str) -> None:
        try:
            self._service = qiskit_ibm_runtime.QiskitRuntimeService()
        except Exception as error:
            # The message may quote the saved token, which cannot be known here to remove it.
            raise ServiceError(
                f"cannot sign in to IBM Quantum ({type(error).__name__}); check the network, and "
                "the account saved by QiskitRuntimeService.save_account or QISKIT_IBM_TOKEN"
            ) from None
        self._name = f"ibm_{target}"

    @cached_property
    def device(self) -> Device:
        """Opened only to send a job, so that a retired device's results can still be collected."""
        with self._asking(f"open {self._name}"):
            backend = self._service.backend(self._name)
        with self._asking(f"read the calibration of {self._name}"):
            if backend.properties() is None:
                raise LookupError("IBM gives none at present")
            return Device.of(backend)

    def check(self, programs: Sequence[Program], shots: int) -> None:
        """IBM's limits were applied when the jobs were planned."""

    def send(self, programs: Sequence[Program], shots: int, tag: str, max_seconds: int) -> str:
        chip = self.device
        built = {program.segments: program for program in programs}
        whole = {key: program.circuit(chip.target.num_qubits) for key, program in built.items()}
        circuits = [whole[program.segments] for program in programs]
        options = {"max_execution_time": max_seconds, "environment": {"job_tags": [tag]}}
        try:
            return str(start_job(chip.backend, circuits, shots, options).job_id())
        except Exception as error:
            invalid = isinstance(error, exceptions.IBMInputValueError)
            if invalid or _client_status(error) not in (None, _REQUEST_TIMEOUT):
                raise RefusedError(self._redacted(error)) from None
            raise ServiceError(
                f"cannot send a job: {self._redacted(error)}; it may have arrived all the same, "
                "and qnr hardware status looks for it"
            ) from None

    def find(self, tag: str) -> str | None:
        with self._asking("look for a job"):
            job = self._tagged(tag)
            return None if job is None else str(job.job_id())

    def _tagged(self, tag: str) -> Any:
        """A search covers one instance, and the job may be in any that the account can use."""
        failures, searched = [], False
        for instance in self._service.instances():
            try:
                for job in self._service.jobs(job_tags=[tag], instance=instance["crn"]):
                    return job
                searched = True
            except Exception as error:
                failures.append(error)
        for failure in failures:
            if not searched or _client_status(failure) not in _FORBIDDEN:
                raise failure
        return None

    def _job(self, job_id: str, tag: str) -> Any:
        try:
            return self._service.job(job_id)
        except Exception as error:
            # The client asks the instance that it used last, and gives up if that one forbids it.
            if _client_status(error) not in _FORBIDDEN:
                raise
        return self._tagged(tag)

    def report(self, job_id: str, tag: str, *, with_results: bool) -> JobStatus:
        with self._asking(f"read job {job_id}"):
            job = None
            with suppress(exceptions.RuntimeJobNotFound):
                job = self._job(job_id, tag)
            if job is None:
                return JobStatus("unknown")
            status = job.status()
            if status not in job.JOB_FINAL_STATES:
                return JobStatus(_UNFINISHED.get(status, "running"))
            ended = self._ending(job) if with_results or status != "DONE" else JobStatus("done")
            return ended._replace(usage=_usage(job))

    def _ending(self, job: Any) -> JobStatus:
        try:
            result = job.result()
        except exceptions.RuntimeJobMaxTimeoutError:
            return JobStatus("timed-out")
        except exceptions.RuntimeInvalidStateError:
            return JobStatus("cancelled")
        except exceptions.RuntimeJobFailureError as error:
            return JobStatus("failed", self._redacted(error))
        if result is None:
            return JobStatus("failed", "it ended, but IBM holds no result for it")
        return JobStatus("done", results=counts_of(result))

    @contextmanager
    def _asking(self, what: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            raise ServiceError(
                f"cannot {what}: {self._redacted(error)}; the same command can safely be run again"
            ) from None

    def _redacted(self, error: Exception) -> str:
        """An error's text on one line, without anything that identifies the account."""
        text = str(getattr(error, "message", error)) or type(error).__name__
        account = self._service.active_account() or {}
        for secret in (account.get("token"), os.environ.get("QISKIT_IBM_TOKEN")):
            text = text.replace(secret, "…") if secret else text
        return " ".join(_ACCOUNT_TEXT.sub("…", text).split())[:_LONGEST_DETAIL]


def _client_status(error: BaseException) -> int | None:
    """The HTTP status behind an error, if it is one from 400 to 499."""
    if isinstance(error, exceptions.IBMNotAuthorizedError):
        return _FORBIDDEN[0]
    status = getattr(error, "status_code", -1)
    if status in range(400, 500):
        return int(status)
    if named := _CLIENT_ERROR.search(str(error)):
        return int(named[1])
    return _client_status(error.__context__) if error.__context__ else None


def _usage(job: Any) -> float | None:
    """`job.usage()` would say 0 while the accounting is pending."""
    try:
        usage = job.metrics().get("usage") or {}
    except exceptions.IBMError:
        # It is asked for again later. The results that came with it must not be lost.
        return None
    seconds = usage.get("qpu_charge_time_seconds")
    is_pending = usage.get("status", "pending") == "pending"
    return None if is_pending or seconds is None else float(seconds)
