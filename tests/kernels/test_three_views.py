"""Every registered kernel and method: circuit, array action, counts and transpiled circuit."""

from contextlib import suppress

import pytest
from on_aer import disagreement, transpiled_distance

from qnr_kernels.checking.gates import check
from qnr_kernels.cost.targets import device_of
from qnr_kernels.cost.transpile import transpile_exactly
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.registry import kernels_for, kind_of, registered_cases
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case


def is_too_wide(case):
    """For a statevector. test_corrected.py runs coarse phase gradients on Aer."""
    return case.method == "lookup" or (case.method == "arithmetic" and is_spatial(case))


def is_too_long(case):
    """In 3+1 this recipe takes half a minute. Each of its methods has a case of its own."""
    return is_spatial(case) and case.method == "textbook"


def is_dense(case):
    """Its gate takes seconds to synthesise beyond 3 grid qubits; bench/ checks it at 4."""
    return case.method == "hamiltonian" or case.kernel.startswith("dynamical")


def is_spatial(case):
    return kind_of(case).dimensions > 1


def part_of(case):
    """The primitive whose method the case names, if it names one."""
    return kernels_for(kind_of(case))[case.kernel].part if case.method else None


def one_for_each_method(cases):
    """A primitive's method makes circuits of one kind, whichever kernel holds it."""
    firsts = {}
    for case in cases:
        firsts.setdefault((part_of(case), case.method) if part_of(case) else case.case_id, case)
    return list(firsts.values())


LOOK_UPS = [case for case in registered_cases() if is_too_wide(case)]
CASES = [case for case in registered_cases() if not (is_too_wide(case) or is_too_long(case))]
DISTINCT = one_for_each_method(CASES)
TRANSPILED = [case for case in DISTINCT if case.kernel != "evolution" or case.method == "tuned"]
"""The other evolutions only repeat steps that are here."""
MOST_QUBITS = 17
MOST_GATES, MOST_WORK = 2_500, 5e7
"""What Aer runs in a tenth of a second. A longer circuit goes to the gate check's simulator."""


def kernel_of(case, grid_qubits):
    """The case's kernel. An evolution is cut to a few steps, which have every kind of join."""
    resolved = resolve(case.replace(grid_qubits=grid_qubits))
    if case.kernel != "evolution":
        return resolved.kernel
    evolution = resolved.evolution
    return evolution.kernel(min(evolution.steps, 2 if is_spatial(case) else 3))


def size_of(case, grid_qubits):
    """The qubits of one axis, for about so many in all."""
    return max(grid_qubits // kind_of(case).dimensions, 1)


def kernels_of(case, sizes):
    """Those that the method can make, and that are narrow enough for a quick statevector."""
    for grid_qubits in sizes:
        with suppress(NotApplicableError):
            kernel = kernel_of(case, grid_qubits)
            if kernel.counts.qubits <= MOST_QUBITS:
                yield kernel


@pytest.mark.parametrize("case", LOOK_UPS, ids=lambda case: case.case_id)
def test_a_look_up_passes_the_check(case):
    assert check(kernel_of(case, size_of(case, 3))).level in ("whole", "parts")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.case_id)
def test_circuit_array_action_and_counts_agree(case):
    # Each method meets every size once. A kernel that only joins methods has work qubits at 4.
    sizes = (2, 4)
    if part_of(case):
        sizes = range(1, 6) if case in DISTINCT or case.method == "arithmetic" else (3,)
    sizes = sorted({size_of(case, min(size, 3) if is_dense(case) else size) for size in sizes})
    kernels = list(kernels_of(case, sizes))
    # Reversible arithmetic is wide, so test_loading.py checks its larger sizes on basis states.
    assert len(kernels) >= (1 if case.method == "arithmetic" else min(len(sizes), 3))
    for seed, kernel in enumerate(kernels):
        counts, size = kernel.counts, f"{kernel.grid_qubits} grid qubits"
        if not seed or (counts.size <= MOST_GATES and counts.size << counts.qubits <= MOST_WORK):
            assert disagreement(kernel, seed) is None, size
        else:
            verdict = check(kernel, seed)
            assert (verdict.fault, verdict.level in ("whole", "parts")) == (None, True), size


@pytest.mark.parametrize("case", TRANSPILED, ids=lambda case: case.case_id)
def test_the_transpiled_circuit_does_the_same(case):
    settings = [("all-to-all", 2), ("fez", len(case.case_id) % 4)]
    wide = case.method == "arithmetic"
    if wide or is_spatial(case):
        settings = settings[:1]
    elif not part_of(case):
        # Its methods are each checked on both targets by their own cases.
        settings = settings[1:]
    for target, level in settings:
        size = 1 if wide else size_of(case, 3 if part_of(case) and not is_dense(case) else 2)
        kernel = kernel_of(case.replace(target=target), size)
        if kernel.counts.size > MOST_GATES and size > 1:
            kernel = kernel_of(case.replace(target=target), size - 1)
        transpiled = transpile_exactly(kernel.circuit(), device_of(target), level, seed=0)
        assert transpiled_distance(kernel, transpiled) < 1e-9, target


def test_nearly_cancelling_gates_of_a_dense_synthesis_are_kept():
    kernel = kernel_of(Case(kernel="dynamical-lapse"), 4)
    assert transpiled_distance(kernel, transpile_exactly(kernel.circuit(), None, 2, seed=0)) < 1e-8
