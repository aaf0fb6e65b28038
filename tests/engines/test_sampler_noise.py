"""The simulated backends, against Aer's own noise model run through Runtime's local mode."""

from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit
from scipy.stats import chisquare

from qnr_kernels.cost.metrics import Metrics
from qnr_kernels.cost.targets import device
from qnr_kernels.device_jobs.runtime.local import LocalMode
from qnr_kernels.engines.sampler.patch import Patch
from qnr_kernels.engines.sampler.program import Program, Segment
from qnr_kernels.engines.sampler.simulation import backend as simulation
from qnr_kernels.engines.sampler.simulation.backend import SimulatedBackend
from qnr_kernels.measuring.sampled.cost import compiler_for
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case
from qnr_kernels.readouts.tally import Label


@pytest.fixture(scope="module")
def walk():
    case = resolve(Case(engine="sampler", target="fez", grid_qubits=3, max_steps=3))
    sampler = case.sampler
    scripts = sampler.scripts()
    return sampler.round(0, scripts, compiler_for(case, device("fez"))).compile()


@pytest.fixture(scope="module")
def postselecting():
    """Entangled qubits that wait long enough to decay, with one measured midway."""
    target = device("fez").target
    patch = Patch.of(target, sorted(min(target["cz"])))
    circuits = [QuantumCircuit(2, 1), QuantumCircuit(2, 2)]
    for circuit in circuits:
        circuit.sx([0, 1])
        circuit.cz(0, 1)
        circuit.rz(0.7, 1)
        circuit.sx(1)
        circuit.delay(8000, [0, 1])
        circuit.sx(0)
    circuits[0].measure(1, 0)
    circuits[1].measure([1, 0], [0, 1])
    segments = Segment(circuits[0], (1,)), Segment(circuits[1], (), (1, 0))
    return Program(Label("plain"), patch, segments)


def agreement(chances, result):
    """The p-value of a circuit's counts, its discarded shots among them."""
    counts = np.bincount(result.outcomes, result.counts, chances.size)
    if counts.sum() < result.shots:
        counts = np.append(counts, result.shots - counts.sum())
        chances = np.append(chances, 1 - chances.sum())
    return chisquare(counts, chances * result.shots).pvalue


def test_the_density_matrix_matches_local_mode(walk, postselecting, tmp_path):
    service = LocalMode(device("fez"), tmp_path, seed=0)
    noisy, ideal = SimulatedBackend(0, noisy=True), SimulatedBackend(0, noisy=False)
    # The last circuit of the walk is to start from the state that the others leave.
    for program in walk:
        noisy.chances(program)
    for program, shots in ((walk[-1], 30_000), (postselecting, 8000)):
        (result,) = service.report(
            service.send([program], shots, "a-1", 1), "a-1", with_results=True
        ).results
        assert agreement(noisy.chances(program), result) > 1e-3
        assert agreement((noisy.chances(program) + ideal.chances(program)) / 2, result) < 1e-6


def test_copies_in_local_mode_get_shots_of_their_own(postselecting, tmp_path):
    service = LocalMode(device("fez"), tmp_path, seed=0)
    job = service.send([postselecting] * 2, 500, "a-1", 1)
    first, second = service.report(job, "a-1", with_results=True).results
    assert first.shots == second.shots == 500
    assert first.counts != second.counts


def test_trajectories_average_to_the_density_matrix(walk, postselecting, monkeypatch):
    programs = (walk[-1], postselecting)
    exact = [SimulatedBackend(0, noisy=True).chances(program) for program in programs]
    ideal = [SimulatedBackend(0, noisy=False).chances(program) for program in programs]
    monkeypatch.setattr(simulation, "MAX_DENSITY_QUBITS", 0)
    backend = SimulatedBackend(0, noisy=True, trajectories=2000)
    for program, right, noiseless in zip(programs, exact, ideal, strict=True):
        distance = np.linalg.norm(backend.chances(program) - right)
        assert distance < 0.1 * np.linalg.norm(noiseless - right)
    assert backend.trajectories_used == 2000


def test_a_whole_circuit_costs_what_its_segments_do(walk):
    chip, program = device("fez"), walk[-1]
    whole = Metrics.of(program.circuit(chip.target.num_qubits), chip)
    on_patch = replace(chip, target=program.patch.target)
    parts = [Metrics.of(segment.circuit, on_patch) for segment in program.segments]
    assert whole.two_qubit_gates == sum(part.two_qubit_gates for part in parts)
    assert whole.seconds == pytest.approx(sum(part.seconds for part in parts))
    assert whole.log_fidelity == pytest.approx(sum(part.log_fidelity for part in parts))


def test_waiting_costs_fidelity_by_t1_and_t2():
    chip = device("boston")
    first, second = min(chip.target["cz"])
    circuit = QuantumCircuit(chip.target.num_qubits)
    circuit.cz(first, second)
    for _ in range(100):
        circuit.x(first)
    circuit.cz(first, second)
    x, cz = chip.target["x"][first,], chip.target["cz"][first, second]
    waiting = chip.target.qubit_properties[second]
    idle = 100 * x.duration * (1 / waiting.t1 + 2 / min(waiting.t2, 2 * waiting.t1)) / 6
    expected = 100 * np.log(1 - x.error) + 2 * np.log(1 - cz.error) - idle
    assert Metrics.of(circuit, chip).log_fidelity == pytest.approx(expected)
