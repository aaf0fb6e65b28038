"""Cutting a round into runs of circuits that each keep to IBM's limits on the size of a job."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby

from qnr_kernels.cost import qpu_time
from qnr_kernels.cost.qpu_time import Workload
from qnr_kernels.engines.sampler.patch import Patch
from qnr_kernels.engines.sampler.program import Program, Segment
from qnr_kernels.errors import NotApplicableError

Size = Counter[str | int]
"""Gates by their name, and control instructions by the device's qubit."""


@dataclass(frozen=True)
class JobPart:
    """Neighbouring circuits of a round, and the shots that each is still to get."""

    first: int
    programs: Sequence[Program]
    shots: int
    workload: Workload


def parts_of(programs: Sequence[Program], shots: Sequence[int], delay: float) -> list[JobPart]:
    """`shots` holds a number for each program, and `delay` is the wait between shots."""
    measured = cache(_size_and_seconds)
    sizes, seconds = [], []
    for program in programs:
        each = [measured(segment, program.patch) for segment in program.segments]
        start = Size(dict.fromkeys(program.patch.qubits, qpu_time.CONTROL_INSTRUCTIONS["init"]))
        sizes.append(sum((size for size, _ in each), start))
        seconds.append(sum(duration for _, duration in each))
    return [
        JobPart(cut.start, programs[cut], wanted, Workload.of(seconds[cut], delay))
        for wanted, indices in groupby(range(len(programs)), shots.__getitem__)
        if wanted > 0
        for cut in _cuts(list(indices), sizes)
    ]


def _cuts(indices: Sequence[int], sizes: Sequence[Size]) -> Iterator[slice]:
    first, total = indices[0], Size()
    for index in indices:
        if excess := _excess(sizes[index]):
            raise NotApplicableError(f"one circuit has {excess}; use fewer grid qubits")
        total += sizes[index]
        if _excess(total):
            yield slice(first, index)
            first, total = index, sizes[index].copy()
    yield slice(first, indices[-1] + 1)


def _excess(size: Size) -> str | None:
    for what, count in size.items():
        if isinstance(what, int):
            limit, name = qpu_time.MAX_CONTROL_INSTRUCTIONS, f"control instructions on qubit {what}"
        else:
            limit, name = qpu_time.MAX_GATES.get(what, count), f"{what} gates"
        if count > limit:
            return f"{count:,} {name}, past IBM's limit of {limit:,} for a job"
    return None


def _size_and_seconds(segment: Segment, patch: Patch) -> tuple[Size, float]:
    circuit = segment.circuit
    size = Size(circuit.count_ops())
    on_device = dict(zip(circuit.qubits, patch.qubits, strict=True))
    for step in circuit.data:
        for qubit in step.qubits:
            size[on_device[qubit]] += qpu_time.CONTROL_INSTRUCTIONS.get(step.name, 0)
    return size, circuit.estimate_duration(patch.target)
