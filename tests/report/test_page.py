"""The files that a report writes."""

import csv
import json
import re
import subprocess
import sys
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from qnr_kernels.measuring.measure import measure
from qnr_kernels.options.case import Case
from qnr_kernels.report import text
from qnr_kernels.report.page import write_report

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.addresses, self.ids, self.text = set(), [], [], ""
        self.feed(source)
        self.close()

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [pair for pair in attrs if pair[0] in ("src", "href", "xlink:href")]
        self.ids += [value for name, value in attrs if name == "id"]

    def handle_data(self, data):
        self.text += data


def read(path):
    return path.read_text(encoding="utf-8")


def files(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".jsonl")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


@pytest.fixture
def two_sizes(record):
    return [record({"two_qubit_gates": m}, kernel="advection", grid_qubits=m) for m in (3, 4)]


def test_a_measured_case_gives_a_self_contained_page(qnr, stored):
    measured = measure(Case(grid_qubits=7, spacetime=True, target=None))
    folder = stored([measured])
    done = qnr(f"report {folder}")
    assert (done.code, done.out.strip()) == (0, str(folder / "report.html"))
    page = Page(read(folder / "report.html"))
    assert f"{measured.two_qubit_gates:,} two-qubit gates" in page.text
    assert {"waveform-1.pdf", "spacetime-1.pdf", "ringdown-1.pdf"} <= {
        path.name for path in (folder / "figures").iterdir()
    }
    embedded = {name.removeprefix("figure-") for name in page.ids if name.startswith("figure-")}
    assert embedded == {path.stem for path in folder.glob("figures/*.svg")}
    assert len(set(page.ids)) == len(page.ids)
    for name, address in page.addresses:
        inside = address.startswith("data:") or address.removeprefix("#") in page.ids
        assert inside or (name == "href" and (folder / address).is_file())
    # Git keeps these figures alone, so the Markdown must need no other file.
    needed = Page(MARKDOWN.render(read(folder / "report.md"))).addresses
    assert {folder / address for _, address in needed} == set(folder.glob("figures/markdown/*"))
    (row,) = csv.DictReader(read(folder / "results.csv").splitlines())
    assert float(row["omega_imag"]) == measured.omega_imag
    assert row["qpu_seconds_measured"] == ""


@pytest.mark.parametrize("name", ["<script>alert(1)</script>", "=1+1", r"$\frac{ %_'|[a](b)$"])
def test_users_text_stays_text(name, record, stored):
    results = {"study": name, "reason": name, "two_qubit_gates": 5, "circuit_drawing": name}
    records = [record(results, kernel="advection", method=name, grid_qubits=m) for m in (3, 4)]
    folder = stored(records)
    write_report(folder)
    for source in (read(folder / "report.html"), MARKDOWN.render(read(folder / "report.md"))):
        page = Page(source)
        assert "script" not in page.tags
        assert f"report: {name}" in page.text
        assert ("href", "b") not in page.addresses
    drawn = ElementTree.parse(folder / "figures/gates-against-grid-qubits-1.svg").getroot()
    assert name in " ".join(drawn.itertext())
    for path in (folder / "results.csv", folder / "tables/provenance.csv"):
        cells = [cell for row in csv.reader(read(path).splitlines()) for cell in row]
        assert ("'=1+1" if name == "=1+1" else name) in cells
        assert not any(cell.startswith("=") for cell in cells)
    assert f"study & {text.latex(name)} & 2" in read(folder / "tables/provenance.tex")


def test_latex_of_special_characters():
    assert text.latex(r"\input{x} 5% a_b <$>") == (
        r"\textbackslash{}input\{x\} 5\% a\_b \textless{}\$\textgreater{}"
    )
    assert text.latex(text.number(-2.5e-4)) == r"$-$2.5$\times$10$^{-4}$"


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.text("a1. \n\\`*_[]()<>&;|#~!-+=:/", min_size=1).filter(str.strip))
def test_escaped_markdown_renders_as_itself(source):
    page = Page(MARKDOWN.render(text.markdown(source)))
    assert (page.tags, page.text.strip()) == ({"p"}, " ".join(source.split()))


def test_the_same_records_in_any_order_give_the_same_bytes(two_sizes, stored, monkeypatch):
    first, second = stored(two_sizes, "first"), stored(two_sizes[::-1], "second")
    write_report(first)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")
    write_report(second)
    assert files(first) == files(second)


def test_only_its_own_stale_files_are_removed(two_sizes, stored):
    folder = stored(two_sizes)
    write_report(folder)
    assert (folder / "figures/gates-against-grid-qubits-1.pdf").exists()
    for name in ("figures/mine-1.pdf", "notes.txt"):
        (folder / name).write_text("mine")
    manifest = folder / ".report-files.json"
    listed = json.loads(read(manifest))["files"]
    manifest.write_text(json.dumps({"files": [*listed, "notes.txt", "figures/../notes.txt"]}))
    write_report(stored(two_sizes[:1]))
    assert [path.name for path in folder.glob("figures/**/*.*")] == ["mine-1.pdf"]
    assert (folder / "notes.txt").exists()


@pytest.mark.parametrize("count", [0, 1])
def test_a_sweep_without_results_still_gives_a_report(count, record, stored):
    folder = stored([record({"status": "timeout", "reason": "too\x00slow", "model": None})] * count)
    page = Page(read(write_report(folder)))
    assert ("too slow" if count else "No case has finished") in page.text
    assert "Accuracy" not in page.text


def test_zeros_and_extremes_are_drawn(evolved, stored):
    flat = {
        "signal_times": [0.0, 1.0],
        "signal_real": [0.0, 0.0],
        "spacetime_times": [0.0, 1.0],
        "spacetime_positions": [0.0],
        "spacetime_values": [[0.0], [0.0]],
    }
    cases = [(1, 0.0), (10**30, 1e-16), (10**40, 1e90)]
    folder = stored([evolved(*case, flat, grid_qubits=m) for m, case in enumerate(cases, 1)])
    write_report(folder)
    for path in folder.glob("figures/*.svg"):
        assert not re.search(
            r"\bnan\b|\binf\b", " ".join(ElementTree.parse(path).getroot().itertext())
        )
    assert "10⁴⁰" in read(folder / "figures/gates-against-grid-qubits-1.svg")


def test_a_folder_without_records_is_refused(qnr, tmp_path):
    assert "qnr sweep" in qnr("report nowhere").refusal()
    assert not (tmp_path / "nowhere").exists()


def test_reports_need_no_qiskit():
    code = "import sys, qnr_kernels.report.page; sys.exit('qiskit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_commands_that_draw_nothing_import_nothing_that_draws(two_sizes, stored, tmp_path):
    folder = stored(two_sizes)
    (tmp_path / "study.toml").write_text(
        '[[block]]\nkernel = "advection"\ngrid_qubits = 3\n', encoding="utf-8"
    )
    lines = [
        "list",
        "cost advection --grid-qubits 3",
        "evolve --grid-qubits 5",
        f"compare {folder.name} {folder.name}",
        "sweep study.toml --no-report --workers 1 --out swept",
    ]
    code = (
        "import sys; from qnr_kernels.cli.app import main\n"
        "assert not any([main(line.split()) for line in sys.argv[1:]])\n"
        "assert not {'seaborn', 'pandas', 'matplotlib'} & set(sys.modules), 'imported'"
    )
    subprocess.run([sys.executable, "-c", code, *lines], cwd=tmp_path, check=True)
