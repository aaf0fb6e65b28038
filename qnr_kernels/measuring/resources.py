"""The circuit and hardware fields of a record."""

import math
import time
from collections import Counter, defaultdict

from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.methods.corrected.amplitudes import Arccosine
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.preparation import Preparation
from qnr_kernels.cost.compiled import TooLargeToTranspileError, compiled_cost
from qnr_kernels.cost.qpu_time import qpu_seconds
from qnr_kernels.cost.targets import device_of
from qnr_kernels.measuring.clocks import steadied
from qnr_kernels.measuring.setup import Setup
from qnr_kernels.options.parts import Compilation

_MOST_DRAWN_GATES = 300
_DRAWING_COLUMNS = 120


def resources(setup: Setup) -> dict[str, object]:
    """Counts and depths are totals over the circuits that the case needs."""
    started = time.perf_counter()
    fields: dict[str, object] = {}
    kernel, circuits = setup.kernel, 1
    if setup.evolves:
        circuits = setup.evolution.circuits
        fields |= {"steps": setup.evolution.steps, "coherent": setup.evolution.feedback is None}
    fields |= logical_fields(setup, kernel, circuits)
    describing = time.perf_counter() - started
    if setup.run.drawing and kernel.counts.size <= _MOST_DRAWN_GATES:
        fields["circuit_drawing"] = str(kernel.circuit().draw("text", fold=_DRAWING_COLUMNS))
    return fields | _transpiled(kernel, setup.compilation, setup.run.shots, circuits, describing)


def kernel_resources(kernel: Kernel, how: Compilation, shots: int) -> dict[str, object]:
    """Those of one circuit that belongs to no scheme. Nothing is warmed up, so nothing is timed."""
    return _logical(kernel, 1) | _components(kernel, 1) | _transpiled(kernel, how, shots, 1, None)


def logical_fields(setup: Setup, kernel: Kernel, circuits: int) -> dict[str, object]:
    """What is known of some circuits like `kernel` without transpiling, and the methods picked."""
    method = {"method": _method_used(setup, kernel)}
    return _logical(kernel, circuits) | _components(kernel, circuits) | method


def _logical(kernel: Kernel, circuits: int) -> dict[str, object]:
    """The counts by formula. They stand in for transpiled ones unless those are measured."""
    counts = kernel.counts.repeated(circuits)
    totals = counts.totals
    return {
        "circuits": circuits,
        "counted": "formula",
        "qubits": counts.qubits,
        "depth": counts.depth,
        "two_qubit_gates": totals.two_qubit,
        "gate_counts": dict(counts.gates),
        "logical_qubits": counts.qubits,
        "logical_depth": counts.depth,
        "logical_two_qubit_gates": totals.two_qubit,
        "toffoli_count": totals.toffoli,
        "t_count": totals.t,
        "rotation_count": totals.rotations,
    }


def _components(kernel: Kernel, circuits: int) -> dict[str, object]:
    gates: Counter[str] = Counter()
    methods: dict[str, dict[str, None]] = defaultdict(dict)
    errors: dict[type, list[float]] = defaultdict(list)
    for component, times, leaf in kernel.leaves():
        synthesis = leaf.synthesis
        gates[component] += circuits * times * synthesis.counts.totals.two_qubit
        errors[type(leaf)].append(synthesis.error)
        if isinstance(leaf, Multiplexer) and isinstance(leaf.angles.function, Arccosine):
            errors[Preparation].append(leaf.angles.function.infidelity(synthesis.error))
        if synthesis.method is not None:
            methods[component][synthesis.method] = None
    return {
        "component_two_qubit_gates": dict(+gates),
        "component_methods": {name: "+".join(used) for name, used in methods.items()},
        "angle_error": max(errors[Multiplexer], default=None),
        "preparation_infidelity": max(errors[Preparation], default=None),
    }


def _method_used(setup: Setup, kernel: Kernel) -> str | None:
    if setup.choices.method is not None:
        return setup.choices.method
    entry = setup.experiment.scheme.kernels[setup.choices.kernel]
    if entry.part is None:
        return "tuned"
    picked = (leaf.synthesis.method for _, _, leaf in kernel.leaves())
    return (
        "+".join(dict.fromkeys(name for name in picked if name and name in entry.methods())) or None
    )


def _transpiled(
    kernel: Kernel, how: Compilation, shots: int, circuits: int, describing: float | None
) -> dict[str, object]:
    """`describing` is the time that the kernel took to state, or None to record no times."""
    if how.target is None:
        return {}
    chip = device_of(how.target)
    try:
        cost = compiled_cost(kernel, chip, how.optimization_level, how.seed)
    except TooLargeToTranspileError:
        if chip is not None:
            raise
        return {}
    one, total = cost.metrics, cost.metrics.scaled(circuits)
    fields: dict[str, object] = {
        "counted": "composed" if cost.composed or circuits > 1 else "transpiled",
        "qubits": total.qubits,
        "depth": total.depth,
        "two_qubit_gates": total.two_qubit_gates,
        "two_qubit_depth": total.two_qubit_depth,
        "gate_counts": dict(total.gate_counts),
        "transpiled_checked": cost.checked,
    }
    if describing is not None:
        fields["build_seconds"] = describing + cost.build_seconds
        fields["transpile_seconds"] = cost.transpile_seconds
        if fields["counted"] == "transpiled":
            fields |= steadied("transpile_seconds", cost.transpile_seconds, cost.again)
    if chip is None:
        return fields
    if one.seconds is not None:
        usage = qpu_seconds(one.seconds, shots, chip.repetition_delay)
        fields |= {"circuit_seconds": one.seconds, "qpu_seconds_estimated": circuits * usage}
    if one.log_fidelity is not None:
        fields["fidelity_estimated"] = math.exp(one.log_fidelity)
    return fields | {"calibration_date": chip.calibration_date}
