import json
import subprocess
import sys
from pathlib import Path

import pytest

from qnr_kernels.errors import InputError
from qnr_kernels.records import store as store_module
from qnr_kernels.records.record import SCHEMA_VERSION, Record
from qnr_kernels.records.store import RESULTS, SUPERSEDED, open_store, read_records


def line(case_id, **fields):
    return Record(case_id=case_id, **fields).model_dump_json().encode() + b"\n"


def ids(path):
    return [record.case_id for record in read_records(path)]


def test_the_latest_record_of_a_case_wins(tmp_path):
    (tmp_path / RESULTS).write_bytes(line("a", depth=1) + line("b") + line("a", depth=2))
    assert [(r.case_id, r.depth) for r in read_records(tmp_path)] == [("a", 2), ("b", None)]
    assert read_records(tmp_path / RESULTS) == read_records(tmp_path)


def test_a_file_cut_anywhere_in_its_last_line_is_read_and_mended(tmp_path):
    last = line("b", reason="ω grows")
    inside_omega = last.index("ω".encode()) + 1
    for cut in [*range(0, len(last), 211), 1, inside_omega, len(last) - 2, len(last) - 1]:
        (tmp_path / RESULTS).write_bytes(line("a") + last[:cut])
        whole = ["a", "b"] if cut == len(last) - 1 else ["a"]
        assert ids(tmp_path) == whole
        with open_store(tmp_path) as store:
            store.append(Record(case_id="c"))
        lines = (tmp_path / RESULTS).read_bytes().splitlines()
        assert [json.loads(text)["case_id"] for text in lines] == [*whole, "c"]


def test_a_file_saved_on_windows_reads_the_same(tmp_path):
    text = line("a") + b"\n" + line("b") + b"\n"
    (tmp_path / RESULTS).write_bytes(b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n"))
    with open_store(tmp_path) as store:
        store.append(Record(case_id="c"))
    assert ids(tmp_path) == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (line("a") + line("b")[:50] + b"\n" + line("c"), "line 2 .* not JSON"),
        (b"my notes\n" + line("a"), "line 1 .* not JSON"),
        (b"my notes\n", "not a results file, but text of another kind; qnr sweep"),
        (line("a") + b"[1, 2]\n", "no schema_version"),
        (b'{"schema_version": 1, "case_id": "a", "depth": "deep"}\n', "depth"),
        (line("a", schema_version=SCHEMA_VERSION + 1), "upgrade qnr-kernels"),
    ],
    ids=["torn in the middle", "text first", "text", "list", "bad field", "newer"],
)
def test_a_bad_line_is_named_and_left_alone(tmp_path, content, message):
    (tmp_path / RESULTS).write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_records(tmp_path)
    with pytest.raises(InputError, match=message), open_store(tmp_path):
        pass
    assert (tmp_path / RESULTS).read_bytes() == content


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("report.html", b"<!doctype html>\n<p>", "an HTML page"),
        ("report.md", b"# Report\n", "a Markdown page"),
        ("tables/one.csv", b"case_id,schema_version\na,1\n", "a CSV table"),
        ("../../mine.toml", b"grid_qubits = [3, 4]\n", "a study"),
        ("figures/one.pdf", b"%PDF-1.4\n%\xac\xdc\n", "a binary file"),
        ("film.mp4", b"\0\0\0 ftyp", "a binary file"),
    ],
)
def test_another_kind_of_file_is_named_with_the_folder_to_give(qnr, name, content, kind):
    file = Path("results/mine", name)
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(content)
    assert kind in (refusal := qnr(f"report {file}").refusal())
    assert "give the folder" not in refusal
    Path("results/mine", RESULTS).write_bytes(line("a"))
    for command in (f"report {file}", f"compare {file} results/mine"):
        assert "give the folder 'results/mine'" in qnr(command).refusal()


def test_a_first_record_that_was_cut_short_is_no_foreign_file(tmp_path):
    for content in (line("a")[:1], line("a")[:30], b"\0" * 30):
        (tmp_path / RESULTS).write_bytes(content)
        assert ids(tmp_path) == []


def test_missing_results_are_named(tmp_path):
    for path in (tmp_path, tmp_path / "absent"):
        with pytest.raises(InputError, match="no results at"):
            read_records(path)


def test_an_older_schema_is_migrated(tmp_path, monkeypatch):
    monkeypatch.setitem(store_module.MIGRATIONS, 0, lambda old: {"case_id": old["name"]})
    (tmp_path / RESULTS).write_text('{"schema_version": 0, "name": "a"}\n')
    assert read_records(tmp_path) == [Record(case_id="a")]


def test_superseded_records_are_kept_to_the_byte(tmp_path):
    (tmp_path / RESULTS).write_bytes(line("a", depth=1) + line("b") + line("a", later_field=2))
    with open_store(tmp_path) as store:
        store.supersede({"a"})
        assert list(store.records) == ["b"]
    assert (tmp_path / RESULTS).read_bytes() == line("b")
    assert (tmp_path / SUPERSEDED).read_bytes() == line("a", depth=1) + line("a", later_field=2)


def test_a_folder_has_one_writer_at_a_time(tmp_path):
    with (
        open_store(tmp_path),
        pytest.raises(InputError, match="another sweep"),
        open_store(tmp_path),
    ):
        pass
    with open_store(tmp_path) as store:
        assert store.records == {}


def test_reading_and_comparing_results_and_listing_studies_do_not_load_qiskit():
    modules = "qnr_kernels.comparing.compare, qnr_kernels.sweeping.builtin"
    code = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "qnr_kernels.records.store" in loaded
    assert "qiskit" not in loaded


@pytest.mark.parametrize(
    ("joined", "cause"),
    [
        (lambda lines: "\r".join(lines).encode(), "text follows"),
        (lambda lines: f"{lines[0]}\n{lines[1]},".encode(), "text follows"),
        (lambda lines: "\n".join(lines).encode("utf-16"), "UTF-16"),
    ],
)
def test_whole_records_are_never_dropped_as_a_torn_line(tmp_path, joined, cause):
    lines = [f'{{"schema_version": 1, "case_id": "{name}"}}' for name in "ab"]
    (tmp_path / RESULTS).write_bytes(joined(lines))
    with pytest.raises(InputError, match=cause):
        read_records(tmp_path)
