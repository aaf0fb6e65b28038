"""A rehearsal in Runtime's local mode. That cannot fetch a job by id, so results go to a folder."""

import json
import zlib
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Delay
from qiskit_aer import AerSimulator
from qiskit_aer.noise import LocalNoisePass, NoiseModel, thermal_relaxation_error
from qiskit_aer.noise.device import basic_device_gate_errors, basic_device_readout_errors

from qnr_kernels.cost.targets import Device
from qnr_kernels.device_jobs.runtime.service import CircuitCounts, JobStatus, counts_of, start_job
from qnr_kernels.engines.sampler.patch import Patch
from qnr_kernels.engines.sampler.program import Program
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.files.output import write_file

_MAX_SECONDS = 1800
# Rough times on one core.
_SECONDS_PER_GATE = 1e-4
_SECONDS_PER_GATE_AND_NUMBER = 3e-9
_SECONDS_PER_SHOT = 1e-5
_SMALLEST_STATE = 512


class LocalMode:
    """Runs each job at once, under Aer's noise model of the qubits in use."""

    def __init__(self, device: Device, folder: Path, seed: int) -> None:
        self.device, self._folder, self._seed = device, folder, seed

    def check(self, programs: Sequence[Program], shots: int) -> None:
        seconds = sum(_seconds(program, copies * shots) for program, copies in _repeated(programs))
        if seconds > _MAX_SECONDS:
            raise NotApplicableError(
                f"Runtime's local mode would take about {seconds / 60:,.0f} minutes over this job; "
                "rehearse with fewer grid qubits or shots, or forecast it with qnr evolve "
                "--engine sampler"
            )

    def send(self, programs: Sequence[Program], shots: int, tag: str, max_seconds: int) -> str:
        simulator = AerSimulator(noise_model=_noise_model({p.patch: None for p in programs}))
        # Local mode gives every circuit of a job the same seed, which would correlate their shots.
        number = tag.rpartition("-")[2]
        results: list[CircuitCounts] = []
        for program, copies in _repeated(programs):
            circuit = self._with_idle_noise(program.circuit(self.device.target.num_qubits))
            options = {
                "seed_simulator": zlib.crc32(f"{self._seed} {number} {len(results)}".encode())
            }
            job = start_job(simulator, [circuit], copies * shots, {"simulator": options})
            results += counts_of(job.result(), copies)
        write_file(self._file(tag), json.dumps(results))
        return tag

    def find(self, tag: str) -> str | None:
        return tag if self._file(tag).is_file() else None

    def report(self, job_id: str, tag: str, *, with_results: bool) -> JobStatus:
        try:
            results = [CircuitCounts(*row) for row in json.loads(self._file(job_id).read_text())]
        except (OSError, ValueError, TypeError):
            return JobStatus("unknown")
        return JobStatus("done", results=results if with_results else None)

    def _file(self, job_id: str) -> Path:
        return self._folder / f"{job_id}.json"

    def _with_idle_noise(self, circuit: QuantumCircuit) -> QuantumCircuit:
        def relaxation(delay: Delay, qubits: Sequence[int]) -> Any:
            qubit = self.device.target.qubit_properties[qubits[0]]
            return _relaxation(qubit.t1, qubit.t2, delay.duration * self.device.target.dt)

        return LocalNoisePass(relaxation, op_types=Delay, method="replace")(circuit)


def _repeated(programs: Sequence[Program]) -> list[tuple[Program, int]]:
    """Each circuit, and how many times in a row it comes. Those are simulated together."""
    runs = (list(run) for _, run in groupby(programs, lambda program: program.segments))
    return [(run[0], len(run)) for run in runs]


@cache
def _relaxation(t1: float | None, t2: float | None, seconds: float) -> Any:
    t1 = t1 or float("inf")
    return thermal_relaxation_error(t1, min(t2 or 2 * t1, 2 * t1), seconds).to_instruction()


def _noise_model(patches: Iterable[Patch]) -> NoiseModel:
    gates, readouts = {}, {}
    for patch in patches:
        for name, qubits, error in basic_device_gate_errors(target=patch.target):
            gates[name, tuple(patch.qubits[qubit] for qubit in qubits)] = error
        for (qubit,), error in basic_device_readout_errors(target=patch.target):
            readouts[patch.qubits[qubit]] = error
    model = NoiseModel(["cz", "rz", "sx", "x"])
    for (name, qubits), error in gates.items():
        model.add_quantum_error(error, name, qubits)
    for qubit, error in readouts.items():
        model.add_readout_error(error, [qubit])
    return model


def _seconds(program: Program, shots: int) -> float:
    """Aer runs a density matrix once if it can, and otherwise a statevector for every shot."""
    size = 1 << len(program.patch.qubits)
    midway = any(segment.postselected for segment in program.segments[:-1])
    runs = shots if midway or shots <= size else 1
    numbers = runs * max(size if shots <= size else size**2, _SMALLEST_STATE)
    gates = sum(len(segment.circuit.data) for segment in program.segments)
    per_gate = _SECONDS_PER_GATE + _SECONDS_PER_GATE_AND_NUMBER * numbers
    return gates * per_gate + shots * _SECONDS_PER_SHOT
