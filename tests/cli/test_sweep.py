"""qnr sweep and run_sweep on real circuits."""

import json
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

from qnr_kernels.circuits.methods import SHIFT_METHODS, shifts
from qnr_kernels.kernels.plugins import REGISTERED, register_advection
from qnr_kernels.libraries import NEEDS_QDK
from qnr_kernels.measuring.measure import measure
from qnr_kernels.options.case import Case
from qnr_kernels.records.record import Record
from qnr_kernels.records.store import read_records
from qnr_kernels.sweeping import runner
from qnr_kernels.sweeping.runner import Sweep, run_sweep

PLUGIN = """
from functools import cache

from qnr_kernels.circuits.methods import shifts
from qnr_kernels.kernels.plugins import register_advection

@cache
def fragile(move):
    if move.grid_qubits == 7:
        raise RuntimeError(f"a bug in {__file__}")
    return shifts.ladder(move).build()

register_advection("fragile", fragile)
"""


@pytest.fixture(autouse=True)
def _forget_registered_methods():
    with patch.dict(SHIFT_METHODS.methods), patch.dict(REGISTERED):
        yield


def test_a_study_with_a_plugin_runs_reports_and_resumes(qnr):
    Path("mine.py").write_text(PLUGIN)
    Path("s.toml").write_text("""
        name = "my study"
        kernel = "advection"
        [[block]]
        grid_qubits = 3
        method = "all"
        [[block]]
        grid_qubits = 7
        method = "fragile"
    """)
    command = "sweep s.toml --plugin mine.py --workers 1"
    planned = qnr(f"{command} --dry-run").out.splitlines()
    assert "advection grid_qubits=3 method=fragile plugin=mine.py" in planned
    assert "advection grid_qubits=3 method=ladder" in planned
    assert not Path("results").exists()

    first = qnr(command)
    assert first.code == 1
    assert f"[{len(planned)}/{len(planned)}]" in first.err
    assert Path("results/my-study/report.html").exists()
    records = {record.case_id: record for record in read_records("results/my-study")}
    assert sorted(records) == sorted(planned)
    assert records[planned[-1]].reason == "RuntimeError: a bug in mine.py"
    alone = measure(Case(kernel="advection", grid_qubits=3, method="ladder"))
    assert records[alone.case_id].gate_counts == alone.gate_counts

    again = json.loads(qnr(f"{command} --no-report --json --on-change mix").out)
    assert (again["resumed"], again["failed"], again["report"]) == (len(planned), 1, None)
    Path("mine.py").write_text(PLUGIN + "# edited\n")
    assert "another version of mine.py" in qnr(command).refusal()


def test_functions_of_this_process_reach_the_workers(tmp_path):
    def barrier(x):
        return 0.15 / np.cosh(x / 5) ** 2

    register_advection("local", lambda move: shifts.ladder(move).build())
    study = {"potential": barrier, "advection_method": "local", "grid_qubits": 7, "target": "none"}
    (record,) = run_sweep(study, tmp_path).records
    assert record.status == "ok", record.reason
    assert "local" in record.component_methods.values()
    exact = (np.sqrt(0.15 * 25 - 0.25) - 0.5j) / 5
    assert complex(record.omega_real, record.omega_imag) == pytest.approx(exact, rel=2e-2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("quik", "did you mean 'quick'"),
        ("absent.toml", "does not exist"),
        ("s.toml --out s.toml", "not a folder"),
        ("s.toml --out s.toml/inside", "cannot write"),
        ("s.toml --workers 0", "--workers"),
        ("s.toml --workers 2 --scheduler unused://", "leave it out"),
        ("s.toml --plugin absent.py", "no plugin file"),
        ("s.toml --on-change ignore", "--on-change"),
    ],
)
def test_bad_input_gets_one_line_before_any_work(qnr, arguments, message):
    Path("s.toml").write_text("ell = 2")
    assert message in qnr(f"sweep {arguments}").refusal()
    assert not Path("results").exists()


@pytest.mark.usefixtures("no_workers")
def test_a_sweep_that_measured_nothing_fails_and_says_why(qnr):
    Path("s.toml").write_text('kernel = "coin"\nmethod = "walsh"\ngrid_qubits = [3, 4]')
    for _ in ("swept", "resumed"):
        finished = qnr("sweep s.toml --no-report --workers 1")
        assert finished.code == 1
        assert "nothing was measured" in finished.err
        assert "give a --tolerance" in finished.err.splitlines()[-1]


def test_an_estimate_without_qdk_is_not_counted_as_ok(qnr, monkeypatch):
    record = Record(case_id="evolution accuracy=0.01", accuracy=0.01, reason=NEEDS_QDK)
    monkeypatch.setattr(runner, "run_sweep", lambda *_, **__: Sweep(Path(), [record], 0, None))
    Path("s.toml").write_text("accuracy = 0.01")
    finished = qnr("sweep s.toml --no-report --json")
    assert (finished.json()["ok"], finished.json()["unfinished"]) == (0, 1)
    assert "pip install 'qnr-kernels[estimate]'" in finished.err
