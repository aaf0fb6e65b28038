"""Methods from outside the package: verified, registered, and found again by other processes."""

import runpy
from collections.abc import Callable, Hashable, Iterator
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from qnr_kernels.arrays import Reals
from qnr_kernels.checking.errors import CheckFailedError
from qnr_kernels.checking.foreign import require_plain_gates
from qnr_kernels.checking.gates import check
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.methods.preparations import unit_vector
from qnr_kernels.circuits.methods.registry import Method
from qnr_kernels.circuits.methods.shifts import Move
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.operation import Operation, Synthesis
from qnr_kernels.circuits.preparation import Preparation
from qnr_kernels.circuits.pricing import Decomposition
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.shift import Shift
from qnr_kernels.circuits.state import Wire
from qnr_kernels.errors import InputError, NotApplicableError
from qnr_kernels.kernels.recipes import PART_METHODS
from qnr_kernels.libraries import ENTRY_POINT_GROUP

_VERIFIED_SIZES = range(1, 6)

Builder = Callable[[Any], QuantumCircuit]

REGISTERED: dict[tuple[str, str], Builder] = {}
"""Users' own functions by (part, name), for a sweep to hand to its workers."""
_LOADED: dict[Hashable, dict[tuple[str, str], Builder]] = {}
"""What each plugin registered, by its module's name, or by its file's path and text."""


def register_advection(name: str, build: Callable[[Move], QuantumCircuit]) -> None:
    """Add an advection method, once it has been verified for 1 to 5 grid qubits.

    `build` returns the circuit of a `Move`: on the grid, then the direction and enable qubits
    that the move has, then any work qubits. It raises NotApplicableError for a move beyond it.
    Its `name` is what --method takes. Registering that again replaces the method.

    >>> from qiskit import QuantumCircuit
    >>> from qnr_kernels import Case, NotApplicableError, measure, register_advection
    >>> def mirrored(move):
    ...     if move.distance != 1 or move.enabled or not move.directed:
    ...         raise NotApplicableError("only the walk's own shift")
    ...     circuit, grid = QuantumCircuit(move.qubits), range(move.grid_qubits)
    ...     circuit.cx(move.direction, grid)
    ...     circuit.x(0)
    ...     for bit in grid[1:]:
    ...         circuit.mcx(list(grid[:bit]), bit)
    ...     circuit.cx(move.direction, grid)
    ...     return circuit
    >>> register_advection("mirrored", mirrored)
    >>> measure(Case(kernel="advection", method="mirrored", grid_qubits=3)).gates_checked
    'whole'
    """
    register("advection", name, build)


def register_rotation(name: str, build: Callable[[Reals], QuantumCircuit]) -> None:
    """Add a method for every site-dependent gate under a `name`, once it has been verified.

    `build` takes 2^k angles. It returns a circuit on k controls, a target and any work qubits,
    which applies RZ(angles[j]) to the target where the controls hold j.

    >>> from qiskit import QuantumCircuit
    >>> from qiskit.circuit.library import UCRZGate
    >>> from qnr_kernels import Case, measure, register_rotation
    >>> def uniformly_controlled(angles):
    ...     circuit = QuantumCircuit(len(angles).bit_length())
    ...     circuit.append(UCRZGate(list(angles)), [circuit.qubits[-1], *circuit.qubits[:-1]])
    ...     return circuit
    >>> register_rotation("ucrz", uniformly_controlled)
    >>> measure(Case(kernel="coin", method="ucrz", grid_qubits=4)).two_qubit_gates
    16
    """
    register("rotation", name, build)


def register_preparation(name: str, build: Callable[[Reals], QuantumCircuit]) -> None:
    """Add a preparation method under a `name`, once it has been verified.

    `build` takes a real unit vector, and returns a circuit that makes it from |0…0⟩.

    >>> from qiskit import QuantumCircuit
    >>> from qnr_kernels import Case, measure, register_preparation
    >>> def isometry(amplitudes):
    ...     circuit = QuantumCircuit(len(amplitudes).bit_length() - 1)
    ...     circuit.prepare_state(amplitudes)
    ...     return circuit
    >>> register_preparation("isometry", isometry)
    >>> measure(Case(kernel="preparation", method="isometry", grid_qubits=3)).gates_checked
    'whole'
    """
    register("preparation", name, build)


def _trials(part: str, method: Decomposition) -> Iterator[Operation]:
    coin, generator = Wire("coin"), np.random.default_rng(0)
    for size in _VERIFIED_SIZES:
        profile = Profile.from_table(generator.uniform(-3, 3, 1 << size))
        if part == "rotation":
            yield Multiplexer("Y", (coin,), profile, (), method)
        elif part == "preparation":
            yield Preparation(profile, (), method)
        else:
            for move in product((coin, None), (None, Wire("lapse")), (1, -1, 0.5)):
                yield Shift(size, *move, method)


_ARGUMENT: dict[str, Callable[[Any], object]] = {
    "advection": lambda move: move,
    "rotation": lambda angles: angles.table.copy(),
    "preparation": unit_vector,
}


def register(part: str, name: str, build: Builder) -> None:
    """Verify a method and enter it. If it is wrong, any earlier one of that name stays."""
    if name in PART_METHODS[part].methods and (part, name) not in REGISTERED:
        raise InputError(f"there is already a built-in {part} method named {name!r}")
    earlier = REGISTERED.get((part, name))
    _enter(part, name, build)
    try:
        _verify(_trials(part, Decomposition(name)))
    except BaseException as error:
        if earlier is None:
            del PART_METHODS[part].methods[name], REGISTERED[part, name]
        else:
            _enter(part, name, earlier)
        if not isinstance(error, Exception):
            raise
        named = "" if isinstance(error, CheckFailedError) else f"{_wrong(part, name)}: "
        raise InputError(f"{named}{error}") from error


def _wrong(part: str, name: str) -> str:
    return f"the {part} method {name!r} is wrong"


def _enter(part: str, name: str, build: Builder) -> None:
    def synthesise(task: Move | Profile, _tolerance: float) -> Synthesis:
        circuit = build(_ARGUMENT[part](task))
        try:
            require_plain_gates(circuit, task.qubits + (part == "rotation"))
        except InputError as error:
            raise CheckFailedError(
                f"{_wrong(part, name)}: at {task.grid_qubits} grid qubits {error}"
            ) from error
        # A copy, in case the method hands out one circuit and then changes it.
        return Synthesis.of(circuit.copy())

    PART_METHODS[part].methods[name] = Method(synthesise, "from a plugin", candidate=False)
    REGISTERED[part, name] = build


def _verify(trials: Iterator[Operation]) -> None:
    verified = 0
    for operation in trials:
        try:
            verdict = check(Kernel((operation,)))
        except NotApplicableError:
            continue
        if verdict.fault is not None:
            raise InputError(f"at {operation.grid_qubits} grid qubits {verdict.fault.reason}")
        verified += verdict.level is not None
    if not verified:
        raise InputError("it applies to none of the trial cases, or is too wide to run on them")


def load_plugins(plugin: str | None) -> None:
    """Run the installed entry points and the given Python file or module.

    Each runs once, and a file again when its text changes. A name that the plugin registered
    stands for its method afterwards, even if another plugin has used that name since.
    """
    _load_entry_points()
    if plugin is None:
        return
    path = Path(plugin).resolve() if plugin.endswith(".py") else None
    name = path.name if path else plugin
    source = (path, _run(name, path.read_bytes)) if path else plugin
    if source not in _LOADED:
        before = {key: PART_METHODS[key[0]].methods[key[1]] for key in REGISTERED}
        _run(name, lambda: runpy.run_path(str(path)) if path else import_module(plugin))
        _LOADED[source] = {
            (part, method): build
            for (part, method), build in REGISTERED.items()
            if PART_METHODS[part].methods[method] is not before.get((part, method))
        }
    for key, build in _LOADED[source].items():
        if REGISTERED.get(key) is not build:
            _enter(*key, build)


@cache
def _load_entry_points() -> None:
    for entry_point in entry_points(group=ENTRY_POINT_GROUP):
        _run(entry_point.name, entry_point.load)


def _run(name: str, load: Callable[[], object]) -> object:
    try:
        return load()
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"cannot load the plugin {name}: {error}") from error
