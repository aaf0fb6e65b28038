"""A kernel that a user composed: counted and checked like the package's own, or run on an array."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qnr_kernels.arrays import Complexes
from qnr_kernels.checking.errors import CheckFailedError
from qnr_kernels.circuits.arguments import whole
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.operation import Operation
from qnr_kernels.circuits.preparation import Preparation
from qnr_kernels.circuits.pricing import Chip, Price
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.shift import Shift
from qnr_kernels.circuits.state import State
from qnr_kernels.cost.targets import needs_routing
from qnr_kernels.errors import InputError, NotApplicableError
from qnr_kernels.files.system import require_memory
from qnr_kernels.measuring.checked import checked_kernels
from qnr_kernels.measuring.outcome import Outcome
from qnr_kernels.measuring.resources import kernel_resources
from qnr_kernels.options.case import Case
from qnr_kernels.options.circuit import ALL_TO_ALL
from qnr_kernels.options.parts import Compilation
from qnr_kernels.records.provenance import provenance
from qnr_kernels.records.record import Record

MAX_RUN_QUBITS = 24
"""Grid, coin and ancillas. Such a state takes 256 MB, and a step makes a few copies."""
_LEAST_BYTES_AN_AMPLITUDE = 32
"""A complex state, and one copy."""
_NEGLIGIBLE = 1e-10
_MOST_INDEX_BITS = 60
_SAMPLED_SITES = 10_000


def measure_kernel(
    kernel: Kernel, target: Any = ALL_TO_ALL, *, optimization_level: int = 2, seed: int = 0
) -> Record:
    """Count a kernel's gates, logical and transpiled, and run them against its array action.

    If the gates are wrong, the record's status is "failed", and its `reason` names the operation.

    - `kernel`: a `Kernel`, or one operation.
    - `target`: a device's name, a Qiskit backend or target, or None to transpile nothing.
    - `optimization_level`: Qiskit's, from 0 to 3.
    - `seed`: of the transpiler, and of the check's random inputs.

    >>> from qnr_kernels import Gate, Kernel, Shift, Wire, measure_kernel
    >>> coin = Wire("coin")
    >>> record = measure_kernel(Kernel([Gate("h", coin), Shift(5, coin)]), target=None)
    >>> record.two_qubit_gates, record.gates_checked
    (29, 'whole')
    """
    kernel = _sound(kernel)
    longest_axis = max((axis.qubits for axis in kernel.axes), default=None)
    given = {"target": target, "optimization_level": optimization_level, "seed": seed}
    case = Case.parse({"kernel": kernel.name or "kernel", "grid_qubits": longest_axis, **given})
    how = case.part(Compilation)
    if needs_routing(how.target):
        kinds = {type(leaf) for _, _, leaf in kernel.leaves()}
        kernel = _priced(kernel, Chip(alone=len(kinds) == 1))
    try:
        counted = Outcome(kernel_resources(kernel, how, case.shots))
        outcome = counted | checked_kernels([kernel], how.seed)
    except CheckFailedError as error:
        outcome = Outcome({"status": "failed", "reason": str(error)})
    options = case.shareable()
    described = {
        **dict.fromkeys(options),
        **{name: options[name] for name in ("kernel", *given)},
        "grid_qubits": longest_axis,
        "shots": case.shots if how.on_device else None,
        "case_id": f"own {case.case_id}",
        "warnings": list(outcome.warnings),
    }
    return Record.model_validate({**described, **provenance(), **outcome.fields, **how.unknown})


def run_kernel(kernel: Kernel, state: ArrayLike | None = None, steps: int = 1) -> Complexes:
    """The amplitudes after a `kernel` has acted `steps` times, without building its gates.

    A `state` is indexed [value of the coin, site on each of `kernel.axes`], and without the first
    index if there is no coin. It starts as |0…0⟩ by default. Ancillas start in |0⟩ and must end
    there, by themselves or by a PostSelect. Nothing is normalised, so what post-selection removes
    shows in the norm.

    >>> from qnr_kernels import Kernel, Shift, run_kernel
    >>> run_kernel(Kernel([Shift(2)]), [1, 2, 3, 4], steps=3).real
    array([2., 3., 4., 1.])
    """
    kernel, steps = _sound(kernel), whole(steps, "steps")
    if (qubits := kernel.grid_qubits + len(kernel.wires)) > MAX_RUN_QUBITS:
        raise NotApplicableError(
            f"this kernel's array has {qubits} qubits, past the limit of {MAX_RUN_QUBITS}"
        )
    require_memory(_LEAST_BYTES_AN_AMPLITUDE << qubits, f"{qubits} qubits", "use a smaller grid")
    if (state is not None or steps > 1) and _prepares(kernel):
        raise InputError(
            "a kernel with a Preparation runs once, from |0…0⟩; give no state or steps"
        )
    values, sites = 1 << len(kernel.wires) - len(kernel.ancillas), [a.sites for a in kernel.axes]
    shape = (values, *sites) if values > 1 else tuple(sites)
    # A site's index holds the first axis in its lowest bits, which is Fortran's order.
    rows = _amplitudes(state, shape).reshape((values, -1), order="F")
    start = State.embed(kernel.wires, rows, kernel.axes)
    end = replace(kernel, repeats=kernel.repeats * steps).apply(start).rows()
    if np.linalg.norm(end[values:]) > _NEGLIGIBLE * np.linalg.norm(end):
        names = ", ".join(dict.fromkeys(wire.register for wire in kernel.ancillas))
        raise InputError(
            f"the ancillas ({names}) do not end in |0⟩; add a PostSelect, or put them in the "
            'register "coin"'
        )
    return end[:values].reshape(shape, order="F")


def _amplitudes(state: ArrayLike | None, shape: tuple[int, ...]) -> Complexes:
    if state is None:
        return np.eye(1, int(np.prod(shape)), dtype=np.complex128).reshape(shape)
    try:
        amplitudes = np.asarray(state, dtype=np.complex128)
    except (TypeError, ValueError):
        raise InputError(f"the state should be an array of numbers, shaped {shape}") from None
    if amplitudes.shape != shape:
        raise InputError(f"the state is shaped {amplitudes.shape}, and this kernel takes {shape}")
    if not np.isfinite(amplitudes).all():
        raise InputError("the state holds a value that is not finite")
    return amplitudes


def _sound(given: Operation) -> Kernel:
    """The kernel, or a lone operation as one, unless its action would not be defined."""
    kernel = given if isinstance(given, Kernel) else Kernel((given,))
    if not (kernel.axes or kernel.wires):
        raise InputError("this kernel has no qubits; give it an operation")
    kernel.require_distinct_registers()
    used: set[object] = set()
    for _, times, leaf in kernel.leaves():
        own = {*leaf.axes, *leaf.wires}
        if isinstance(leaf, Preparation) and (times > 1 or own & used):
            raise InputError("a Preparation needs its qubits in |0…0⟩; put it first, in no loop")
        used |= own
        if isinstance(leaf, Multiplexer | Preparation):
            _require_real(leaf.angles if isinstance(leaf, Multiplexer) else leaf.amplitudes)
    return kernel


def _require_real(profile: Profile) -> None:
    """At every site or, where those are too many to hold, at evenly spaced ones."""
    if profile.grid_qubits > _MOST_INDEX_BITS:
        raise NotApplicableError(f"a profile may depend on at most {_MOST_INDEX_BITS} grid qubits")
    sites = 1 << profile.grid_qubits
    stride = sites // _SAMPLED_SITES + 1
    values = profile.table if profile.tabulable else profile.at(np.arange(0, sites, stride))
    if values.dtype.kind not in "biuf" or not np.isfinite(values).all():
        raise InputError("a profile holds a value that is not a finite real number")


def _prepares(kernel: Kernel) -> bool:
    return any(isinstance(leaf, Preparation) for _, _, leaf in kernel.leaves())


def _priced(operation: Any, price: Price) -> Any:
    """With the exact methods that are cheapest at a price. Those all have the same action."""
    if isinstance(operation, Kernel):
        inner = tuple(_priced(part, price) for part in operation.operations)
        return replace(operation, operations=inner)
    if isinstance(operation, Shift | Multiplexer | Preparation):
        asked = operation.decomposition
        if not asked.tolerance and asked.price == Price():
            return replace(operation, decomposition=replace(asked, price=price))
    return operation
