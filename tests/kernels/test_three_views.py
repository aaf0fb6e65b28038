"""Every registered kernel and method: circuit, array action, counts and transpiled circuit."""

import numpy as np
import pytest

from qnr_kernels.circuits.verify import disagreement, transpiled_distance
from qnr_kernels.cost.targets import device_of
from qnr_kernels.cost.transpile import transpile_exactly
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.registry import build_kernel, family_of, registered_cases, resolve

CASES = list(registered_cases())


def kernel_of(case, grid_qubits):
    """The case's kernel. An evolution is cut to three steps, which has every kind of join."""
    resolved = resolve(case.replace(grid_qubits=grid_qubits))
    if case.kernel != "evolution":
        return build_kernel(resolved)
    evolution = family_of(resolved).evolution(resolved)
    return evolution.kernel(min(evolution.steps, 3))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.case_id)
def test_circuit_array_action_and_counts_agree(case):
    checked = 0
    for grid_qubits in range(1, 6):
        try:
            kernel = kernel_of(case, grid_qubits)
            fault = disagreement(kernel, seed=grid_qubits)
        except NotApplicableError:
            continue
        assert fault is None, f"{grid_qubits} grid qubits"
        checked += 1
    assert checked >= 3


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.case_id)
def test_the_transpiled_circuit_does_the_same(case):
    kernel = kernel_of(case, 3)
    level = int(np.random.default_rng(len(case.case_id)).integers(4))
    for target, optimisation in (("all-to-all", 2), ("fez", level)):
        transpiled = transpile_exactly(kernel.circuit(), device_of(target), optimisation, seed=0)
        assert transpiled_distance(kernel, transpiled) < 1e-9, target
