"""The page of qnr compare."""

import json
from pathlib import Path

import pytest

from qnr_kernels import compare
from qnr_kernels.report.comparison import compose_comparison


@pytest.fixture
def shifts(record):
    def make(extra, sizes=(4, 5, 6), **results):
        return [
            record({"two_qubit_gates": 9 * m + extra, **results}, kernel="advection", grid_qubits=m)
            for m in sizes
        ]

    return make


def heights(plot):
    return {role == "old": list(side.y) for role, side in plot.data.groupby("role")}


def test_old_and_new_share_their_axes(shifts):
    document = compose_comparison(compare(shifts(0), shifts(9)), "main", "mine")
    assert heights(document.pictures[0].plots[0]) == {True: [36, 45, 54], False: [45, 54, 63]}
    assert document.answers == ["kernel=advection: +9 two-qubit gates, 3 cases (regression)"]
    assert document.alarm.startswith("FAILED")


def test_a_case_on_no_curve_is_drawn_by_itself(shifts):
    document = compose_comparison(compare(shifts(4, [4]), shifts(0, [4])), "main", "mine")
    assert heights(document.pictures[0].plots[0]) == {True: [40], False: [36]}
    assert document.alarm is None


def test_the_page_is_one_file_and_changes_no_other_output(qnr, shifts, stored):
    worse = [*shifts(9, (4, 5)), *shifts(0, [6], status="failed", reason="<script>x</script>")]
    sides = f"{stored(shifts(0), 'old')} {stored(worse, 'new')}"
    done = qnr(f"compare {sides} --json --html page.html")
    assert (done.code, done.out) == (1, qnr(f"compare {sides} --json").out)
    assert set(json.loads(done.out)) == {
        "regressed",
        "cases",
        "changes",
        "version_changes",
        "notes",
        "causes",
    }
    page = Path("page.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;x" in page
    assert not any(text in page for text in ("<script", 'href="figures', sides.split()[0]))
    assert "is a folder" in qnr(f"compare {sides} --html .").refusal()
    assert "both name" in qnr(f"compare {sides} --html a --summary ./a").refusal()


def test_benchmark_results_are_drawn_too(tmp_path):
    for name, seconds in (("old", 1.0), ("new", 3.0)):
        timed = [{"fullname": "bench/test_a.py::test_b", "stats": {"median": seconds}}]
        (tmp_path / f"{name}.json").write_text(
            json.dumps({"machine_info": {}, "benchmarks": timed})
        )
    document = compose_comparison(compare(tmp_path / "old.json", tmp_path / "new.json"), "a", "b")
    assert heights(document.pictures[0].plots[0]) == {True: [1], False: [3]}
