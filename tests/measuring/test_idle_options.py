"""An option that does nothing gets a warning, and one that does not apply is null."""

import pytest

from qnr_kernels import Case, measure


@pytest.mark.parametrize(
    ("command", "idle"),
    [
        ("evolve --engine classical --scheme spectral --target fez", "scheme target"),
        ("cost advection --rotation-method walsh", "rotation-method"),
        ("cost advection --ell 3 --tolerance 0.01 --shots 5", "ell tolerance shots"),
        ("cost advection --method qft --advection-method ladder", "method"),
        (
            "cost coin --grid-qubits 4 --preparation-method tree --readout overlap",
            "preparation-method readout",
        ),
        ("cost coin --target none --optimization-level 3", "optimization-level"),
        ("cost coin --grid-qubits 4 --ell 3 --tolerance 0.01 --rotation-method walsh", ""),
        ("evolve --engine classical --ell 3 --spacetime", ""),
    ],
)
def test_idle_options_are_named(qnr, command, idle):
    finished = qnr(f"{command} --json")
    named = {warning.split()[0] for warning in finished.json()["warnings"]}
    assert named == {f"--{option}" for option in idle.split()}


def test_the_text_names_an_idle_option_too(qnr):
    finished = qnr("cost advection --grid-qubits 3 --ell 3 --shots 5")
    shown = finished.err + finished.out
    assert "--ell has no effect" in shown
    assert "--shots has no effect" in shown


def test_export_warns_too(qnr):
    finished = qnr("export advection --grid-qubits 3 --rotation-method walsh --out a.qasm")
    assert finished.code == 0
    assert "--rotation-method has no effect" in finished.err


def test_what_does_not_apply_is_null_and_gives_the_case_back():
    record = measure(Case(grid_qubits=6, target=None))
    unused = ("trajectories", "repeats", "noise", "zne", "shots", "late_time", "signs")
    assert [getattr(record, option) for option in unused] == [None] * len(unused)
    again = measure(Case(**{option: getattr(record, option) for option in Case.model_fields}))
    assert (again.omega_real, again.two_qubit_gates) == (record.omega_real, record.two_qubit_gates)
