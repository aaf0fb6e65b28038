"""Every registered case under pytest-benchmark. Each is checked outside the timed call."""

from functools import cache

import numpy as np
import pytest
from asv_suite import under_test
from benchmark_cases import DEVICE, EVOLUTION_VARIANTS, MODELS
from on_aer import disagreement, transpiled_distance

from qnr_kernels import Case, InputError, measure
from qnr_kernels.checking.gates import check
from qnr_kernels.comparing.rules import RULES
from qnr_kernels.kernels.registry import kind_of, registered_cases, schemes_for
from qnr_kernels.measuring.setup import resolve

_ROUNDS = 3
_MOST_CHECKED_QUBITS = 16
_CIRCUIT_SIZES = (4, 6)
_KEPT = {name for name, rule in RULES.items() if rule.kind != "time"}

_record = cache(measure)


def evolutions():
    for model, kind in MODELS.items():
        variants = [{"scheme": scheme} for scheme in schemes_for(kind)]
        for variant in (*variants, *EVOLUTION_VARIANTS.get(model, ())):
            yield Case(**{"model": model, **variant})
    for slices in (2, 4):
        yield Case(model="regge-wheeler", scheme="spectral", trotter_slices=slices)
        yield Case(model="webb", scheme="interference", method="paper", trotter_slices=slices)


def each_case(cases):
    return pytest.mark.parametrize("base", list(cases), ids=lambda case: case.case_id)


def described(benchmark, base, **options):
    """The case, with its record's metrics put in `extra_info`. A failed case fails the test."""
    case = base.replace(**options)
    if (dimensions := kind_of(case).dimensions) > 1:
        # The size is then that of one axis. A table of a mesh takes minutes past these.
        shrunk = case.grid_qubits - 2 if case.engine else case.grid_qubits // dimensions
        case = case.replace(grid_qubits=shrunk)
    try:
        record = _record(case)
    except InputError as reason:
        pytest.skip(str(reason))
    assert record.status == "ok", record.reason
    kept = {*_KEPT, "target", "versions", "gates_checked", "warnings"}
    benchmark.extra_info.update(record.model_dump(include=kept))
    return case


def checkable(case):
    """The case's kernel, on the largest grid up to its own that a statevector holds easily."""
    kernel = resolve(case).kernel
    if kernel.counts.qubits > _MOST_CHECKED_QUBITS and case.grid_qubits > 1:
        return checkable(case.replace(grid_qubits=case.grid_qubits - 1))
    return case, kernel


@pytest.mark.parametrize("grid_qubits", _CIRCUIT_SIZES)
@each_case(registered_cases())
def test_build(benchmark, base, grid_qubits):
    case = described(benchmark, base, grid_qubits=grid_qubits, engine=None)
    circuit = benchmark.pedantic(
        under_test.build, (case,), setup=under_test.forget_circuits, rounds=_ROUNDS
    )
    counts = resolve(case).kernel.counts
    assert circuit.depth() == counts.depth
    if grid_qubits == _CIRCUIT_SIZES[0]:
        kernel = checkable(case)[1]
        assert check(kernel).level if kernel.gradient_qubits else disagreement(kernel) is None


@pytest.mark.parametrize("target", ["all-to-all", DEVICE])
@pytest.mark.parametrize("grid_qubits", [4])
@each_case(case for case in registered_cases(variants=False) if case.kernel != "evolution")
def test_transpile(benchmark, base, grid_qubits, target):
    case = described(benchmark, base, grid_qubits=grid_qubits, engine=None, target=target)
    benchmark.pedantic(under_test.transpile, (case, under_test.build(case)), rounds=_ROUNDS)
    small, kernel = checkable(case)
    if kernel.gradient_qubits:
        pytest.skip("a phase gradient is too wide for a statevector")
    assert transpiled_distance(kernel, under_test.transpile(small, kernel.circuit())) < 1e-7


@pytest.mark.parametrize("grid_qubits", [6, 8])
@each_case(evolutions())
def test_simulate(benchmark, base, grid_qubits):
    case = described(benchmark, base, grid_qubits=grid_qubits, target=None)
    benchmark.pedantic(under_test.simulate, (case,), rounds=_ROUNDS)
    small = case.replace(grid_qubits=3 // kind_of(case).dimensions)
    ours, aer = (under_test.simulate(small.replace(engine=e)) for e in ("structured", "aer"))
    assert np.abs(ours - aer).max() <= 1e-7 * np.abs(aer).max()
