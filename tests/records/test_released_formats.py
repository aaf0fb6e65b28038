"""Files that releases stored. They must open, whole, for ever: never remake them."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from qnr_kernels import read_records, to_dataframe
from qnr_kernels.cost.machine import machine_named
from qnr_kernels.records.frame import as_records

DATA = Path(__file__).parents[1] / "data"
FIRST = DATA / "version-1"
OLD_DEFAULTS = DATA / "version-1-poschl-teller"
"""A run that left its domain and times to the defaults of the first release."""
SECOND = DATA / "release-6ebe5ea"
"""It added estimates, break-evens, machine files, and a ledger that sends copies of a circuit."""

each_study = pytest.mark.parametrize("folder", [FIRST, SECOND], ids=lambda folder: folder.name)


def stored_lines(folder):
    lines = (folder / "results.jsonl").read_text(encoding="utf-8").splitlines()
    return [json.loads(line) for line in lines]


def restored_ledger(folder, **job_changes):
    """Put the folder's ledger of one job in `run`, and give it as it was stored."""
    ledger = json.loads((folder / "ledger.json").read_text())
    (job,) = ledger["jobs"]
    Path("run").mkdir()
    Path("run/ledger.json").write_text(json.dumps(ledger | {"jobs": [job | job_changes]}))
    return ledger


def held(stored, now):
    """`now` without the keys that `stored` lacks, at any depth: a later release may add some."""
    if isinstance(stored, dict) and isinstance(now, dict):
        return {key: held(value, now[key]) for key, value in stored.items() if key in now}
    if isinstance(stored, list) and isinstance(now, list) and len(stored) == len(now):
        return list(map(held, stored, now))
    return now


def as_json(records):
    return [json.loads(record.model_dump_json()) for record in records]


@each_study
def test_results_keep_every_field_also_through_a_dataframe(folder):
    stored, records = stored_lines(folder), read_records(folder)
    assert held(stored, as_json(records)) == stored
    frame = to_dataframe(records)
    assert set(frame.columns) >= set().union(*stored)
    # A frame cannot tell a null from a key that only other rows have.
    filled = [{key: value for key, value in line.items() if value is not None} for line in stored]
    assert held(filled, as_json(as_records(frame))) == filled


def test_a_report_shows_the_estimates_and_its_csv_keeps_every_field(qnr):
    Path("old").mkdir()
    shutil.copy(SECOND / "results.jsonl", "old")
    assert qnr("report old").code == 0
    assert Path("old/results.jsonl").read_bytes() == (SECOND / "results.jsonl").read_bytes()
    stored = stored_lines(SECOND)
    frequency, webb, *_ = stored
    page = Path("old/report.md").read_text(encoding="utf-8")
    assert f"{frequency['physical_qubits']:,}" in page
    assert f"{webb['physical_qubits']:,}" in page
    assert "break-even" in page.lower()

    with Path("old/results.csv").open(encoding="utf-8", newline="") as file:
        rows = {row["case_id"]: row for row in csv.DictReader(file)}
    for line in stored:
        row = rows[line["case_id"]]
        for key, value in line.items():
            if isinstance(value, dict | list):
                # Arrays stay in the records alone.
                assert key not in row or held(value, json.loads(row[key])) == value, key
            elif value is not None:
                assert row[key] == str(value), key


@each_study
def test_the_study_names_the_same_cases(qnr, folder):
    listed = qnr(f"sweep {folder / 'study.toml'} --dry-run").out.splitlines()
    assert sorted(listed) == sorted(record["case_id"] for record in stored_lines(folder))


def test_the_machine_file_is_the_machine_that_was_priced():
    machine, priced = machine_named(str(SECOND / "machine.toml")), stored_lines(SECOND)[0]
    assert machine.description == priced["machine_description"]
    assert machine.factories == ["litinski", "round-based"]


@pytest.mark.parametrize("folder", [FIRST, OLD_DEFAULTS], ids=lambda folder: folder.name)
def test_a_version_1_ledger_still_gives_the_signal(qnr, folder):
    restored_ledger(folder)
    record = qnr("hardware collect run --json").json()
    stored = json.loads((folder / "collected.json").read_text())
    assert held(stored, record) == stored
    assert record["gates_checked"] is None
    assert not any("no effect" in warning for warning in record["warnings"])


def test_a_version_2_ledger_still_gives_the_signal_and_its_cost(qnr):
    restored_ledger(SECOND)
    record = qnr("hardware collect run --json").json()
    stored = json.loads((SECOND / "collected.json").read_text(encoding="utf-8"))
    assert record.keys() >= stored.keys()
    for field in (
        *("case_id", "signal_times", "signal_real", "circuits", "total_shots", "job_ids"),
        *("gate_counts", "total_two_qubit_gates", "qpu_seconds_estimated", "gates_checked"),
        *("data_source", "calibration_date", "commit", "versions"),
    ):
        assert record[field] == stored[field], field
    # The fit may improve, so it is held only to a tenth of its own uncertainty.
    for field in ("omega_real", "omega_imag"):
        assert record[field] == pytest.approx(stored[field], abs=stored["omega_uncertainty"] / 10)


def test_a_run_resumes_with_the_defaults_that_it_began_with(qnr):
    ledger = restored_ledger(OLD_DEFAULTS, shots=495)
    options = "--model poschl-teller --grid-qubits 3"
    qnr(f"hardware submit --out run {options} --shots 500 --json").json()
    kept, added = json.loads(Path("run/ledger.json").read_text())["jobs"]
    assert (kept["results"], added["shots"]) == (ledger["jobs"][0]["results"], 5)
    record = qnr("hardware collect run --json").json()
    today = qnr(f"evolve {options} --json").json()
    assert record["domain_start"] == ledger["resolved"]["domain_start"] != today["domain_start"]
    assert "domain" not in record["case_id"]
    assert record["gates_checked"] is None


def test_a_run_resumes_with_the_copies_and_qubits_that_it_began_with(qnr):
    ledger = restored_ledger(SECOND, shots=29)
    (old,) = ledger["jobs"]
    assert qnr("hardware submit --out run --json").json()["rounds_done"] == 1
    kept, added = json.loads(Path("run/ledger.json").read_text())["jobs"]
    assert (kept["results"], added["shots"]) == (old["results"], 1)
    assert added["labels"] == old["labels"]
    assert {qubit for (qubit,) in added["qubits"]} <= set(ledger["qubits"]["4"])
