"""cost, evolve, export and list, as a user runs them."""

import getpass
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from qiskit import qasm3, qpy
from qiskit.quantum_info import Operator


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cost advektion", "did you mean 'advection'"),
        ("cost advection --method qtf", "did you mean 'qft'"),
        ("cost advection --method tuned", "has no method"),
        ("cost step --target fes", "did you mean 'fez'"),
        ("cost step --grid-qubits 31", "30"),
        ("cost step --grid-qubits 0", "grid_qubits"),
        ("cost step --grid-qubits many", "--grid-qubits"),
        ("cost step --trotter-order 3 --scheme spectral", "trotter_order"),
        ("cost step --trotter-slices 2", "--scheme spectral"),
        ("cost step --tolerance nan", "finite"),
        ("cost coin --grid-qubits 24 --target fez", "past the limit"),
        ("evolve --model kerr", "unknown model"),
        ("evolve --grid-qubits 25", "limit"),
        ("evolve --ell 1", "below the spin"),
        ("evolve --model zerilli --spin 1", "spin 2"),
        ("evolve --model poschl-teller --ell 3", "does not apply"),
        ("evolve --model poschl-teller --barrier-height -1", "bound state"),
        ("evolve --amplitude 0", "nothing to evolve"),
        ("evolve --final-time 200", "--domain-start"),
        ("evolve --observer 55", "wraps round"),
        ("evolve --domain-stop 30", "wraps round"),
        ("evolve --observer 100", "outside the domain"),
        ("evolve --grid-qbits 5", "--grid-qubits"),
        ("export advection --out a.txt", ".qpy"),
        ("export evolution --grid-qubits 16 --out a.qpy", "past the limit"),
        ("export advection --out taken/a.qpy", "cannot write"),
        ("evolve --signal taken/a.csv", "cannot write"),
        ("evolve --signal .", "it is a folder"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_bad_input_gets_one_line(qnr, line, cause):
    Path("taken").touch()
    assert cause in qnr(line).refusal()


def test_the_fix_named_for_wrapping_round_works(qnr):
    fix = qnr("evolve --final-time 130").refusal().split("use ")[1].split(",")[0]
    record = qnr(f"evolve --final-time 130 --grid-qubits 10 {fix} --json").json()
    assert record["error_vs_leaver"] < 3e-4


def test_a_record_is_null_where_nothing_was_measured(qnr):
    finished = qnr("cost advection --json")
    record = finished.json()
    assert (record["counted"], record["two_qubit_gates"]) == (
        "transpiled",
        record["gate_counts"]["cz"],
    )
    assert record["two_qubit_gates"] <= 57
    for field in ("omega_real", "circuit_seconds", "qpu_seconds_measured", "simulate_seconds"):
        assert record[field] is None
    for private in (str(Path.home()), sys.prefix, f'"{socket.gethostname()}"', getpass.getuser()):
        assert private not in finished.out


def test_a_long_evolution_is_costed_from_its_parts(qnr):
    record = qnr("cost evolution --grid-qubits 7 --target fez --json").json()
    assert record["counted"] == "composed"
    assert record["two_qubit_gates"] > 97 * 128
    running = 8000 * (250e-6 + record["circuit_seconds"])
    assert record["qpu_seconds_estimated"] == pytest.approx(2 + running)


def test_thirty_grid_qubits_are_counted_by_formula(qnr):
    record = qnr("cost evolution --grid-qubits 30 --json").json()
    assert record["counted"] == "formula"
    assert record["rotation_count"] > record["steps"] * 2**30


def test_the_signal_file(qnr):
    assert "Leaver" in qnr("evolve --grid-qubits 7 --signal out/s.csv").out
    assert Path("out/s.csv").read_text().startswith("t,real,imag\n")
    time, real, imaginary = np.loadtxt("out/s.csv", delimiter=",", skiprows=1).T
    assert real[0] == pytest.approx(np.exp(-((4 / 2.5) ** 2)))
    assert np.allclose(np.diff(time), 112 / 128)
    assert not imaginary.any()


def test_exports_open_in_qiskit(qnr):
    for name in ("a.qpy", "a.qasm"):
        assert qnr(f"export advection --method qft --grid-qubits 3 --out {name}").code == 0
    with Path("a.qpy").open("rb") as file:
        (circuit,) = qpy.load(file)
    assert [(register.name, register.size) for register in circuit.qregs] == [
        ("grid", 3),
        ("coin", 1),
    ]
    up = np.roll(np.eye(8), 1, axis=0)
    expected = Operator(np.kron(np.diag([1, 0]), up.T) + np.kron(np.diag([0, 1]), up))
    assert Operator(circuit) == expected
    assert Operator(qasm3.load("a.qasm")) == expected


@pytest.mark.parametrize("kernel", ["step", "advection --method cascade", "preparation"])
def test_openqasm_keeps_the_global_phase(qnr, kernel):
    for name in ("a.qpy", "a.qasm"):
        qnr(f"export {kernel} --grid-qubits 4 --out {name}")
    with Path("a.qpy").open("rb") as file:
        assert Operator(qasm3.load("a.qasm")) == Operator(qpy.load(file)[0])


def test_an_export_says_where_its_qubits_are_and_what_it_leaves_out(qnr):
    line = "export evolution --model webb --scheme paper --grid-qubits 2 --target fez"
    finished = qnr(f"{line} --out a.qasm --json")
    assert "first of 4 circuits" in finished.err
    for bit, place in enumerate(finished.json()["qubits_at_end"]["grid"]):
        assert f"readout[{bit}] = measure ${place};" in Path("a.qasm").read_text()


@pytest.mark.parametrize("moved", ["--observer 50", "--pulse-centre -20", "--pulse-width 5"])
def test_the_fit_waits_for_the_ringing(qnr, moved):
    line = f"evolve {moved} --grid-qubits 10 --domain-start -70 --domain-stop 120 --json"
    assert qnr(line).json()["error_vs_leaver"] < 1e-3


def test_a_coarse_classical_grids_ripple_is_not_taken_for_the_mode(qnr):
    assert qnr("evolve --engine classical --grid-qubits 6 --json").json()["error_vs_leaver"] < 1e-2


@pytest.mark.parametrize("target", ["all-to-all", "boston"])
def test_an_export_is_the_circuit_that_was_costed(qnr, target):
    options = f"step --grid-qubits 4 --target {target}"
    qnr(f"export {options} --out s.qasm")
    record = qnr(f"cost {options} --json").json()
    assert qasm3.load("s.qasm").count_ops() == record["gate_counts"]


def test_list_names_everything(qnr):
    text = qnr("list").out
    for name in ("u2-coin", "v-chain", "zerilli", "spectral", "pittsburgh", "quick", "lapse"):
        assert name in text


def test_help_imports_nothing_slow():
    code = "import sys, qnr_kernels.cli.app; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert {"numpy", "qiskit", "pandas", "numba"}.isdisjoint(loaded.stdout.split())
