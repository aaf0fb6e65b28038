"""A stand-in for IBM's service.

The installed client's SamplerV2, RuntimeJobV2 and result decoders do their real work. Only the
service and the HTTP client under them are replaced.
"""

import copy
import socket
from dataclasses import dataclass, field
from functools import cache

import pytest
import qiskit_ibm_runtime
from ibm_quantum_schemas.common.tensor import CompressedTensorModel
from ibm_quantum_schemas.executor.version_2_0 import QuantumProgramResultModel
from qiskit import qasm2
from qiskit_aer.primitives import SamplerV2 as AerSampler
from qiskit_ibm_runtime import RuntimeJobV2, exceptions
from qiskit_ibm_runtime.executor import executor
from qiskit_ibm_runtime.executor_sampler import sampler

from qnr_kernels.cost import compiled
from qnr_kernels.cost.targets import device
from qnr_kernels.cost.transpile import transpile_exactly


@dataclass
class Sent:
    options: dict
    program: object
    state: dict = field(default_factory=lambda: {"status": "Queued"})
    usage: dict = field(default_factory=lambda: {"status": "pending", "qpu_charge_time_seconds": 0})


@cache
def _calibration(name):
    """A snapshot would parse it again for each call."""
    return device(name.removeprefix("ibm_")).backend.properties()


class Service:
    is_local = False
    token = "made-up-token-0123456789"

    def __init__(self):
        self.sent, self.before_sending, self.after_sending = {}, None, None
        self.failing, self.active = {}, "second"
        """The error that each instance answers with, and the one that the client used last."""
        self.measure = self.simulate

    def active_account(self):
        return {"token": self.token}

    def instances(self):
        return [{"crn": "first"}, {"crn": "second"}, {"crn": "third"}]

    def backend(self, name):
        backend = copy.copy(device(name.removeprefix("ibm_")).backend)
        backend._instance = "second"
        backend.properties = lambda: _calibration(name)
        return backend

    def _run(self, program_id, options, inputs, calibration_id, dry_run):
        self.active = "second"
        if self.before_sending:
            raise self.before_sending
        converter = executor.QUANTUM_PROGRAM_PARAMS_CONVERTERS[inputs["schema_version"]]
        program, _ = converter.decoder(converter.model.model_validate(inputs))
        job_id = f"job{len(self.sent) + 1}"
        self.sent[job_id] = Sent(options, program)
        if self.after_sending:
            raise self.after_sending
        return self.job(job_id)

    def job(self, job_id):
        if self.active in self.failing:
            raise self.failing[self.active]
        if self.sent.get(job_id) is None:
            raise exceptions.RuntimeJobNotFound(f"Job not found: {job_id}")
        return RuntimeJobV2(None, self, job_id, "executor", self)

    def jobs(self, job_tags, instance):
        self.active = instance
        if instance in self.failing:
            raise self.failing[instance]
        tagged = [key for key, job in self.sent.items() if job.options["job_tags"] == job_tags]
        return [self.job(key) for key in tagged if instance == "second"]

    def job_get(self, job_id):
        return {"state": self.sent[job_id].state}

    def job_metadata(self, job_id):
        return {"usage": self.sent[job_id].usage}

    def job_results(self, job_id):
        """The JSON that IBM sends: for each register, an array of shots by bits."""
        program = self.sent[job_id].program
        registers = self.measure([item.circuit for item in program.items], program.shots)
        tensors = [
            {name: CompressedTensorModel.from_numpy(bits) for name, bits in item.items()}
            for item in registers
        ]
        return QuantumProgramResultModel(
            data=[{"results": item, "metadata": {}} for item in tensors],
            metadata={"chunk_timing": []},
            passthrough_data=program.passthrough_data,
            semantic_role=program._semantic_role,
        ).model_dump_json()

    def simulate(self, circuits, shots):
        result = AerSampler(seed=len(self.sent)).run(circuits, shots=shots).result()
        return [{k: bits.to_bool_array("little") for k, bits in pub.data.items()} for pub in result]

    def finish(self, seconds=3, **state):
        for job in self.sent.values():
            if job is not None and job.state["status"] == "Queued":
                job.state = state or {"status": "Completed"}
            if job is not None and seconds is not None and job.usage["status"] == "pending":
                job.usage = {"status": "complete", "qpu_charge_time_seconds": seconds}


@pytest.fixture(autouse=True)
def no_way_out(monkeypatch):
    def forbidden(*_arguments, **_options):
        pytest.fail("this must not reach IBM")

    monkeypatch.setattr(qiskit_ibm_runtime, "QiskitRuntimeService", forbidden)
    monkeypatch.setattr(socket.socket, "connect", forbidden)


_TRANSPILED = {}


def _transpile_once(circuit, chip, *settings):
    key = (qasm2.dumps(circuit), frozenset(chip.target["cz"]), *settings)
    if key not in _TRANSPILED:
        _TRANSPILED[key] = transpile_exactly(circuit, chip, *settings)
    return _TRANSPILED[key]


@pytest.fixture
def ibm(monkeypatch):
    service = Service()
    monkeypatch.setattr(qiskit_ibm_runtime, "QiskitRuntimeService", lambda: service)
    for module in (sampler, executor):
        monkeypatch.setattr(module, "get_mode_service_backend", lambda mode: (None, service, mode))
    # Searching a whole chip takes most of the time, and never differs.
    monkeypatch.setattr(compiled, "transpile_exactly", _transpile_once)
    return service
