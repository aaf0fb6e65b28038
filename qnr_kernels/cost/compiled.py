"""The transpiled cost of a kernel: whole if it is short, and from its parts if it is long."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import NamedTuple

from qiskit import QuantumCircuit

from qnr_kernels.checking.errors import CheckFailedError
from qnr_kernels.checking.transpiled import check_transpiled
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.cost.clock import working_seconds
from qnr_kernels.cost.guard import EVERY_ANGLE
from qnr_kernels.cost.metrics import Metrics
from qnr_kernels.cost.targets import Device
from qnr_kernels.cost.transpile import transpile_exactly
from qnr_kernels.errors import NotApplicableError

MAX_TRANSPILED_GATES = 400_000
"""Logical gates in one circuit that is handed to the transpiler."""
_LONG_GATES = 6_000
_LONG_ROUTED_GATES = 20_000
"""Parts add up exactly in two-qubit gates only without routing, so a device waits for longer."""
_BLOCK_GATES = 4_000


@dataclass(frozen=True)
class CompiledCost:
    metrics: Metrics
    composed: bool
    """Whether the metrics are a sum over separately transpiled parts."""
    build_seconds: float
    transpile_seconds: float
    checked: bool
    """Whether every part was run against its logical circuit. The times leave that out."""
    again: Callable[[], object]
    """Repeats what was timed of the last part."""


class Transpiled(NamedTuple):
    circuit: QuantumCircuit
    checked: bool
    """False if it is too wide to be run against its logical circuit."""
    seconds: float
    again: Callable[[], object]
    """Repeats the attempt that was timed, and not its check."""


class TooLargeToTranspileError(NotApplicableError):
    """Only counts by formula are to be had for a circuit of this size."""


def require_transpilable(kernel: Kernel) -> None:
    if kernel.counts.size > MAX_TRANSPILED_GATES:
        raise TooLargeToTranspileError(
            f"this circuit has {kernel.counts.size:,} gates, past the limit of "
            f"{MAX_TRANSPILED_GATES:,} for transpiling; use fewer grid qubits, a --tolerance, "
            "or --target none"
        )


def compiled_cost(kernel: Kernel, device: Device | None, level: int, seed: int) -> CompiledCost:
    """The cost on a device, or with all-to-all coupling for None."""
    parts = _parts(kernel, routed=device is not None)
    for part, _ in parts:
        require_transpilable(part)
    metrics, checked, building, transpiling = [], True, 0.0, 0.0
    for part, times in parts:
        started = working_seconds()
        circuit = part.circuit()
        building += working_seconds() - started
        transpiled = transpile_checked(circuit, device, level, seed)
        transpiling += transpiled.seconds
        checked &= transpiled.checked
        metrics.append(Metrics.of(transpiled.circuit, device).scaled(times))
    total = reduce(Metrics.then, metrics)
    return CompiledCost(total, len(parts) > 1, building, transpiling, checked, transpiled.again)


def transpile_checked(
    circuit: QuantumCircuit,
    device: Device | None,
    level: int,
    seed: int,
    initial_layout: Sequence[int] | None = None,
) -> Transpiled:
    """`transpile_exactly`, run against the logical circuit. A mismatch raises CheckFailedError.

    Qiskit may merge two rotations that nearly cancel, and drop the sum. So a circuit that fails is
    transpiled once more, with its angles hidden.
    """
    for attempt in range(2):
        if attempt:
            circuit = circuit.copy()
            circuit.metadata = {**circuit.metadata, EVERY_ANGLE: True}
        transpile = partial(transpile_exactly, circuit, device, level, seed, initial_layout)
        started = working_seconds()
        transpiled = transpile()
        seconds = working_seconds() - started
        verdict = check_transpiled(circuit, transpiled, seed)
        if verdict.fault is None:
            return Transpiled(transpiled, verdict.level is not None, seconds, transpile)
    raise CheckFailedError(f"{verdict.fault}; try another --optimization-level")


def _parts(kernel: Kernel, *, routed: bool) -> list[tuple[Kernel, float]]:
    """The kernel without its loop, and a block of the loop with how often it runs.

    On a device the block holds at least two turns, so that it pays for the routing between them.
    """
    loops = [op for op in kernel.operations if isinstance(op, Kernel) and op.repeats > 2]
    short = kernel.counts.size <= (_LONG_ROUTED_GATES if routed else _LONG_GATES)
    # Each part would prepare the phase gradient again.
    if short or not loops or kernel.gradient_qubits:
        return [(kernel, 1)]
    parts: list[tuple[Kernel, float]] = []
    for loop in loops:
        turns = max(_BLOCK_GATES * loop.repeats // loop.counts.size, 2) if routed else 1
        turns = min(turns, loop.repeats)
        block = replace(loop, repeats=turns, register_order=kernel.register_order)
        parts.append((block, loop.repeats / turns))
    rest = tuple(operation for operation in kernel.operations if operation not in loops)
    return [(replace(kernel, operations=rest), 1), *parts]
