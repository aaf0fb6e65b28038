"""Every registered kernel and method: circuit, array action, counts and transpiled circuit."""

from contextlib import suppress

import pytest
from on_aer import disagreement, transpiled_distance

from qnr_kernels.checking.gates import check
from qnr_kernels.cost.targets import device_of
from qnr_kernels.cost.transpile import transpile_exactly
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.registry import kind_of, registered_cases
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case


def is_too_wide(case):
    """For a statevector. test_corrected.py runs coarse phase gradients on Aer."""
    return case.method == "lookup" or (case.method == "arithmetic" and is_spatial(case))


def is_too_long(case):
    """In 3+1 this recipe takes half a minute. Each of its methods has a case of its own."""
    return is_spatial(case) and case.method == "textbook"


def is_spatial(case):
    return kind_of(case).dimensions > 1


LOOK_UPS = [case for case in registered_cases() if is_too_wide(case)]
CASES = [case for case in registered_cases() if not (is_too_wide(case) or is_too_long(case))]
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
    # A dense gate takes seconds to synthesise beyond 3 grid qubits; bench/ checks it at 4.
    dense = case.method == "hamiltonian" or case.kernel.startswith("dynamical")
    sizes = range(1, size_of(case, 3 if dense else 5) + 1)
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


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.case_id)
def test_the_transpiled_circuit_does_the_same(case):
    settings = [("all-to-all", 2), ("fez", len(case.case_id) % 4)]
    wide = case.method == "arithmetic"
    if wide or is_spatial(case):
        settings = settings[:1]
    elif case.method is None:
        # A variant's methods are each checked on both targets by their own cases.
        settings = settings[1:]
    for target, level in settings:
        kernel = kernel_of(case.replace(target=target), 1 if wide else size_of(case, 3))
        if kernel.counts.size > MOST_GATES:
            kernel = kernel_of(case.replace(target=target), size_of(case, 2))
        transpiled = transpile_exactly(kernel.circuit(), device_of(target), level, seed=0)
        assert transpiled_distance(kernel, transpiled) < 1e-9, target


def test_nearly_cancelling_gates_of_a_dense_synthesis_are_kept():
    kernel = kernel_of(Case(kernel="dynamical-lapse"), 4)
    assert transpiled_distance(kernel, transpile_exactly(kernel.circuit(), None, 2, seed=0)) < 1e-8
