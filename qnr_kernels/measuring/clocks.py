"""Wall clocks that measure a case's own work, and not what its process first loads or compiles."""

import statistics
import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from itertools import islice

import numpy as np
from qiskit import QuantumCircuit

from qnr_kernels.circuits.operation import TUNED_FOR_CHIP
from qnr_kernels.circuits.statevector import run_unitary
from qnr_kernels.cost.targets import Device, device_of
from qnr_kernels.cost.transpile import transpile_exactly
from qnr_kernels.errors import InputError
from qnr_kernels.measuring.setup import Setup

_SHORT_SECONDS = 0.2
_TIMINGS = 3
_SMALL_GRID = 4
_FIRST_SAMPLES = 3

_warmed: set[tuple[object, ...]] = set()


def warm_up(setup: Setup) -> float:
    """Load and compile what the case will use, by doing a little of the same. Gives the seconds."""
    started = time.perf_counter()
    how = setup.compilation
    if how.target is not None:
        _warm_transpiler(device_of(how.target), how.optimization_level)
    if setup.evolves and setup.run.engine is not None:
        setup.problem.exact_frequency()
        _warm_engine(setup)
    return time.perf_counter() - started


@cache
def _warm_transpiler(device: Device | None, level: int) -> None:
    """A triangle of CNOTs starts Qiskit's router. Ours gets a line, which compiles no search."""
    for cnots, tuned in ((3, False), (2, True)):
        circuit = QuantumCircuit(3, metadata={TUNED_FOR_CHIP: tuned})
        for qubit in range(cnots):
            circuit.cx(qubit, (qubit + 1) % 3)
            circuit.rz(1e-4, qubit)
        with suppress(InputError):
            transpile_exactly(circuit, device, level, 0)


def _warm_engine(setup: Setup) -> None:
    engine, choices = setup.run.engine, setup.choices
    kind = (engine, setup.filled.model, setup.filled.scheme, choices.tolerance > 0)
    if kind in _warmed:
        return
    _warmed.add(kind)
    if engine == "sampler":
        run_unitary(QuantumCircuit(1), np.ones(2))
        return
    # A problem that so small a grid cannot hold leaves the loading to the case itself.
    with suppress(InputError), np.errstate(all="ignore"):
        qubits = min(choices.grid_qubits, max(_SMALL_GRID // setup.problem.dimensions, 1))
        small = setup.varied(grid_qubits=qubits, trotter_slices=1)
        deque(islice(small.samples(), _FIRST_SAMPLES), maxlen=0)


def steadied(setup: Setup, fields: Mapping[str, object]) -> dict[str, object]:
    """The median and the range of those of a record's timings that are short enough to repeat."""
    how, works = setup.compilation, dict[str, Callable[[], object]]()
    if setup.run.engine != "sampler":
        works["simulate_seconds"] = lambda: setup.observe(setup.samples())
        if fields.get("counted") == "transpiled" and _is_short(fields["transpile_seconds"]):
            arguments = (setup.kernel.circuit(), device_of(how.target), how.optimization_level)
            works["transpile_seconds"] = lambda: transpile_exactly(*arguments, how.seed)
    steady: dict[str, object] = {}
    for name, work in works.items():
        if isinstance(first := fields.get(name), float) and _is_short(first):
            timings = [first, *(_seconds(work) for _ in range(_TIMINGS - 1))]
            steady[name] = statistics.median(timings)
            steady[f"{name}_spread"] = max(timings) - min(timings)
    return steady


def _is_short(seconds: object) -> bool:
    return isinstance(seconds, float) and seconds < _SHORT_SECONDS


def _seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    with np.errstate(all="ignore"):
        work()
    return time.perf_counter() - started
