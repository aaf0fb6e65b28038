"""Wall clocks that measure a case's own work, and not what its process first loads or compiles."""

import statistics
import time
import timeit
from collections import deque
from collections.abc import Callable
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


def steadied(name: str, first: object, work: Callable[[], object]) -> dict[str, object]:
    """If some work's first timing was short, the median of a few as `name`, and their range."""
    if not (isinstance(first, float) and first < _SHORT_SECONDS):
        return {}
    with np.errstate(all="ignore"):
        timings = [first, *timeit.repeat(work, "gc.enable()", repeat=_TIMINGS - 1, number=1)]
    return {name: statistics.median(timings), f"{name}_spread": max(timings) - min(timings)}
