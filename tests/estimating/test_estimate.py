import math
import shlex

import numpy as np
import pytest

from qnr_kernels import Case, NotApplicableError, measure
from qnr_kernels.comparing.gate import compare
from qnr_kernels.comparing.sources import run_of
from qnr_kernels.estimating import configurations, fields
from qnr_kernels.estimating.verdict import verdict
from qnr_kernels.measuring.outcome import Outcome
from qnr_kernels.records.record import Record

LEAVER = 0.3736716844 - 0.0889623157j
QUICK = "--scheme stretched --readout overlap"
RELEASED = """
    schema_version status reason accuracy model seed spin ell potential pulse_width fit_stop scheme
    grid_qubits trotter_slices trotter_order tolerance rotation_method preparation_method command
    sampler_command omega_real omega_imag reference simulated_error grid_error loading_error
    synthesis_error fault_error sampling_error confidence steps circuits shots linear_shots
    total_shots postselection_probability logical_qubits two_qubit_gates toffoli_count
    rotation_count rotation_precision t_per_rotation t_count total_t_count failure_probability
    machine physical_qubits circuit_seconds runtime_seconds classical_grid_qubits classical_error
    classical_seconds quantum_advantage verdict versions commit source_digest input_digest cpu
"""


def reproduced(qnr, command):
    record = qnr(f"{command.removeprefix('qnr ')} --json").json()
    return complex(record["omega_real"], record["omega_imag"])


def test_the_command_gives_the_pick_and_the_released_keys_stay(qnr, quickly, released):
    run = qnr(f"estimate --accuracy 1e-3 --mass 2 {QUICK} --json")
    found = run.json()
    assert found.keys() == released("frequency").keys() >= set(RELEASED.split())
    error = abs(2 * reproduced(qnr, found["command"]) / LEAVER - 1)
    assert error == pytest.approx(found["simulated_error"], rel=1e-3)
    assert error <= found["grid_error"] + found["loading_error"] + 1e-9
    assert (found["sampling"], found["quantum_advantage"]) == ("amplitude", False)
    assert found["classical_error"] <= 1e-3
    assert found["physical_qubits"] is found["runtime_seconds"] is found["machine"] is None
    assert "qnr-kernels[estimate]" in run.err


def test_a_table_is_priced_in_labelled_text(qnr, quickly, tmp_path):
    x = np.arange(-80, 80, 0.2)
    np.savetxt(tmp_path / "my hole.txt", np.c_[x, 0.15 / np.cosh(x / 5) ** 2])
    run = qnr(f"estimate --accuracy 0.03 {QUICK} --sampling shots --potential 'my hole.txt'")
    assert run.code == 0, run.err
    lines = run.out.splitlines()
    command = next(line for line in lines if line.startswith("to reproduce")).split(None, 2)[2]
    assert "my hole.txt" in shlex.split(command)
    exact = (math.sqrt(0.15 * 25 - 0.25) - 0.5j) / 5
    assert abs(reproduced(qnr, command) / exact - 1) < 0.03
    labels = ("simulated", "counted", "estimated", "measured")
    figures = [line for line in lines[6:-1] if any(letter.isdigit() for letter in line)]
    assert len(figures) > 15
    assert all(any(f"({label}" in line for label in labels) for line in figures)
    assert lines[0].startswith("The custom frequency to 0.03 takes an estimated")
    assert "pilot run" in lines[-2]
    assert lines[-1].startswith("No quantum advantage")


def test_an_estimate_is_a_record_that_the_gate_holds(quickly, monkeypatch):
    monkeypatch.setattr(fields, "gates_checked", lambda plan: Outcome({}, warnings=("Unchecked.",)))
    options = {"scheme": "stretched", "readout": "overlap", "sampling": "shots"}
    options |= {"rotation_method": "lookup"}
    record = measure(Case(accuracy=0.05, machine="low-error", grid_qubits=3, **options))
    assert "accuracy=0.05" in record.case_id
    assert record.machine == "low-error"
    assert record.warnings == ["--grid-qubits has no effect on an estimate.", "Unchecked."]
    stored = Record.model_validate_json(record.model_dump_json())
    dearer = stored.model_copy(update={"total_toffoli_count": stored.total_toffoli_count + 1})
    assert not compare(run_of([record]), run_of([stored])).changes
    assert compare(run_of([stored]), run_of([dearer])).regressed
    with pytest.raises(NotApplicableError, match="give an accuracy"):
        measure(Case(machine="low-error"))


def test_a_column_that_a_user_named_reference_still_opens():
    assert Record.model_validate({"case_id": "a", "reference": "Leaver 1985"}).reference


def test_an_accuracy_out_of_reach_is_refused_with_one_that_is_not(qnr, quickly, monkeypatch):
    monkeypatch.setattr(configurations, "_SIZES", [5])
    walk = "estimate --scheme walk --readout overlap --sampling shots"
    line = qnr(f"{walk} --accuracy 1e-3").refusal()
    best = line.partition("the best that can is ")[2].partition(",")[0]
    assert 1e-3 < float(best) < 0.05
    assert qnr(f"{walk} --accuracy {best} --json").json()["grid_qubits"] == 5


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *((f"--accuracy {value}", "between 0 and 1") for value in (0, -1e-3, 1, "nan", "inf")),
        ("", "--accuracy"),
        ("--accuracy 1e-9", "the best that can is 1e-07"),
        ("--accuracy 1e-2 --model zerilli --scheme tortoise", "no scheme"),
        ("--accuracy 1e-2 --scheme wlak", "did you mean 'walk'"),
        ("--accuracy 1e-2 --grid-qubits 5", "--grid-qubits"),
        ("--accuracy 1e-2 --readout field --final-time 1e5 --fit-stop 80", "--final-time 250"),
        ("--accuracy 1e-2 --machine neutral", "did you mean 'neutral-atom'"),
        ("--accuracy 1e-2 --machine missing.toml", "missing.toml"),
        ("--accuracy 1e-2 --sampling amplitud", "did you mean 'amplitude'"),
        ("--accuracy 1e-2 --readout field --sampling amplitude", "--sampling shots"),
        ("--accuracy 1e-2 --model binary-3d --sampling amplitude", "run backward"),
        ("--accuracy 1e-2 --protocol stepwise", "coherent"),
        ("--accuracy 1e-2 --model webb --sampling amplitude", "--sampling shots"),
        ("--accuracy 1e-2 --model webb --readout overlap", "--readout field"),
        ("--accuracy 1e-2 --model webb --scheme paper --protocol coherent", "--protocol stepwise"),
        ("--accuracy 1e-2 --model binary-3d --protocol stepwise", "coherent"),
        ("--accuracy 1e-2 --model binary-3d --readout field", "--readout overlap"),
    ],
)
def test_bad_input_is_refused(qnr, options, cause):
    assert cause in qnr(f"estimate {options}").refusal()


@pytest.mark.parametrize(
    ("quantum", "classical", "advantage"),
    [(1.0, 2.0, True), (2.0, 1.0, False), (None, 0.1, False), (None, 9.0, None), (1.0, None, None)],
)
def test_the_verdict_follows_from_the_times(quantum, classical, advantage):
    assert verdict(10**9, quantum, classical)[0] is advantage
