"""Physical qubits and run time under the surface code, from the optional package qdk."""

import io
import os
from contextlib import redirect_stdout
from dataclasses import dataclass

ERROR_RATE = 1e-3
GATE_NANOSECONDS = 50
MEASUREMENT_NANOSECONDS = 100
MACHINE = (
    f"surface code, error rate {ERROR_RATE:g}, {GATE_NANOSECONDS} ns gates, "
    f"{MEASUREMENT_NANOSECONDS} ns measurements"
)

_LARGEST_DISTANCE = 63


class NoPhysicalEstimateError(Exception):
    """The message is one line that says why there is none."""


@dataclass(frozen=True)
class PhysicalCost:
    """One run of one circuit."""

    qubits: int
    seconds: float
    failure_probability: float


def physical_cost(qubits: int, t_gates: int, measurements: int, max_error: float) -> PhysicalCost:
    """Of the machines that fail at most `max_error` of the time, the least in qubits × time.

    Rotations come as T gates, because qdk's own model of them stops at 20 T gates each.
    """
    # qdk reads this once, on import, and otherwise reports its use over the network.
    os.environ["QDK_PYTHON_TELEMETRY"] = "none"
    try:
        from qdk import qre
        from qdk.estimator import LogicalCounts
        from qdk.qre.application import QSharpApplication
        from qdk.qre.models import GateBased, RoundBasedFactory, SurfaceCode
    except ImportError:
        raise NoPhysicalEstimateError(
            "physical qubits and run time need qdk: pip install 'qnr-kernels[estimate]'"
        ) from None

    counts = {"numQubits": qubits, "tCount": t_gates, "measurementCount": measurements}
    code = SurfaceCode.q(distance=list(range(3, _LARGEST_DISTANCE + 1, 2)))
    architecture = GateBased(
        error_rate=ERROR_RATE, gate_time=GATE_NANOSECONDS, measurement_time=MEASUREMENT_NANOSECONDS
    )
    # When it finds nothing, qdk explains at length on standard output.
    with redirect_stdout(io.StringIO()):
        machines = qre.estimate(
            QSharpApplication(LogicalCounts(counts)),
            architecture,
            code * RoundBasedFactory.q(code_query=code, use_cache=False),
            qre.PSSPC.q(num_ts_per_rotation=20) * qre.LatticeSurgery.q(),
            max_error=max_error,
        )
    if not machines:
        raise NoPhysicalEstimateError(
            f"no surface code up to distance {_LARGEST_DISTANCE} runs {t_gates:.1e} T gates "
            f"with a failure probability of {max_error:.1e}"
        )
    best = min(machines, key=lambda machine: machine.qubits * machine.runtime)
    return PhysicalCost(best.qubits, best.runtime * 1e-9, best.error)
