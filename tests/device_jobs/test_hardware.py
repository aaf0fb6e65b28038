"""qnr hardware, against the stand-in for IBM's service."""

import json
from pathlib import Path

import numpy as np
import pytest
import qiskit_ibm_runtime
from qiskit_ibm_runtime import exceptions

from qnr_kernels.checking.gates import Verdict
from qnr_kernels.cost import compiled, qpu_time
from qnr_kernels.cost.targets import device
from qnr_kernels.device_jobs.ledger import LEDGER_VERSION, Ledger, locked, read_ledger
from qnr_kernels.measuring import checked
from qnr_kernels.records.store import read_records

TOKEN = "made-up-token-0123456789"
CIRCUITS = "--shots 2000 --method paper --advection-method qft"
RUN = f"--grid-qubits 2 --max-steps 2 {CIRCUITS}"
SUBMIT = "hardware submit --out run --real-device --json --budget"


class Killed(BaseException):
    """Stands for a kill: nothing in the product catches it."""


def test_plan_warns_of_noise(qnr):
    hopeless = qnr("hardware plan --grid-qubits 5 --protocol stepwise --method paper")
    assert "will be noise" in hopeless.err
    assert "QPU time" in hopeless.out
    assert qnr(f"hardware plan {RUN} --json").json()["warnings"] == []


def test_an_overlap_run_is_sent_as_planned(qnr, ibm):
    options = "--readout overlap --echo --grid-qubits 3 --max-steps 4 --shots"
    few = qnr(f"hardware plan {options} 10")
    assert "late signal" in few.err
    assert "signs" not in few.out

    planned = qnr(f"hardware plan {options} 10000 --json").json()
    assert not any("shot noise" in warning for warning in planned["warnings"])
    ibm.measure = lambda circuits, shots: [{"readout": np.zeros((shots, 1), bool)}] * len(circuits)
    qnr(f"{SUBMIT} 200 {options} 10000").json()
    assert len(ibm.sent["job1"].program.items) == planned["circuits_sent"] > planned["circuits"]
    ibm.finish()
    record = qnr("hardware collect run --json").json()
    for field in ("circuits", "total_shots", "two_qubit_gates", "qpu_seconds_estimated"):
        assert record[field] == pytest.approx(planned[field])
    assert not any("no effect" in warning for warning in record["warnings"])


def test_a_rehearsal_agrees_with_the_forecast(qnr):
    assert qnr(f"hardware submit --out run {RUN} --json").json()["rounds_done"] == 1
    record = qnr("hardware collect run --json").json()
    forecast = qnr(f"evolve --engine sampler --target boston {RUN} --json").json()
    assert (record["data_source"], record["qpu_seconds_measured"]) == ("noise-model", None)
    assert record["two_qubit_gates"] == forecast["two_qubit_gates"]
    assert "rehearsal" in qnr(f"{SUBMIT} 100").refusal()


def test_a_device_run_from_submit_to_report(qnr, ibm):
    problem = "--grid-qubits 3 --final-time 30"
    assert qnr(f"{SUBMIT} 100 {problem} {CIRCUITS}").json()["jobs"][0]["state"] == "queued"
    target = device("boston").target
    for circuit in (item.circuit for item in ibm.sent["job1"].program.items):
        for step in circuit.data:
            qubits = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
            assert step.name == "barrier" or target.instruction_supported(step.name, qubits)
    assert qnr("hardware collect run").code == 1
    assert qnr(f"{SUBMIT} 100").code == 0

    ibm.finish(seconds=None)
    assert qnr("hardware collect run --json").json()["qpu_seconds_measured"] is None
    ibm.finish(seconds=4)
    assert "measured on a device" in qnr("hardware collect run").out
    (record,) = read_records("run")
    assert (record.data_source, record.qpu_seconds_measured) == ("device", 4)
    assert qnr("hardware status run --json").json()["qpu_seconds_committed"] == 4
    assert (record.gates_checked, record.transpiled_checked) == ("whole", True)
    assert record.job_ids == list(ibm.sent) == ["job1"]
    exact = qnr(f"evolve {problem} --json").json()["signal_real"]
    assert record.signal_real == pytest.approx(exact, abs=0.15 * max(map(abs, exact)))


def test_wrong_logical_gates_are_not_paid_for(qnr, ibm, monkeypatch):
    monkeypatch.setattr(checked, "check", lambda kernel, seed: Verdict(None, "the coin is wrong"))
    for line in (f"hardware plan {RUN}", f"{SUBMIT} 100 {RUN}"):
        shown = qnr(line)
        assert (shown.code, "the coin is wrong" in shown.err) == (1, True)
    assert not ibm.sent


def test_wrong_transpiled_gates_are_not_paid_for(qnr, ibm, monkeypatch):
    def spoilt(*arguments, transpile=compiled.transpile_exactly):
        circuit = transpile(*arguments).copy()
        del circuit.data[[step.name for step in circuit.data].index("cz")]
        return circuit

    monkeypatch.setattr(compiled, "transpile_exactly", spoilt)
    assert qnr(f"{SUBMIT} 100 {RUN}").code == 1
    assert not ibm.sent


def test_a_stepwise_run_resumes_at_its_step(qnr, ibm):
    qnr(f"{SUBMIT} 100 {RUN} --protocol stepwise").json()
    ibm.finish()
    assert "submit" in qnr("hardware status run --json").json()["next"]
    assert qnr("hardware collect run").code == 1
    assert len(ibm.sent) == 1
    assert [job["round"] for job in qnr(f"{SUBMIT} 100").json()["jobs"]] == [0, 1]
    ibm.finish()
    assert qnr("hardware collect run --json").json()["qpu_seconds_measured"] == 6


def test_wait_carries_a_stepwise_run_to_its_end(qnr, ibm, monkeypatch):
    monkeypatch.setattr("qnr_kernels.device_jobs.sender._POLL_SECONDS", 0)
    polled = ibm.job_get
    monkeypatch.setattr(ibm, "job_get", lambda job_id: (polled(job_id), ibm.finish())[0])
    assert qnr(f"{SUBMIT} 100 {RUN} --protocol stepwise --wait").json()["rounds_done"] == 2


def test_a_kill_at_any_write_neither_loses_a_job_nor_pays_twice(qnr, ibm, monkeypatch):
    save, point, survived = Ledger.save, 0, False
    while not survived:
        point, writes = point + 1, []
        ibm.sent.clear()

        def dying(ledger, folder, point=point, writes=writes):
            writes.append(folder)
            if len(writes) == point:
                raise Killed
            save(ledger, folder)

        command = f"hardware submit --out run{point} --real-device --budget 50 {RUN}"
        monkeypatch.setattr(Ledger, "save", dying)
        try:
            survived = qnr(command).code == 0
        except Killed:
            assert qnr(command).code == 0
        monkeypatch.setattr(Ledger, "save", save)
        ibm.finish()
        assert (
            qnr(f"hardware collect run{point} --json").json()["job_ids"]
            == list(ibm.sent)
            == ["job1"]
        )
    assert point > 3


def test_a_job_that_may_not_have_arrived_is_sent_again_only_on_request(qnr, ibm):
    ibm.before_sending = Killed
    with pytest.raises(Killed):
        qnr(f"{SUBMIT} 6 {RUN}")
    ibm.before_sending = None
    assert "no job with its tag" in qnr(f"{SUBMIT} 6").err
    assert not ibm.sent
    # It may yet turn up and be charged, so its share of the budget stays held.
    assert "the budget leaves 0" in qnr(f"{SUBMIT} 6 --retry").refusal()
    assert qnr(f"{SUBMIT} 12 --retry").code == 0
    assert len(ibm.sent) == 1


def test_a_job_that_timed_out_gets_longer_when_retried(qnr, ibm):
    qnr(f"{SUBMIT} 100 {RUN}").json()
    ibm.finish(status="Cancelled", reason="Ran too long", reason_code=1305)
    qnr(f"{SUBMIT} 100 --retry").json()
    first, second = (job.options["max_execution_time"] for job in ibm.sent.values())
    assert second == 2 * first


def test_results_of_a_retired_device_can_be_collected(qnr, ibm, monkeypatch):
    qnr(f"{SUBMIT} 100 {RUN}").json()
    ibm.finish()
    monkeypatch.setattr(ibm, "backend", None)
    assert qnr("hardware collect run --json").json()["data_source"] == "device"


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"status": "Failed", "reason": f"bad key {TOKEN}", "reason_code": 9}, "failed (.*bad key"),
        ({"status": "Cancelled"}, "was cancelled"),
        ({"status": "Cancelled", "reason": "Ran too long", "reason_code": 1305}, "was stopped"),
        (None, "is not known"),
    ],
)
def test_each_bad_ending_has_its_message(qnr, ibm, state, words):
    qnr(f"{SUBMIT} 100 {RUN}").json()
    if state is None:
        ibm.sent["job1"] = None
    else:
        ibm.finish(**state)
    shown = qnr(f"{SUBMIT} 100")
    assert shown.code == 1
    assert all(part in shown.err for part in words.split(".*"))
    assert TOKEN not in shown.out + shown.err + Path("run/ledger.json").read_text()
    assert len(ibm.sent) == 1
    qnr(f"{SUBMIT} 100 --retry").json()
    ibm.finish()
    # The failed job was paid for too, and what a lost one cost is not known.
    assert qnr("hardware collect run --json").json()["qpu_seconds_measured"] == (state and 6)


def test_the_budget_covers_the_whole_run(qnr, ibm):
    stepwise = f"{RUN} --protocol stepwise"
    assert "--budget 6" in qnr(f"{SUBMIT} 5 {stepwise}").refusal()
    assert not ibm.sent
    qnr(f"{SUBMIT} 8 {stepwise}").json()
    assert ibm.sent["job1"].options["max_execution_time"] == 4
    ibm.finish(seconds=6)
    assert "--budget 9" in qnr(f"{SUBMIT} 8").refusal()
    assert len(ibm.sent) == 1


def test_jobs_are_split_to_the_limits_and_share_the_budget(qnr, ibm, monkeypatch):
    monkeypatch.setattr(qpu_time, "MAX_EXECUTIONS_PER_JOB", 1500)
    qnr(f"{SUBMIT} 10 {RUN}").json()
    assert [job.program.shots for job in ibm.sent.values()] == [667, 667, 666]
    assert sum(job.options["max_execution_time"] for job in ibm.sent.values()) <= 10
    ibm.finish()
    assert qnr("hardware collect run --json").json()["total_shots"] == 4000


def test_the_token_reaches_no_message_or_file(qnr, ibm, monkeypatch):
    ibm.after_sending = exceptions.IBMRuntimeError(f"401 for {TOKEN} in crn:v1:bluemix:a/42::")
    shown = [qnr(f"{SUBMIT} 100 {RUN}")]
    assert "cannot send a job" in shown[0].refusal()
    ibm.finish()
    shown += [qnr("hardware status run"), qnr("hardware collect run --json")]
    assert shown[-1].json()["job_ids"] == ["job1"]

    def invalid():
        raise exceptions.IBMAccountError(f"Invalid token {TOKEN}")

    monkeypatch.setattr(qiskit_ibm_runtime, "QiskitRuntimeService", invalid)
    shown.append(qnr(f"hardware submit --out other --real-device --budget 100 {RUN}"))
    assert "cannot sign in" in shown[-1].refusal()
    files = [path.read_text() for path in Path().rglob("*") if path.is_file()]
    for text in [*files, *(finished.out + finished.err for finished in shown)]:
        assert TOKEN not in text
        assert "bluemix" not in text


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("hardware submit --out run --real-device", "needs --budget"),
        ("hardware submit --out run --real-device --budget nan", "positive number"),
        ("hardware submit --out run --real-device --budget 9 --target all-to-all", "a device"),
        ("hardware plan --grid-qubits 11", "only noise"),
        ("hardware status run", "no ledger"),
        ("hardware collect run", "no ledger"),
    ],
)
def test_refusals(qnr, line, words):
    assert words in qnr(line).refusal()
    assert not Path("run").exists()


def test_a_ledger_is_guarded(qnr, ibm):
    qnr(f"{SUBMIT} 100 {RUN}").json()
    assert "other options" in qnr(f"{SUBMIT} 100 {RUN} --seed 1").refusal()
    assert "other options" in qnr(f"{SUBMIT} 100 --target boston --grid-qubits 4").refusal()
    assert "--real-device" in qnr("hardware submit --out run").refusal()
    with locked(Path("run")):
        assert "another qnr hardware" in qnr(f"{SUBMIT} 100").refusal()
        assert qnr("hardware status run").code == 0
    newer = json.dumps(
        read_ledger(Path("run")).model_dump() | {"ledger_version": LEDGER_VERSION + 1}
    )
    for text, words in ((newer, "upgrade"), (newer[:50], "damaged")):
        Path("run/ledger.json").write_text(text)
        assert words in qnr(f"{SUBMIT} 100 {RUN}").refusal()
        assert Path("run/ledger.json").read_text() == text
    assert len(ibm.sent) == 1
