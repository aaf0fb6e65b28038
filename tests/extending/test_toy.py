"""A problem, schemes and a readout that the package has never heard of reach every command."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from qiskit import qpy
from qiskit_aer import AerSimulator

from qnr_kernels import read_records
from qnr_kernels.estimating.frequency_response import UnweightedResponse
from qnr_kernels.kernels.registry import SCHEMES
from qnr_kernels.measuring.sampled import bootstrap
from qnr_kernels.problems.registry import PROBLEMS
from qnr_kernels.readouts.registry import READOUTS

OMEGA = 0.8 - 0.05j
TOP = "--plugin toy.py --model top"
SMALL = f"{TOP} --grid-qubits 1"
STUDY = """
plugin = "toy.py"
model = "top"
readout = "lean"
grid_qubits = 1
shots = 1_000_000

[axes]
engine = ["structured", "sampler"]
"""


@pytest.fixture(autouse=True)
def _toy(qnr, monkeypatch):
    monkeypatch.setattr(bootstrap, "RESAMPLES", 6)
    shutil.copy(Path(__file__).with_name("toy.py"), "toy.py")
    before = list(PROBLEMS), dict(SCHEMES), dict(READOUTS)
    yield
    PROBLEMS[:] = before[0]
    for registry, entries in zip((SCHEMES, READOUTS), before[1:], strict=True):
        registry.clear()
        registry.update(entries)


def signal_error(record):
    values = np.array(record["signal_real"]) + 1j * np.array(record["signal_imag"])
    return np.abs(values - np.exp(-1j * OMEGA * np.array(record["signal_times"]))).max()


@pytest.mark.parametrize("readout", ["field", "lean"])
@pytest.mark.parametrize("scheme", ["stepping", "direct"])
def test_every_engine_gives_both_parts_of_the_signal(qnr, scheme, readout):
    line = f"evolve {SMALL} --scheme {scheme} --readout {readout} --target none --json --engine"
    for engine, error in (("structured", 1e-4), ("aer", 1e-4), ("sampler --shots 10000000", 1e-2)):
        record = qnr(f"{line} {engine}").json()
        assert signal_error(record) < error
        assert record["error_vs_leaver"] < error / 10
        kept = (1 + np.exp(2 * OMEGA.imag * record["signal_times"][-1])) / 2
        assert record["postselection_probability"] == pytest.approx(kept, rel=0.01)


def test_complex_fields_are_prepared_again_with_their_phases(qnr):
    line = f"evolve {SMALL} --target none --engine sampler --shots 100000000 --protocol stepwise"
    assert signal_error(qnr(f"{line} --json").json()) < 1e-2
    assert "lose their phases" in qnr(f"{line} --signs inferred").refusal()
    assert "no step to repeat" in qnr(f"{line} --scheme direct").refusal()


def test_it_is_listed_costed_and_exported(qnr):
    listed = qnr("list --plugin toy.py --json").json()
    assert {"top", "direct", "lean"} <= {*listed["models"], *listed["schemes"], *listed["readouts"]}
    assert "Ω by its formula" in qnr(f"evolve {SMALL}").out
    assert qnr(f"cost step {SMALL} --json").json()["two_qubit_gates"] == 2
    options = "--scheme direct --readout lean --target none"
    assert qnr(f"export evolution {SMALL} {options} --out top.qpy").code == 0
    with Path("top.qpy").open("rb") as file:
        (circuit,) = qpy.load(file)
    counts = AerSimulator().run(circuit, shots=20_000, seed_simulator=0).result().get_counts()
    # The last two bits are the readout's, and the first is the leak's.
    bits = {key.replace(" ", ""): count for key, count in counts.items()}
    mean = sum(n * [2, -2, 2j, -2j][int(key[:2], 2)] for key, n in bits.items() if key[2:] == "0")
    assert mean / 20_000 == pytest.approx(np.exp(-1j * OMEGA * 16**1.1), abs=0.04)


@pytest.mark.usefixtures("no_workers")
def test_it_is_swept_reported_and_compared(qnr):
    Path("tops.toml").write_text(STUDY)
    assert qnr("sweep tops.toml --out tops --workers 1").code == 0
    assert [record.status for record in read_records("tops")] == ["ok", "ok"]
    page = Path("tops/report.html").read_text()
    assert "lean of the axis (radians)" in page
    assert "against its formula" in page
    assert not any(word in page for word in ("Leaver", "tortoise", "WEBB", "Mω"))
    assert qnr("compare tops tops").code == 0


def test_it_runs_as_a_device_job(qnr):
    options = f"{SMALL} --scheme direct --readout lean --target boston --max-steps 3 --shots 2000"
    assert qnr(f"hardware plan {options} --json").json()["circuits"] == 3
    qnr(f"hardware submit --out run {options} --json").json()
    assert signal_error(qnr("hardware collect run --json").json()) < 0.2


@pytest.mark.parametrize("readout", ["field", "lean"])
def test_its_estimate_buys_the_shots_that_the_sampler_needs(qnr, readout, monkeypatch):
    monkeypatch.setitem(sys.modules, "qdk", None)
    monkeypatch.setattr(UnweightedResponse, "runs", 19)
    line = f"estimate {TOP} --scheme stepping --readout {readout} --accuracy 1e-2 --json"
    found = qnr(line).json()
    assert (found["readout"], found["circuits"]) == (readout, 16 * (1 + (readout == "field")))
    assert found["simulated_error"] < 1e-3
    command = found["sampler_command"].removeprefix("qnr ")
    record = qnr(f"{command} --target none --json").json()
    assert record["total_shots"] == found["total_shots"]
    assert record["error_vs_leaver"] < 1e-2
    # The plan allows for each part to have all of a sample's noise.
    assert 1e-2 / 6 < record["omega_uncertainty"] / abs(OMEGA) < 1e-2
