"""qnr compare on git revisions, in scratch repositories."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from qnr_kernels import read_records
from qnr_kernels.comparing.checkout import Checkout
from qnr_kernels.records.provenance import provenance

# A stand-in for the package at a revision. It starts at once, and its count is the revision's own.
COMMAND = """
import json, pathlib, sys, tomllib
from qnr_kernels import GATES, LARGEST
study = tomllib.loads(pathlib.Path(sys.argv[2]).read_text())
if max(study["grid_qubits"]) > LARGEST:
    print("qnr: too large", file=sys.stderr)
    sys.exit(2)
out = pathlib.Path(sys.argv[sys.argv.index("--out") + 1])
out.mkdir()
records = [
    {"schema_version": 1, "case_id": f"step {size}", "two_qubit_gates": GATES * size}
    for size in study["grid_qubits"]
]
(out / "results.jsonl").write_text("".join(json.dumps(record) + "\\n" for record in records))
print(json.dumps({"results": str(out)}))
"""
PACKAGE, GATE = "qnr_kernels/__init__.py", "qnr_kernels/studies/gate.toml"

PLUGIN = """
from qiskit import QuantumCircuit
from qnr_kernels import NotApplicableError, register_advection

def plain(move):
    if move.distance != 1 or move.enabled or not move.directed or move.grid_qubits > LARGEST:
        raise NotApplicableError("beyond me")
    grid = list(range(move.grid_qubits))
    circuit = QuantumCircuit(move.qubits)
    circuit.cx(move.direction, grid)
    circuit.x(0)
    for bit in grid[1:]:
        circuit.mcx(grid[:bit], bit)
    circuit.cx(move.direction, grid)
    for _ in range(NEEDLESS):
        circuit.cx(move.direction, 0)
    return circuit

register_advection("plain", plain)
"""
STUDY = """
plugin = "plain.py"
kernel = "advection"
method = "plain"
target = "none"
grid_qubits = [2, 3]
"""


def git(*arguments):
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    command = ["git", *identity, "-c", "commit.gpgsign=false", *arguments]
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout.strip()


def commit(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    git("add", *files)
    git("commit", "-m", "Change")
    return git("rev-parse", "HEAD")


@pytest.fixture
def repository(qnr, tmp_path, monkeypatch):
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")
    git("init")


@pytest.fixture
def first(repository):
    return commit(
        {
            "qnr_kernels/__main__.py": COMMAND,
            PACKAGE: "GATES, LARGEST = 10, 4",
            GATE: "grid_qubits = [3, 4]",
            "docs/page.md": "",
        }
    )


def test_each_revision_runs_its_own_code_and_nothing_is_touched(qnr, first, monkeypatch, tmp_path):
    second = commit({PACKAGE: "GATES, LARGEST = 11, 4"})
    Path(PACKAGE).write_text("GATES, LARGEST = 1, 4")
    monkeypatch.chdir("docs")

    def files():
        return {p: p.read_bytes() for p in (tmp_path / "project").rglob("*") if p.is_file()}

    before = files()
    finished = qnr(f"compare HEAD~1 HEAD --json --out {tmp_path / 'kept'}")
    printed = json.loads(finished.out)
    assert finished.code == 1
    assert [(change["old"], change["new"]) for change in printed["changes"]] == [(30, 33), (40, 44)]
    assert any("Uncommitted" in note for note in printed["notes"])
    assert files() == before
    for role, name in (("old", first), ("new", second)):
        assert {record.commit for record in read_records(tmp_path / "kept" / role)} == {name}
    assert qnr(f"compare {tmp_path / 'kept/new'} HEAD").code == 0
    assert "already holds" in qnr(f"compare HEAD~1 HEAD --out {tmp_path / 'kept'}").refusal()


@pytest.mark.parametrize(
    ("files", "code", "said"),
    [
        ({"docs/page.md": "Words"}, 0, "nothing moved"),
        ({PACKAGE: "GATES, LARGEST = 10, 3"}, 1, "too large"),
        ({PACKAGE: "import absent"}, 1, "No module named 'absent'"),
        ({GATE: "grid_qubits = [2]"}, 0, "1 case; nothing moved"),
        ({PACKAGE: "GATES, LARGEST = 10, 5", GATE: "grid_qubits = [3, 4, 5]"}, 0, "its own copy"),
        ({PACKAGE: "GATES, LARGEST = 11, 5", GATE: "grid_qubits = [3, 4, 5]"}, 1, "its own copy"),
    ],
)
def test_verdicts(qnr, first, files, code, said):
    commit(files)
    finished = qnr("compare HEAD~1 HEAD")
    assert (finished.code, said in finished.out) == (code, True), finished


def test_a_sweep_serves_again_until_its_code_study_or_libraries_change(qnr, first, monkeypatch):
    swept, sweep = [], Checkout.sweep
    monkeypatch.setattr(Checkout, "sweep", lambda *given: swept.append(1) or sweep(*given))

    def sweeps(options=""):
        swept.clear()
        assert qnr(f"compare {first} HEAD {options}").code in (0, 1)
        return len(swept)

    second = commit({"tests/test_it.py": "", "qnr_kernels/notes.md": ""})
    assert (sweeps("--out kept"), sweeps(), sweeps("--fresh")) == (1, 0, 2)
    assert read_records("kept/old")[0].commit == first
    assert read_records("kept/new")[0].commit == second
    commit({PACKAGE: "GATES, LARGEST = 11, 4"})
    assert (sweeps(), sweeps(), sweeps("--fail-on-time")) == (1, 0, 2)
    assert qnr(f"compare {first} HEAD").code == 1
    Path("other.toml").write_text("grid_qubits = [2]")
    assert sweeps("--study other.toml") == 2
    for kept in Path(os.environ["XDG_CACHE_HOME"]).rglob("*.jsonl"):
        kept.write_bytes(kept.read_bytes()[:-9])
    assert sweeps() == 2
    monkeypatch.setitem(provenance()["versions"], "qiskit", "9")
    assert sweeps() == 2


def test_a_plugin_is_swept_again_if_anything_that_it_could_import_changed(qnr, first, tmp_path):
    def reused(study):
        return qnr(f"compare HEAD HEAD --study {study}").out.count("served again")

    commit({"mine.toml": 'grid_qubits = [3]\nplugin = "mine.py"', "mine.py": "", "helper.py": ""})
    assert (reused("mine.toml"), reused("mine.toml")) == (1, 2)
    commit({"helper.py": "changed = True"})
    assert reused("mine.toml") == 1
    (tmp_path / "outside.py").write_text("")
    for plugin in (tmp_path / "outside.py", "installed_module"):
        Path("outside.toml").write_text(f'grid_qubits = [3]\nplugin = "{plugin}"')
        assert reused("outside.toml") == 0


def test_estimates_without_qdk_are_refused_before_any_sweep(qnr, first, monkeypatch):
    monkeypatch.setitem(sys.modules, "qdk", None)
    monkeypatch.delattr(Checkout, "sweep")
    commit({GATE: "grid_qubits = [3]\naccuracy = 0.01"})
    assert "pip install 'qnr-kernels[estimate]'" in qnr("compare HEAD~1 HEAD").refusal()


def test_a_name_that_is_a_path_and_a_revision_is_the_path(qnr, first):
    git("branch", "docs")
    assert "no results at docs" in qnr("compare docs HEAD").refusal()
    assert qnr("compare heads/docs HEAD").code == 0


def test_refusals(qnr, first, tmp_path):
    assert "no git revision" in qnr("compare mian HEAD").refusal()
    assert "did you mean 'gate'" in qnr("compare HEAD HEAD --study gaet").refusal()
    assert "no study file" in qnr("compare HEAD HEAD --study absent.toml").refusal()
    Path("large.toml").write_text("grid_qubits = [9]")
    assert "too large" in qnr("compare HEAD HEAD --study large.toml").refusal()
    commit({"plain.py": ""})
    (tmp_path / "outside.toml").write_text('plugin = "project/plain.py"')
    assert "work tree's plain.py" in qnr("compare HEAD HEAD --study ../outside.toml").refusal()
    git("rm", "qnr_kernels/__main__.py")
    git("commit", "-m", "Remove")
    git("revert", "--no-edit", "HEAD")
    assert "has no qnr_kernels" in qnr("compare HEAD~1 HEAD").refusal()


@pytest.mark.usefixtures("no_workers", "own_registry")
def test_a_revision_runs_its_own_plugin_and_not_the_work_trees(qnr, repository):
    commit({"mine/study.toml": STUDY, "mine/plain.py": f"LARGEST, NEEDLESS = 3, 0{PLUGIN}"})
    commit({"mine/plain.py": f"LARGEST, NEEDLESS = 2, 2{PLUGIN}"})
    assert qnr("sweep mine/study.toml --out now --no-report").code == 0
    finished = qnr("compare HEAD~1 now --study mine/study.toml --workers 1 --json")
    moved = {c["metric"]: (c["old"], c["new"]) for c in json.loads(finished.out)["changes"]}
    assert finished.code == 1
    assert moved["status"] == ("ok", "skipped: beyond me")
    assert moved["logical_two_qubit_gates"] == (5, 7)
