"""The regression gate, on sweeps and on asv and pytest-benchmark results."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

BASE = {
    "schema_version": 1,
    "case_id": "evolution",
    "kernel": "evolution",
    "target": "all-to-all",
    "status": "ok",
    "two_qubit_gates": 1000,
    "depth": 3000,
    "logical_two_qubit_gates": 1000,
    "gate_counts": {"cz": 1000, "rz": 50},
    "error_vs_leaver": 1e-3,
    "classical_real": [1.0, -2.0],
    "simulate_seconds": 1.0,
    "circuit_seconds": 0.3,
    "versions": {"qiskit": "2.6.3"},
}


def save(folder, *records):
    Path(folder).mkdir(exist_ok=True)
    Path(folder, "results.jsonl").write_text("".join(json.dumps(r) + "\n" for r in records))


@pytest.mark.parametrize(
    ("target", "change", "code"),
    [
        ("all-to-all", {}, 0),
        ("all-to-all", {"two_qubit_gates": 1001}, 1),
        ("all-to-all", {"two_qubit_gates": 900}, 0),
        ("all-to-all", {"depth": 3006}, 0),
        ("all-to-all", {"depth": 3060}, 1),
        ("all-to-all", {"gate_counts": {"cz": 1000, "rz": 57}}, 0),
        ("all-to-all", {"gate_counts": {"cz": 1000, "rz": 80}}, 1),
        (None, {"depth": 3001}, 1),
        (None, {"gate_counts": {"cz": 1000, "rz": 51}}, 1),
        (None, {"circuit_seconds": 0.1 + 0.2}, 0),
        ("fez", {"two_qubit_gates": 1040}, 0),
        ("fez", {"two_qubit_gates": 1060}, 1),
        ("fez", {"logical_two_qubit_gates": 1001}, 1),
        ("all-to-all", {"error_vs_leaver": 1.01e-3}, 0),
        ("all-to-all", {"error_vs_leaver": 1.03e-3}, 1),
        ("all-to-all", {"error_vs_leaver": None}, 1),
        ("all-to-all", {"classical_real": [1.0, -1.99]}, 1),
        ("all-to-all", {"simulate_seconds": 10.0}, 0),
        ("all-to-all", {"status": "failed"}, 1),
        ("all-to-all", {"status": "timeout"}, 1),
        ("all-to-all", {"status": "skipped"}, 1),
        ("all-to-all", {"case_id": "another"}, 1),
    ],
    ids=str,
)
def test_what_fails_the_gate(qnr, target, change, code):
    save("old", BASE | {"target": target})
    save("new", BASE | {"target": target} | change)
    assert qnr("compare old new").code == code


def test_one_more_routed_gate_fails_on_the_same_machine(qnr):
    routed = BASE | {"target": "fez", "cpu": "one", "versions": {"qiskit": "2", "python": "3.11.7"}}
    save("old", routed)
    save("new", routed | {"two_qubit_gates": 1001, "versions": {"qiskit": "2", "python": "3.11.9"}})
    assert qnr("compare old new").code == 1
    for elsewhere, code in (({}, 1), ({"cpu": "other"}, 0), ({"versions": {"qiskit": "3"}}, 0)):
        save("new", routed | {"two_qubit_gates": 1001} | elsewhere)
        assert qnr("compare old new").code == code


@pytest.mark.parametrize("seconds", [0.28, 2.4])
def test_stored_times_are_not_compared_unless_asked_for(qnr, seconds):
    save("old", BASE)
    save("new", BASE | {"simulate_seconds": seconds})
    assert qnr("compare old new").out == "Passed. 1 case; nothing moved.\n"
    assert qnr("compare old new --fail-on-time").code == (seconds > 1)
    save("new", BASE | {"simulate_seconds": seconds, "cpu": "another"})
    finished = qnr("compare old new --fail-on-time")
    assert (finished.code, "two machines" in finished.out) == (0, True)


def test_benchmarks_times_are_compared_within_one_day_on_one_machine(qnr):
    def saved(name, seconds, node="one", day="2026-01-01"):
        timed = [{"fullname": "t", "stats": {"median": seconds}}]
        document = {"machine_info": {"node": node}, "datetime": f"{day}T{seconds}"}
        Path(name).write_text(json.dumps(document | {"benchmarks": timed}))

    saved("old.json", 1)
    saved("new.json", 3)
    assert "+200%" in qnr("compare old.json new.json").out
    for elsewhere in ({"node": "other"}, {"day": "2026-01-02"}):
        saved("new.json", 3, **elsewhere)
        assert "only times" in qnr("compare old.json new.json").refusal()


def test_a_new_case_passes_unless_it_failed(qnr):
    save("old", BASE)
    save("new", BASE, BASE | {"case_id": "step"})
    assert qnr("compare old new").code == 0
    save("new", BASE, BASE | {"case_id": "step", "status": "failed"})
    assert qnr("compare old new").code == 1


def test_the_three_formats_say_what_moved(qnr):
    name = "<b>a|b</b>"
    save("old", BASE | {"case_id": name})
    save("new", BASE | {"case_id": name, "depth": 3300, "versions": {"qiskit": "2.7.0"}})
    table = qnr("compare old new").out
    assert "+10.0%" in table
    assert "qiskit 2.6.3 → 2.7.0" in table
    markdown = qnr("compare old new --format markdown").out
    assert "<b>" not in markdown
    assert "a|b" not in markdown
    printed = json.loads(qnr("compare old new --json").out)
    assert printed["regressed"]
    assert printed["changes"] == [
        {"verdict": "regression", "case": name, "metric": "depth", "old": 3000, "new": 3300}
    ]


def asv_result(path, benchmark, values):
    document = {
        "result_columns": ["result", "params", "version", "started_at"],
        "results": {benchmark: [values, [["'ladder'", "'qft'"], ["4"]], "1"]},
        "python": "3.11",
    }
    Path(path).write_text(json.dumps(document))


@pytest.mark.parametrize(
    ("benchmark_name", "values", "code"),
    [
        ("circuits.AllToAll.track_two_qubit_gates", [100, 200], 0),
        ("circuits.AllToAll.track_two_qubit_gates", [100, 201], 1),
        ("circuits.Fez.track_two_qubit_gates", [100, 201], 0),
        ("fez.webb_step.track_two_qubit_gates", [100, 209], 0),
        ("fez.webb_step.track_two_qubit_gates", [100, 211], 1),
        ("fez.webb_step.track_check_level", [100, 201], 1),
        ("circuits.AllToAll.track_depth", [100, 201], 0),
        ("circuits.AllToAll.track_depth", [100, None], 1),
        ("circuits.AllToAll.track_depth", [100, float("nan")], 1),
        ("circuits.AllToAll.track_depth", None, 1),
        ("circuits.Compiling.time_build", [100, 900], 0),
    ],
)
def test_asv_results(qnr, benchmark_name, values, code):
    asv_result("old.json", benchmark_name, [100, 200])
    asv_result("new.json", benchmark_name, values)
    assert qnr("compare old.json new.json").code == code


def test_pytest_benchmark_results(qnr):
    for name, gates in (("old", 56), ("new", 57)):
        entry = {"fullname": "t", "stats": {"median": 1}, "extra_info": {"two_qubit_gates": gates}}
        Path(f"{name}.json").write_text(json.dumps({"machine_info": {}, "benchmarks": [entry]}))
    assert qnr("compare old.json new.json").code == 1
    assert qnr("compare new.json old.json").code == 0
    save("sweep", BASE)
    assert "cannot compare" in qnr("compare sweep new.json").refusal()


@pytest.mark.parametrize("content", ["", "[1]", "{}", "{", "3", '{"result_columns": 1}'])
def test_a_file_that_is_no_result(qnr, content):
    Path("a.json").write_text(content)
    assert "a.json" in qnr("compare a.json a.json").refusal()


def test_nothing_to_compare_is_not_a_pass(qnr):
    save("old", BASE)
    save("empty")
    assert "empty" in qnr("compare empty old").refusal()
    assert "missing" in qnr("compare old missing").refusal()
    skipped = BASE | {"status": "skipped", "reason": "too wide"}
    save("skipped", skipped)
    assert "new side skips every case: too wide" in qnr("compare skipped skipped").refusal()
    assert "old side skips every case" in qnr("compare skipped old").refusal()
    save("other", skipped, BASE | {"case_id": "step"})
    save("bare", {"schema_version": 1, "case_id": "step"}, BASE | {"status": "skipped"})
    assert "no case has figures on both sides" in qnr("compare bare other").refusal()


def test_a_missing_library_is_neither_a_regression_nor_a_baseline(qnr):
    # The words that the first release with estimates stored.
    reason = "physical qubits and run time need qdk: pip install 'qnr-kernels[estimate]'"
    save("priced", BASE | {"accuracy": 0.01, "physical_qubits": 1000})
    save("unpriced", BASE | {"accuracy": 0.01, "physical_qubits": None, "reason": reason})
    for name, value in (("priced", 1000), ("unpriced", float("nan"))):
        asv_result(f"{name}.json", "estimates.headline.track_physical_qubits", [value, value])
    for sides in ("priced unpriced", "unpriced priced", "priced.json unpriced.json"):
        assert "qnr-kernels[estimate]" in qnr(f"compare {sides}").refusal()
    document = json.loads(Path("unpriced.json").read_text())
    document["results"]["counts.step.track_depth"] = [[7], [["4"]]]
    Path("released.json").write_text(json.dumps(document))
    for sides in ("unpriced unpriced", "released.json released.json"):
        finished = qnr(f"compare {sides}")
        assert (finished.code, "Estimates were not compared" in finished.out) == (0, True)


CHECKS = ["whole", "parts", "smaller", None]


@pytest.mark.parametrize("before", CHECKS)
@pytest.mark.parametrize("after", CHECKS)
def test_a_weaker_check_of_the_gates_fails(qnr, before, after):
    save("old", BASE | {"gates_checked": before})
    save("new", BASE | {"gates_checked": after})
    finished = qnr("compare old new")
    weaker = CHECKS.index(after) > CHECKS.index(before)
    assert finished.code == weaker
    assert ("gates_checked" in finished.out) == (before not in (after, None))


def test_a_gained_warning_is_shown_and_does_not_fail(qnr):
    save("old", BASE | {"warnings": ["The grid has 3.1 sites a wavelength."]})
    save("new", BASE | {"warnings": ["The grid has 2.95 sites a wavelength.", "Fit later."]})
    (change,) = qnr("compare old new --fail-on-time --json").json()["changes"]
    assert (change["verdict"], change["new"]) == ("warning", "Fit later.")


def test_a_benchmark_that_fails_after_its_timed_call_is_no_improvement(qnr, monkeypatch):
    # pytest-benchmark turns itself off under what it takes for a parallel worker.
    monkeypatch.delenv("PYTEST_XDIST_WORKER", raising=False)
    shutil.copy(Path(__file__).parents[2] / "bench" / "conftest.py", ".")
    Path("test_it.py").write_text(
        "def test_it(benchmark):\n"
        "    benchmark.extra_info['two_qubit_gates'] = 55\n"
        "    benchmark.pedantic(list)\n"
        "    assert False, 'the circuit is wrong'\n"
    )
    plugin = ["--disable-plugin-autoload", "-p", "pytest_benchmark.plugin"]
    command = [sys.executable, "-m", "pytest", *plugin, "--benchmark-json", "new.json"]
    assert subprocess.run(command, capture_output=True).returncode == 1
    saved = json.loads(Path("new.json").read_text())
    saved["benchmarks"][0]["extra_info"] = {"two_qubit_gates": 56}
    Path("old.json").write_text(json.dumps(saved))
    finished = qnr("compare old.json new.json")
    assert finished.code == 1
    assert "the circuit is wrong" in finished.out
    assert "improvement" not in finished.out
    assert "does not say whether its tests passed" in finished.out


def test_the_summary_file_is_the_markdown(qnr):
    save("old", BASE)
    save("new", BASE | {"depth": 3300})
    assert qnr("compare old new --summary notes/gate.md").code == 1
    assert Path("notes/gate.md").read_text() == qnr("compare old new --format markdown").out
    assert "folder" in qnr("compare old new --summary notes").refusal()
    assert "for git revisions" in qnr("compare old new --study quick").refusal()
