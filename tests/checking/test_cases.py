"""Wrong gates fail the case that counts them. bench/test_gate_check.py has many more faults."""

from functools import partial

import pytest
from gate_mutations import Mutation, mutated

from qnr_kernels import Case, build_circuit, measure
from qnr_kernels.checking.errors import CheckFailedError
from qnr_kernels.checking.transpiled import check_transpiled
from qnr_kernels.cost import compiled
from qnr_kernels.cost.targets import device_of


def without_a_cnot(circuit):
    changed = circuit.copy()
    del changed.data[next(k for k, step in enumerate(circuit.data) if step.name == "cx")]
    return changed


def with_crz_halved(circuit):
    """A `crz` is the only source of `rz` gates in the Fourier shift."""
    changed = circuit.copy_empty_like()
    for step in circuit.data:
        changed.rz(step.params[0] / 2, step.qubits) if step.name == "rz" else changed.append(step)
    return changed


@pytest.mark.parametrize(
    ("options", "level"),
    [
        ({"grid_qubits": 4}, "whole"),
        ({"grid_qubits": 8}, "parts"),
        ({"kernel": "advection", "grid_qubits": 30}, "parts"),
        ({"grid_qubits": 3, "engine": "sampler"}, "whole"),
        ({"grid_qubits": 4, "engine": "classical"}, None),
    ],
)
def test_the_record_says_how_far_the_gates_were_checked(options, level):
    assert measure(Case(**options, target=None)).gates_checked == level


def test_the_record_says_whether_the_transpiled_circuit_was_run():
    case = Case(kernel="advection", grid_qubits=12)
    assert measure(case).transpiled_checked is True
    assert measure(case.replace(target=None)).transpiled_checked is None
    assert (
        measure(case.replace(kernel="evolution", engine=None, grid_qubits=9)).transpiled_checked
        is False
    )


def test_a_missing_cnot_fails_every_command(qnr):
    assert qnr("cost advection --method ladder --grid-qubits 6").code == 0
    with Mutation("ladder", without_a_cnot).applied():
        for line in (
            "cost advection --method ladder --grid-qubits 6",
            "evolve --grid-qubits 6",
            "evolve --grid-qubits 4 --engine sampler",
        ):
            finished = qnr(line)
            assert finished.code == 1
            assert "Shift in advection by the ladder method is wrong" in finished.out
        with pytest.raises(CheckFailedError, match="ladder"):
            build_circuit(Case(kernel="advection", method="ladder"))


@pytest.mark.parametrize("size", [6, 24])
def test_a_halved_angle_in_the_fourier_shift_fails(size):
    with Mutation("qft", with_crz_halved).applied():
        record = measure(Case(scheme="spectral", grid_qubits=size, engine=None, target=None))
    assert (record.status, record.gates_checked, record.two_qubit_gates) == ("failed", None, None)
    assert f"qft method is wrong at {size} grid qubits" in record.reason


@pytest.mark.parametrize(
    ("kernel", "method", "size", "kind"),
    [
        ("advection", "v-chain", 30, "drop"),
        ("advection", "line", 20, "swap"),
        ("advection", "qft", 16, "angle"),
        ("coin", "multiplexer", 12, "angle"),
        ("preparation", "tree", 12, "angle"),
    ],
)
def test_a_fault_that_needs_a_large_grid_is_found_there(kernel, method, size, kind):
    case = Case(kernel=kernel, method=method, target=None)
    with Mutation(method, partial(mutated, kind=kind, seed=1), above=8).applied():
        assert measure(case.replace(grid_qubits=4)).status == "ok"
        assert measure(case.replace(grid_qubits=size)).status == "failed"


@pytest.mark.parametrize(
    ("options", "target"),
    [
        ({"kernel": "step", "grid_qubits": 3}, "fez"),
        ({"kernel": "advection", "method": "v-chain", "grid_qubits": 10}, "fez"),
        ({"grid_qubits": 3}, "all-to-all"),
    ],
)
def test_a_transpiled_circuit_is_run_against_its_logical_one(options, target):
    logical = build_circuit(Case(**options, target=None))
    routed = compiled.transpile_checked(logical, device_of(target), 2, 0)
    assert routed.checked
    places = [k for k, step in enumerate(routed.circuit.data) if step.name == "sx"]
    del routed.circuit.data[places[len(places) // 2]]
    assert "differs" in check_transpiled(logical, routed.circuit).fault.reason


def test_a_transpiler_that_breaks_the_circuit_fails_the_case(monkeypatch):
    exactly = compiled.transpile_exactly
    monkeypatch.setattr(compiled, "transpile_exactly", lambda *a: mutated(exactly(*a), "angle", 0))
    monkeypatch.setattr("gate_mutations.ANGLE_ERROR", 1e-5)
    assert "transpiled circuit is wrong" in measure(Case(kernel="advection", grid_qubits=4)).reason


def test_a_rotation_that_qiskit_would_merge_and_drop_is_kept():
    logical = build_circuit(Case(kernel="step", grid_qubits=2, target=None))
    logical.rz(0.7, 0)
    logical.cz(0, 1)
    logical.rz(-0.7 + 2e-6, 0)
    assert check_transpiled(logical, compiled.transpile_exactly(logical, None, 2, 0)).fault
    assert compiled.transpile_checked(logical, None, 2, 0).checked
