"""Physical qubits and run time under the surface code, from the optional package qdk."""

import io
import math
import os
from contextlib import redirect_stdout
from functools import lru_cache
from typing import Any, NamedTuple

from qnr_kernels.cost.machine import Machine
from qnr_kernels.libraries import NEEDS_QDK

CYCLES_PER_TOFFOLI = 3
"""In qdk's layout. A T gate or a measurement takes one logical cycle, and a Clifford gate none."""

_ALWAYS_TRIED, _LARGEST_DISTANCE = 15, 63
_NEGLIGIBLE = 1e-5
"""Of the failures allowed to one qubit in one cycle. A factory has many tiles, and many cycles."""
_SLOW_DOWNS = [1.0, 1.5, 2.0, 3.0, 5.0, 10.0]
_TABULATED_ERROR_RATE = 1e-3
"""The largest for which qdk has data on cultivation and on Litinski's factories."""
_MOST_NANOSECONDS = 2.0**63


class NoPhysicalEstimateError(Exception):
    """The message is one line that says why there is none."""


class LogicalCircuit(NamedTuple):
    """One run of one circuit. Rotations come as T gates, at the precision that it needs."""

    qubits: int
    t_gates: int
    toffolis: int
    measurements: int
    max_error: float

    @property
    def cycles(self) -> int:
        return self.t_gates + CYCLES_PER_TOFFOLI * self.toffolis + self.measurements


class PhysicalCost(NamedTuple):
    """One way to lay a job out."""

    qubits: int
    seconds: float
    failure_probability: float
    code_distance: int
    factory_qubits: int


def physical_cost(job: LogicalCircuit, machine: Machine) -> PhysicalCost:
    """The layout with the least product of qubits and time."""
    return min(frontier(job, machine), key=lambda cost: cost.qubits * cost.seconds)


def frontier(job: LogicalCircuit, machine: Machine) -> list[PhysicalCost]:
    """From the fewest qubits up, each layout that no other beats in both qubits and time."""
    return list(_frontier(job, machine.model_dump_json()))


@lru_cache(maxsize=32)
def _frontier(job: LogicalCircuit, described: str) -> tuple[PhysicalCost, ...]:
    machine = Machine.model_validate_json(described)
    best: list[PhysicalCost] = []
    for cost in sorted(_layouts(job, machine)):
        if not best or cost.seconds < best[-1].seconds:
            best.append(cost)
    if not best:
        raise NoPhysicalEstimateError(
            f"no surface code up to distance {_LARGEST_DISTANCE}, with this machine's factories, "
            f"runs {job.cycles:.1e} logical cycles with a failure probability of "
            f"{job.max_error:.1e}"
        )
    return tuple(best)


def _layouts(job: LogicalCircuit, machine: Machine) -> list[PhysicalCost]:
    # qdk reads this once, on import, and otherwise reports its use over the network.
    os.environ["QDK_PYTHON_TELEMETRY"] = "none"
    try:
        from qdk import qre
        from qdk.estimator import LogicalCounts
        from qdk.qre import instruction_ids, models, property_keys
        from qdk.qre.application import QSharpApplication
    except ImportError:
        raise NoPhysicalEstimateError(NEEDS_QDK) from None

    one, measure = math.ceil(machine.gate_nanoseconds), math.ceil(machine.measurement_nanoseconds)
    two = math.ceil(machine.two_qubit_gate_nanoseconds or one)
    slowest = job.cycles * _LARGEST_DISTANCE * (one + 4 * two + measure) * _SLOW_DOWNS[-1]
    if slowest > _MOST_NANOSECONDS:
        raise NoPhysicalEstimateError(
            f"one run of {job.cycles:.1e} logical cycles could take centuries, past qdk's clock"
        )
    architecture = models.GateBased(
        error_rate=machine.error_rate,
        gate_time=one,
        two_qubit_gate_time=two,
        measurement_time=measure,
    )
    counts = {"numQubits": job.qubits, "tCount": job.t_gates, "cczCount": job.toffolis}
    application = QSharpApplication(LogicalCounts(counts | {"measurementCount": job.measurements}))
    code, factory_code = (
        models.SurfaceCode.q(distance=list(range(3, largest + 1, 2)))
        for largest in (_LARGEST_DISTANCE, _largest_factory_distance(job, machine))
    )
    # A Toffoli gate consumes four T states, or one state of its own.
    traces = qre.PSSPC.q(num_ts_per_rotation=20, ccx_magic_states=[False, True])
    traces *= qre.LatticeSurgery.q(slow_down_factor=_SLOW_DOWNS)

    def laid_out(factories: list[Any]) -> list[Any]:
        # When it finds nothing, qdk explains at length on standard output.
        with redirect_stdout(io.StringIO()):
            return [
                entry
                for each in factories
                for entry in qre.estimate(
                    application, architecture, code * each, traces, max_error=job.max_error
                )
            ]

    found = laid_out(_tabulated_factories(machine, models, factory_code))
    # These take long to search, and where the others serve they are two or more times as large.
    if not found and "round-based" in machine.factories:
        found = laid_out([models.RoundBasedFactory.q(code_query=factory_code, use_cache=False)])
    return [
        PhysicalCost(
            entry.qubits,
            entry.runtime * 1e-9,
            entry.error,
            entry.source[instruction_ids.LATTICE_SURGERY].instruction[property_keys.DISTANCE],
            entry.properties.get(property_keys.PHYSICAL_FACTORY_QUBITS, 0),
        )
        for entry in found
    ]


def _largest_factory_distance(job: LogicalCircuit, machine: Machine) -> int:
    """Past this a factory only grows larger and slower, and qdk takes seconds to find that out."""
    allowed = _NEGLIGIBLE * job.max_error / (job.qubits * max(job.cycles, 1))
    # In qdk's surface code, a tile fails in 0.03 (p / 0.01)^((d + 1)/2) of its cycles.
    distance = 2 * math.log(allowed / 0.03, machine.error_rate / 0.01) - 1
    return min(max(math.ceil(distance) + 1, _ALWAYS_TRIED), _LARGEST_DISTANCE)


def _tabulated_factories(machine: Machine, models: Any, code: Any) -> list[Any]:
    """Each source of T states, with a factory that makes a Toffoli state of eight of them."""
    if machine.error_rate > _TABULATED_ERROR_RATE:
        return []
    kinds = {"cultivation": models.GSJ24Factory, "litinski": models.Litinski19Factory}
    sources = [kind.q() for name, kind in kinds.items() if name in machine.factories]
    found = [t * models.GSJ24CCXFactory.q(source=code * fed) for t in sources for fed in sources]
    if "litinski" in machine.factories:
        found.append(models.MagicUpToClifford.q(source=models.Litinski19Factory.q()))
    return found
