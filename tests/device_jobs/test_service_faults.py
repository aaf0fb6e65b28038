"""What IBM's service may do to a run: refuse, forbid, fail, leave gaps and overcharge."""

import copy
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import qiskit_ibm_runtime
from qiskit.transpiler import InstructionProperties
from qiskit_ibm_runtime import exceptions
from qiskit_ibm_runtime.api.exceptions import RequestsApiError

from qnr_kernels.cost import qpu_time
from qnr_kernels.cost.targets import device
from qnr_kernels.device_jobs import books
from qnr_kernels.device_jobs.ledger import read_ledger

RUN = "--grid-qubits 2 --max-steps 2 --shots 2000 --method paper --advection-method qft"
SUBMIT = "hardware submit --out run --real-device --json --budget"
CRN = "crn:v1:bluemix:public:quantum-computing:a/42::"


def wrapped(status, text="no"):
    """An HTTP error as the client passes it on."""
    error = exceptions.IBMRuntimeError(f"Failed to run program: {text} for {CRN}")
    error.__context__ = RequestsApiError(text, status)
    return error


@pytest.mark.parametrize(
    "refusal",
    [
        wrapped(400),
        exceptions.IBMRuntimeError("Failed to run program: '403 Client Error: Forbidden'"),
        exceptions.IBMNotAuthorizedError("expired"),
    ],
)
def test_a_refused_job_holds_no_budget_and_the_same_command_sends_it(qnr, ibm, refusal):
    ibm.before_sending = refusal
    message = qnr(f"{SUBMIT} 4 {RUN}").refusal()
    assert "the same command" in message
    assert "bluemix" not in message + Path("run/ledger.json").read_text()
    assert qnr("hardware status run --json").json()["qpu_seconds_committed"] == 0
    ibm.before_sending = None
    assert qnr(f"{SUBMIT} 4 {RUN}").code == 0
    ibm.finish()
    record = qnr("hardware collect run --json").json()
    assert (record["job_ids"], record["qpu_seconds_measured"]) == (["job1"], 3)


def test_a_job_that_arrived_before_its_repeat_was_refused_is_not_sent_twice(qnr, ibm):
    ibm.after_sending = wrapped(429)
    qnr(f"{SUBMIT} 100 {RUN}").refusal()
    assert qnr(f"{SUBMIT} 100").json()["jobs"][0]["job_id"] == "job1"
    assert len(ibm.sent) == 1


def test_a_job_that_never_arrived_frees_its_budget_in_time(qnr, ibm, monkeypatch):
    ibm.before_sending = wrapped(502)
    assert "may have arrived" in qnr(f"{SUBMIT} 4 {RUN}").refusal()
    ibm.before_sending = None
    assert "10 minutes" in qnr(f"{SUBMIT} 4 --retry").refusal()
    later = time.time() + 601
    monkeypatch.setattr(books.time, "time", lambda: later)
    ibm.failing["second"] = wrapped(500)
    assert "the budget leaves 0" in qnr(f"{SUBMIT} 4 --retry").err
    ibm.failing.clear()
    assert qnr(f"{SUBMIT} 4 --retry").json()["qpu_seconds_committed"] == 4
    assert len(ibm.sent) == 1


@pytest.mark.parametrize("instance", ["first", "third"])
def test_an_unrelated_instance_that_forbids_us_stops_nothing(qnr, ibm, instance):
    ibm.before_sending = wrapped(502)
    qnr(f"{SUBMIT} 100 {RUN}").refusal()
    ibm.before_sending, ibm.failing[instance] = None, RequestsApiError(f"not for {CRN}", 403)
    qnr(f"{SUBMIT} 100 --retry").json()
    ibm.finish()
    assert qnr("hardware status run --json").json()["rounds_done"] == 1
    assert qnr("hardware collect run --json").json()["job_ids"] == ["job1"]


def test_counts_in_the_ledger_need_no_answer_from_ibm(qnr, ibm, monkeypatch):
    qnr(f"{SUBMIT} 100 {RUN}").json()
    ibm.finish(seconds=None)
    ibm.failing["second"] = wrapped(500)
    assert "cannot read job job1" in qnr("hardware collect run").refusal()
    ibm.failing.clear()
    qnr("hardware status run --json").json()
    ibm.failing["second"] = wrapped(500)
    shown = qnr("hardware status run")
    assert (shown.code, "Warning: cannot read job job1" in shown.err) == (0, True)
    monkeypatch.setattr(qiskit_ibm_runtime, "QiskitRuntimeService", None)
    assert qnr("hardware collect run --json").json()["qpu_seconds_measured"] is None


@pytest.mark.parametrize("answer", [RequestsApiError(f"maintenance of {CRN}"), None])
def test_a_calibration_that_cannot_be_read_gets_one_line(qnr, ibm, monkeypatch, answer):
    def properties():
        if answer:
            raise answer

    backend = ibm.backend("ibm_boston")
    backend.properties = properties
    monkeypatch.setattr(ibm, "backend", lambda name: backend)
    message = qnr(f"{SUBMIT} 100 {RUN}").refusal()
    assert "cannot read the calibration of ibm_boston" in message
    assert "bluemix" not in message
    assert not ibm.sent


def uses(job):
    """How often each instruction acts on each tuple of qubits."""
    return Counter(
        (step.name, tuple(item.circuit.find_bit(qubit).index for qubit in step.qubits))
        for item in job.program.items
        for step in item.circuit.data
    )


def test_couplers_without_a_calibration_are_not_used(qnr, ibm, monkeypatch):
    qnr(f"hardware submit --out whole --real-device --budget 100 {RUN} --json").json()
    used = sorted({tuple(sorted(on)) for name, on in uses(ibm.sent["job1"]) if name == "cz"})
    gaps = [None, InstructionProperties(duration=7e-8), InstructionProperties(error=1e-3)]
    backend = ibm.backend("ibm_boston")
    backend._target = copy.deepcopy(device("boston").backend.target)
    for pair, gap in zip(used[:3], gaps, strict=True):
        for on in {pair, pair[::-1]} & backend.target["cz"].keys():
            backend.target.update_instruction_properties("cz", on, gap)
    monkeypatch.setattr(ibm, "backend", lambda name: backend)
    qnr(f"{SUBMIT} 100 {RUN}").json()
    assert not {tuple(sorted(on)) for _, on in uses(ibm.sent["job2"])} & set(used[:3])


def control_instructions(job):
    """On the busiest qubit, by IBM's table."""
    weights, total = {"rz": 1, "delay": 1, "sx": 2, "x": 2, "cz": 5, "measure": 10}, Counter()
    for (name, qubits), count in uses(job).items():
        total.update(dict.fromkeys(qubits, count * weights.get(name, 0)))
    return max(total.values()) + 50 * len(job.program.items)


def test_a_round_too_large_for_one_job_is_split_by_circuits(qnr, ibm, monkeypatch):
    run = f"{RUN} --zne --readout-mitigation"
    qnr(f"hardware submit --out whole --real-device --budget 100 {run} --json").json()
    ibm.finish()
    whole = qnr("hardware collect whole --json").json()
    size = control_instructions(ibm.sent.pop("job1"))

    for limit, count in ((size, 1), (size - 1, 2)):
        monkeypatch.setattr(qpu_time, "MAX_CONTROL_INSTRUCTIONS", limit)
        assert qnr(f"hardware plan {run} --json").json()["jobs"] == count
    monkeypatch.setattr(qpu_time, "MAX_CONTROL_INSTRUCTIONS", size // 2)
    count = len(qnr(f"{SUBMIT} 100 {run}").json()["jobs"])
    assert max(map(control_instructions, ibm.sent.values())) <= size // 2

    # Only the circuits of the job that fails are sent again.
    ibm.sent["job2"].state = {"status": "Cancelled"}
    ibm.finish()
    assert qnr("hardware collect run").code == 1
    qnr(f"{SUBMIT} 100 --retry").json()
    assert [uses(job) for job in ibm.sent.values()][count:] == [uses(ibm.sent["job2"])]
    ibm.finish()
    split = qnr("hardware collect run --json").json()
    for field in ("circuits", "total_shots", "two_qubit_gates", "fidelity_estimated"):
        assert split[field] == whole[field]
    scale = max(map(abs, whole["signal_real"]))
    assert split["signal_real"] == pytest.approx(whole["signal_real"], abs=0.4 * scale)


def test_a_circuit_too_large_for_any_job_is_refused(qnr, ibm, monkeypatch):
    monkeypatch.setitem(qpu_time.MAX_GATES, "cz", 10)
    assert "cz gates, past IBM's limit of 10" in qnr(f"{SUBMIT} 100 {RUN}").refusal()
    assert not ibm.sent


def test_a_charge_past_the_budget_is_told(qnr, ibm):
    qnr(f"{SUBMIT} 4 {RUN}").json()
    ibm.finish(seconds=7)
    for command in ("status", "collect"):
        shown = qnr(f"hardware {command} run")
        assert (shown.code, "7.0 QPU seconds, past the budget of 4" in shown.err) == (0, True)


def test_the_clients_decoding_keeps_the_order_of_bits_and_circuits(qnr, ibm):
    def measure(circuits, shots):
        """Circuit k sets bit k in all shots, and the last bit in a quarter of them."""
        bits = np.zeros((len(circuits), shots, 5), dtype=bool)
        bits[:, ::4, -1] = True
        for k in range(len(circuits)):
            bits[k, :, k] = True
        return [{"readout": table} for table in bits]

    ibm.measure = measure
    qnr(f"{SUBMIT} 100 {RUN}").json()
    ibm.finish()
    qnr("hardware status run --json").json()
    (job,) = read_ledger(Path("run")).jobs
    assert job.results == [(2000, [1, 17], [1500, 500]), (2000, [2, 18], [1500, 500])]
