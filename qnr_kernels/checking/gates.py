"""The check of a kernel: each distinct operation, and then the way in which they are joined."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from qiskit import QuantumCircuit

from qnr_kernels.checking.comparison import (
    OutOfReachError,
    WrongGatesError,
    compare,
    compare_whole,
)
from qnr_kernels.checking.gradient import compare_borrowing, require_gradient_state
from qnr_kernels.checking.program import GateList, UnknownGateError
from qnr_kernels.circuits.ands import has_stray_fixup
from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.gate import Measurement
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.operation import Operation
from qnr_kernels.circuits.preparation import Preparation
from qnr_kernels.errors import NotApplicableError

Level = Literal["whole", "parts", "smaller"]

MAX_CHECKED_GATES = 450_000
"""In all of a kernel's distinct operations. Building them takes most of the check's time."""
MAX_STAND_IN_GATES = 140_000
"""In all of the coarser copies that stand in for the operations past that limit."""
_SMALL_GATES = 100
_JOINED_GATES = 20_000
_JOINED_WORK = 2e7


@dataclass(frozen=True)
class Fault:
    """An operation whose gates are not what is counted or simulated."""

    operation: str
    component: str | None
    method: str | None
    grid_qubits: int
    reason: str

    def __str__(self) -> str:
        method = f" by the {self.method} method" if self.method else ""
        size = f" at {self.grid_qubits} grid qubits" if self.grid_qubits else ""
        place = f" in {self.component}" if self.component else ""
        return f"the {self.operation}{place}{method} is wrong{size}: {self.reason}"


@dataclass(frozen=True)
class Verdict:
    level: Level | None
    """How far the gates were checked. None after a fault, or if one could be run at no size."""
    fault: Fault | None = None


def check(kernel: Kernel, seed: int = 0) -> Verdict:
    """Run a kernel's real gates against its array action and its counts.

    >>> from qnr_kernels import Kernel, Shift
    >>> check(Kernel((Shift(4),))).level, check(Kernel((Shift(30),))).level
    ('whole', 'parts')
    """
    leaves = sorted(_distinct_leaves(kernel), key=lambda named: _effort(named[1]))
    efforts = np.array([_effort(leaf) for _, leaf in leaves])
    too_large = np.cumsum(efforts) > MAX_CHECKED_GATES
    # The operations that are not tiny share the limits on work equally.
    share = 1 / max(int(np.sum(efforts > _SMALL_GATES)), 1)
    stand_in_gates = MAX_STAND_IN_GATES / max(int(too_large.sum()), 2)
    levels: set[Level | None] = set()
    for (component, leaf), large in zip(leaves, too_large, strict=True):
        most_gates = stand_in_gates if large else MAX_CHECKED_GATES
        verdict = _check_leaf(leaf, component, most_gates, seed, share)
        if verdict.fault:
            return verdict
        levels.add(verdict.level)
    try:
        require_gradient_state(
            max((leaf.synthesis.gradient for _, leaf in leaves), default=0), seed
        )
    except WrongGatesError as error:
        return Verdict(None, Fault("phase gradient", None, None, 0, str(error)))
    if levels - {"parts"}:
        return Verdict(None if None in levels else "smaller")
    return _check_joins(kernel, seed)


def _distinct_leaves(kernel: Kernel) -> list[tuple[str, Operation]]:
    found: dict[Hashable, tuple[str, Operation]] = {}
    for component, _, leaf in kernel.leaves(""):
        try:
            found.setdefault(leaf, (component, leaf))
        except TypeError:  # A user's operation may hold an array, and have no hash.
            found.setdefault(id(leaf), (component, leaf))
    return list(found.values())


def _effort(operation: Operation) -> float:
    return float(operation.synthesis.counts.size * operation.synthesis.build_effort)


def _check_leaf(
    leaf: Operation, component: str, most_gates: float, seed: int, share: float
) -> Verdict:
    """At its own size, or else on ever coarser grids until it can be run."""
    operation: Operation | None = leaf
    while operation is not None:
        try:
            excess = _effort(operation) / most_gates
            if excess <= 1:
                _check_operation(operation, seed, share)
                return Verdict("parts" if operation is leaf else "smaller")
            # No method's gates grow faster than fourfold with each grid qubit.
            fewer = int(math.log(excess, 4))
        except OutOfReachError:
            fewer = operation.grid_qubits // 5
        except (WrongGatesError, UnknownGateError) as error:
            name = getattr(leaf, "name", None) or type(leaf).__name__
            size, method = operation.grid_qubits, leaf.synthesis.method
            return Verdict(None, Fault(name, component or None, method, size, str(error)))
        except NotApplicableError:
            if operation is leaf:
                raise
            break
        fewer = min(max(fewer, 1), operation.grid_qubits - len(operation.axes))
        operation = operation.coarser(fewer) if fewer > 0 else None
    return Verdict(None)


def _check_operation(operation: Operation, seed: int, share: float) -> None:
    if len(set(operation.wires)) < len(operation.wires):
        raise WrongGatesError("it names one wire twice")
    circuit = operation.synthesis.build()
    if operation.work_qubits < 0:
        raise WrongGatesError(f"its circuit has only {circuit.num_qubits} qubits")
    _require_counts(circuit, operation.synthesis.counts)
    if has_stray_fixup(circuit):
        raise WrongGatesError("a fixup is not followed by the unand whose measurement it needs")
    if isinstance(operation, Measurement):
        measured = [(step.name, *step.qubits, *step.clbits) for step in circuit.data]
        pairs = zip(circuit.qubits, circuit.clbits, strict=False)
        if len(measured) != circuit.num_qubits or measured != [("measure", *p) for p in pairs]:
            raise WrongGatesError("it does not measure each qubit into its own bit")
    elif operation.synthesis.gradient:
        compare_borrowing(operation, GateList.of(circuit), np.random.default_rng(seed), share)
    else:
        compare(operation, GateList.of(circuit), np.random.default_rng(seed), share)


def _require_counts(circuit: QuantumCircuit, counts: Counts) -> None:
    built = (dict(circuit.count_ops()), circuit.num_qubits)
    counted = ({name: number for name, number in counts.gates.items() if number}, counts.qubits)
    if built != counted:
        raise WrongGatesError(f"its gates and qubits are {built}, but are counted as {counted}")


def _check_joins(kernel: Kernel, seed: int) -> Verdict:
    """Run the kernel whole if that is cheap, or else with each loop cut to one pass if that is."""
    joined = kernel if _is_cheap(kernel) else _without_loops(kernel)
    if joined is kernel or _is_cheap(joined):
        circuit = joined.circuit()
        order = [circuit.find_bit(qubit).index for qubit in joined.qubits_of(circuit)]
        readout = circuit.clbits[circuit.num_clbits - joined.readout_bits :]
        prepares = any(isinstance(leaf, Preparation) for _, _, leaf in joined.leaves())
        try:
            _require_counts(circuit, joined.counts)
            program = GateList.of(circuit, order, set(readout))
            compare_whole(joined, program, np.random.default_rng(seed), prepares=prepares)
        except WrongGatesError as error:
            name, size = kernel.name, kernel.grid_qubits
            return Verdict(None, Fault("joining of operations", name, None, size, str(error)))
    return Verdict("whole" if joined is kernel else "parts")


def _is_cheap(kernel: Kernel) -> bool:
    effort = sum(times * _effort(leaf) for _, times, leaf in kernel.leaves())
    width = min(kernel.counts.qubits, 100)
    return effort <= _JOINED_GATES and (effort + _SMALL_GATES) * 2.0**width <= _JOINED_WORK


def _without_loops(kernel: Kernel) -> Kernel:
    inner = (_without_loops(op) if isinstance(op, Kernel) else op for op in kernel.operations)
    return replace(kernel, operations=tuple(inner), repeats=min(kernel.repeats, 1))
