"""What a run needs of a place that takes jobs, and the SamplerV2 call that all of them make."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from qiskit import QuantumCircuit

from qnr_kernels.cost.targets import Device
from qnr_kernels.engines.sampler.program import Program
from qnr_kernels.errors import InputError

JobState = Literal[
    "unconfirmed",
    "refused",
    "queued",
    "running",
    "done",
    "failed",
    "cancelled",
    "timed-out",
    "unknown",
]


class ServiceError(InputError):
    """The service could not be asked, or did not answer."""


class RefusedError(ServiceError):
    """The service said no to a job, which therefore costs nothing."""


class CircuitCounts(NamedTuple):
    """One circuit's result: all its shots, and the outcomes of those that were kept."""

    shots: int
    outcomes: list[int]
    counts: list[int]


class JobStatus(NamedTuple):
    state: JobState
    detail: str | None = None
    usage: float | None = None
    """QPU seconds charged. None until the accounting is complete."""
    results: list[CircuitCounts] | None = None


class Service(Protocol):
    @property
    def device(self) -> Device: ...

    def check(self, programs: Sequence[Program], shots: int) -> None:
        """Refuse a job that could not run here."""

    def send(self, programs: Sequence[Program], shots: int, tag: str, max_seconds: int) -> str:
        """Start a job, and give its id."""

    def find(self, tag: str) -> str | None:
        """The id of the job with this tag, if it arrived."""

    def report(self, job_id: str, tag: str, *, with_results: bool) -> JobStatus: ...


def start_job(
    backend: Any, circuits: Sequence[QuantumCircuit], shots: int, options: Mapping[str, object]
) -> Any:
    """Runtime's own twirling and decoupling stay off: the circuits hold theirs, and are counted."""
    import qiskit_ibm_runtime

    return qiskit_ibm_runtime.SamplerV2(mode=backend, options=dict(options)).run(
        circuits, shots=shots
    )


def counts_of(result: Any, copies: int = 1) -> list[CircuitCounts]:
    """The counts in SamplerV2's result. Each circuit's shots are dealt out among its `copies`."""
    return [_counted(pub.data, slice(k, None, copies)) for pub in result for k in range(copies)]


def _counted(data: Any, shots: slice) -> CircuitCounts:
    # Bytes, the highest first. A readout has far fewer than 64 bits.
    rows = data["readout"].array[shots]
    values = rows @ 256 ** np.arange(rows.shape[1], dtype=np.int64)[::-1]
    if "postselect" in data:
        values = values[~data["postselect"].array[shots].any(axis=1)]
    outcomes, counts = np.unique(values, return_counts=True)
    return CircuitCounts(len(rows), outcomes.tolist(), counts.tolist())
