"""Records of sampler runs."""

import numpy as np
import pytest

from qnr_kernels.cost.qpu_time import MAX_EXECUTIONS_PER_JOB, Workload
from qnr_kernels.cost.targets import device
from qnr_kernels.measuring.measure import measure
from qnr_kernels.measuring.sampled.cost import compiler_for
from qnr_kernels.measuring.sampled.run import sampled
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case
from qnr_kernels.readouts.tally import Tally
from qnr_kernels.sweeping.definition import load_study

SAMPLER = "evolve --engine sampler --json"


def test_ideal_shots_hear_the_fundamental(qnr):
    record = qnr(f"{SAMPLER} --shots 1000000 --grid-qubits 6 --advection-method qft").json()
    assert (record["data_source"], record["signs"]) == ("ideal", "interference")
    assert record["error_vs_leaver"] < 0.05
    assert 0 < record["omega_uncertainty"] < 0.02
    assert (record["circuits"], record["total_shots"]) == (48, 48_000_000)
    assert record["qpu_seconds_estimated"] is record["fidelity_estimated"] is None


class Mixed:
    """A device whose state has decayed, at some rate, from one outcome to the fully mixed one."""

    def __init__(self, seed, bits, survival):
        self.rng, self.bits, self.survival = np.random.default_rng(seed), bits, survival

    def run(self, batch):
        return [self.tally(label, batch.shots) for label in batch.labels]

    def tally(self, label, shots):
        outcomes, left = np.arange(1 << self.bits), self.survival(label.step)
        chances = (1 - left) / outcomes.size + left * 2 * (
            outcomes < outcomes.size / 2
        ) / outcomes.size
        counts = self.rng.multinomial(shots, chances)
        return Tally(label, tuple(range(self.bits)), shots, outcomes, counts)


@pytest.mark.parametrize(
    ("options", "bits", "survival"),
    [
        ({}, 7, lambda step: 0),
        ({"grid_qubits": 4}, 6, lambda step: 0),
        ({"model": "webb", "scheme": "block", "grid_qubits": 5}, 8, lambda step: 0),
        ({"signs": "inferred"}, 6, lambda step: 0),
        ({"protocol": "stepwise", "grid_qubits": 4}, 6, lambda step: 0),
        ({"shots": 10**6}, 7, lambda step: 0.85**step),
        ({"shots": 10**9}, 7, lambda step: np.exp(-((step / 12) ** 2))),
    ],
)
def test_noise_and_mere_decay_have_no_mode(options, bits, survival):
    for seed in range(1 if options else 5):
        case = Case(
            **{"engine": "sampler", "target": None, "grid_qubits": 5, "seed": seed} | options
        )
        fields = sampled(resolve(case), Mixed(seed, bits, survival), None).fields
        assert fields["reason"].startswith("no mode found")
        assert "omega_real" not in fields


def test_a_record_counts_the_circuits_that_ran(qnr):
    options = {"grid_qubits": 3, "target": "boston", "max_steps": 2, "repeats": 2, "zne": True}
    flags = "--grid-qubits 3 --target boston --max-steps 2 --repeats 2 --zne --readout-mitigation"
    record = qnr(f"{SAMPLER} {flags}").json()
    case, chip = (
        resolve(Case(engine="sampler", readout_mitigation=True, **options)),
        device("boston"),
    )
    sampler = case.sampler
    batch = sampler.round(0, sampler.scripts(), compiler_for(case, chip))
    circuits = [program.circuit(chip.target.num_qubits) for program in batch.compile()]
    seconds = [circuit.estimate_duration(chip.target) for circuit in circuits]
    assert record["circuits"] == len(circuits) == 2 * (2 * 2 + 2)
    assert record["two_qubit_gates"] == sum(c.count_ops().get("cz", 0) for c in circuits)
    assert record["qpu_seconds_estimated"] == pytest.approx(
        2 + 8000 * sum(s + 250e-6 for s in seconds)
    )
    assert (record["steps"], record["shortened_from_steps"]) == (2, 6)
    assert (record["data_source"], record["qpu_seconds_measured"]) == ("noise-model", None)
    planned = qnr(f"hardware plan --json {flags}").json()
    for key in ("circuits", "total_shots", "qpu_seconds_estimated", "fidelity_estimated"):
        assert planned[key] == record[key]


def test_a_run_that_keeps_no_shot_fails_plainly():
    class Discarding:
        def run(self, batch):
            none = np.zeros(0, dtype=int)
            return [
                Tally(label, (0, 1, 2, 3, 4), batch.shots, none, none) for label in batch.labels
            ]

    case = resolve(Case(engine="sampler", target=None, grid_qubits=3, protocol="stepwise"))
    fields = sampled(case, Discarding(), None).fields
    assert (fields["status"], fields["steps"]) == ("failed", 1)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (
            "--engine sampler --model webb --method paper --grid-qubits 9 --target fez",
            "limit of 18",
        ),
        ("--engine sampler --grid-qubits 8 --target fez", "minutes"),
        ("--engine sampler --grid-qubits 13", "limit of 12"),
        ("--engine sampler --model webb --scheme paper --protocol coherent", "stepwise"),
        ("--engine sampler --zne", "needs a device"),
        ("--engine sampler --richardson", "shot noise"),
        ("--twirling", "--engine sampler"),
        ("--no-noise", "--no-noise needs"),
    ],
)
def test_refusals_come_before_any_compiling(qnr, monkeypatch, flags, words):
    monkeypatch.delattr("qnr_kernels.measuring.sampled.run.compiler_for")
    assert words in qnr(f"evolve {flags}").refusal()


def test_jobs_keep_to_both_limits():
    rng = np.random.default_rng(0)
    for _ in range(200):
        circuits, shots = int(rng.integers(1, 500)), int(10 ** rng.uniform(0, 9))
        workload = Workload.of([10 ** rng.uniform(-5, -1)] * circuits, 250e-6)
        share = -(-shots // workload.jobs(shots))
        assert share * circuits <= MAX_EXECUTIONS_PER_JOB
        assert 2 + share * workload.seconds_per_shot <= 3 * 3600


def test_the_paper_study_costs_and_simulates_ten_runs():
    cases = [job.case for job in load_study("paper-hardware").jobs.values()]
    costed, run = ([c for c in cases if c.engine == engine] for engine in (None, "sampler"))
    assert len(costed) == len(run) == 10
    assert sorted(c.grid_qubits for c in costed) == [5] + [6] * 5 + [7] * 4
    for case in cases:
        assert resolve(case).run.shots == 8000


def test_the_histogram_of_a_prepared_state():
    def distance(target):
        options = {"model": "webb", "scheme": "paper", "grid_qubits": 3, "shots": 10**6}
        record = measure(Case(kernel="preparation", engine="sampler", target=target, **options))
        assert sum(record.state_shot_shares) == pytest.approx(1, abs=1e-3)
        return np.abs(np.subtract(record.state_shot_shares, record.state_probabilities)).sum() / 2

    assert distance("all-to-all") < 0.005
    assert 0.02 < distance("fez") < 0.5
