"""The cost of the circuits that a sampler run really sends: every sample time, repeat and fold."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Self

from pydantic import BaseModel
from qiskit import QuantumCircuit
from qiskit.transpiler import Target

from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.cost.compiled import transpile_checked
from qnr_kernels.cost.metrics import Metrics
from qnr_kernels.cost.qpu_time import Workload
from qnr_kernels.cost.targets import Device
from qnr_kernels.engines.sampler.compiler import Compiler, Layout
from qnr_kernels.engines.sampler.program import Program, Round, Segment
from qnr_kernels.measuring.resources import logical_fields
from qnr_kernels.measuring.setup import Setup

GATES_A_SHOT = "two_qubit_gates_a_shot"
"""A field that no record keeps: the mean over all shots."""


def compiler_for(setup: Setup, device: Device | None, checks: list[bool] | None = None) -> Compiler:
    """`checks` is told of each transpiled segment whether it was run against its logical one."""
    how = setup.compilation

    def transpile(
        circuit: QuantumCircuit, target: Target | None, layout: Layout | None
    ) -> QuantumCircuit:
        part = device and replace(device, target=target)
        transpiled = transpile_checked(circuit, part, how.optimization_level, how.seed, layout)
        if checks is not None:
            checks.append(transpiled.checked)
        return transpiled.circuit

    return Compiler(setup.sampling, transpile if how.target else None, device and device.target)


class RoundCost(BaseModel):
    """Totals over the distinct circuits of one round. What needs a device is None without one."""

    circuits: int
    """That are sent, with every copy. The time and `sent_two_qubit_gates` are theirs too."""
    sent_two_qubit_gates: int | None = None
    qubits: int
    depth: int
    two_qubit_depth: int
    gate_counts: dict[str, int]
    most_two_qubit_gates: int
    """In any one circuit. Only the ledger shows it."""
    longest_seconds: float | None = None
    seconds_per_shot: float | None = None
    log_fidelity: float | None = None
    """Of the worst circuit that is not folded."""

    @classmethod
    def of(cls, programs: Sequence[Program], device: Device | None) -> Self:
        each = _metrics(programs, device)
        distinct = [m for m, p in zip(each, programs, strict=True) if not p.label.copy]
        gates = sum((Counter(metrics.gate_counts) for metrics in distinct), Counter[str]())
        cost = cls(
            circuits=len(each),
            qubits=max(len(program.patch.qubits) for program in programs),
            sent_two_qubit_gates=sum(metrics.two_qubit_gates for metrics in each),
            depth=sum(metrics.depth for metrics in distinct),
            two_qubit_depth=sum(metrics.two_qubit_depth for metrics in distinct),
            gate_counts=dict(gates),
            most_two_qubit_gates=max(metrics.two_qubit_gates for metrics in each),
        )
        if device is not None:
            seconds = [metrics.seconds or 0.0 for metrics in each]
            unfolded = (m for m, p in zip(each, programs, strict=True) if p.label.stretch == 1)
            cost.longest_seconds = max(seconds)
            cost.seconds_per_shot = Workload.of(seconds, device.repetition_delay).seconds_per_shot
            cost.log_fidelity = min(metrics.log_fidelity or 0.0 for metrics in unfolded)
        return cost

    @property
    def workload(self) -> Workload:
        assert self.seconds_per_shot is not None
        return Workload(self.circuits, self.seconds_per_shot)


def _metrics(programs: Sequence[Program], device: Device | None) -> list[Metrics]:
    """A barrier follows each segment, so durations and depths add."""
    targets = {segment: p.patch.target for p in programs for segment in p.segments}
    totals: dict[tuple[Segment, ...], Metrics] = {}

    @cache
    def alone(segment: Segment) -> Metrics:
        return Metrics.of(segment.circuit, device and replace(device, target=targets[segment]))

    for segments in (program.segments for program in programs):
        known = next((n for n in range(len(segments), 0, -1) if segments[:n] in totals), 0)
        for n in range(known, len(segments)):
            added = alone(segments[n])
            totals[segments[: n + 1]] = totals[segments[:n]].then(added) if n else added
    return [totals[program.segments] for program in programs]


def transpiled_fields(costs: Sequence[RoundCost]) -> dict[str, object]:
    """The record's totals over some rounds. Duration and fidelity are the worst circuit's."""
    gates = sum((Counter(cost.gate_counts) for cost in costs), Counter[str]())
    sent = sum(cost.sent_two_qubit_gates or cost.gate_counts.get("cz", 0) for cost in costs)
    fields: dict[str, object] = {
        GATES_A_SHOT: Fraction(sent, sum(cost.circuits for cost in costs)),
        "counted": "transpiled",
        "qubits": max(cost.qubits for cost in costs),
        "depth": sum(cost.depth for cost in costs),
        "two_qubit_depth": sum(cost.two_qubit_depth for cost in costs),
        "two_qubit_gates": gates["cz"],
        "gate_counts": dict(gates),
    }
    if costs[0].log_fidelity is not None:
        fields["circuit_seconds"] = max(cost.longest_seconds or 0.0 for cost in costs)
        fields["fidelity_estimated"] = math.exp(min(cost.log_fidelity or 0.0 for cost in costs))
    return fields


def scripted_fields(setup: Setup, batches: Sequence[Round]) -> dict[str, object]:
    """The logical counts of the scripts that ran, which know nothing of folds and twirls."""
    sampler = setup.sampler
    kernels, sent = list[Kernel](), 0
    for batch in batches:
        settings = dict.fromkeys(label.setting for label in batch.labels)
        for setting, script in zip(settings, batch.scripts, strict=True):
            for steps in sampler.depths_of(setting):
                kernels.append(script.kernel(steps))
                sent += sampler.copies(setting, steps) * kernels[-1].counts.totals.two_qubit
    copies = setup.sampling.repeats * len(sampler.variants)
    depth = copies * sum(kernel.counts.depth for kernel in kernels)
    whole = setup.evolution.steps
    return logical_fields(setup, Kernel(tuple(kernels)), copies) | {
        GATES_A_SHOT: Fraction(copies * sent, sum(len(batch.labels) for batch in batches)),
        "depth": depth,
        "logical_depth": depth,
        "steps": sampler.steps,
        "shortened_from_steps": whole if (setup.sampling.max_steps or whole) < whole else None,
        "coherent": not setup.experiment.stepwise,
    }
