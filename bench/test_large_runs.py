"""Whole commands at the sizes that have speed and memory targets."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil
import pytest

from qnr_kernels import read_records

_GB = 1e9


def run(benchmark, arguments, rounds=1):
    """Time a qnr command. Returns its output, its seconds, and the peak memory of its processes."""

    def command():
        with psutil.Popen(
            [sys.executable, "-m", "qnr_kernels", *arguments], stdout=output
        ) as process:
            # Looking for child processes is slow enough to disturb them if it is done often.
            while process.poll() is None:
                peaks.append(_resident(process))
                with suppress(psutil.TimeoutExpired):
                    process.wait(timeout=0.25)
        assert process.returncode == 0

    peaks = [0]
    with tempfile.TemporaryFile() as output:
        benchmark.pedantic(command, rounds=rounds)
        output.seek(0)
        text = output.read().decode()
    benchmark.extra_info["peak_memory_bytes"] = max(peaks)
    return text, benchmark.stats["median"], max(peaks)


def _resident(process):
    try:
        return sum(p.memory_info().rss for p in (process, *process.children(recursive=True)))
    except psutil.Error:
        return 0


def test_help(benchmark):
    text, seconds, _ = run(benchmark, ["--help"], rounds=5)
    assert "sweep" in text
    assert seconds < 0.5


@pytest.mark.parametrize(
    ("options", "field", "bound"),
    [
        ("--grid-qubits 16", "error_vs_leaver", 1e-7),
        ("--model webb --scheme tortoise --grid-qubits 14", "signal_error", 1e-4),
    ],
)
def test_large_evolution(benchmark, options, field, bound):
    text, seconds, memory = run(benchmark, ["evolve", *options.split(), "--json"])
    assert json.loads(text)[field] < bound
    assert seconds < 30
    assert memory < _GB


@pytest.mark.parametrize(("options", "most"), [("", 2), ("--grid-qubits 16", 4)])
def test_start_up(benchmark, options, most):
    """Against the bare import of the libraries that an evolution cannot do without."""
    bare = [sys.executable, "-c", "import qiskit, scipy.optimize, numba"]
    evolve = [sys.executable, "-m", "qnr_kernels", "evolve", *options.split()]

    def seconds(command):
        started = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - started

    pairs = []
    seconds(evolve)
    benchmark.pedantic(lambda: pairs.append((seconds(bare), seconds(evolve))), rounds=5)
    imports, evolutions = map(min, zip(*pairs, strict=True))
    benchmark.extra_info.update(import_seconds=imports, evolve_seconds=evolutions)
    print(f"\n{evolutions:.2f} s over {imports:.2f} s is {evolutions / imports:.2f}")
    assert evolutions / imports <= most


@pytest.mark.parametrize(
    "command",
    [
        "evolve",
        "evolve --readout overlap --scheme stretched --grid-qubits 5",
        "cost advection --grid-qubits 16 --target fez",
        "cost advection --grid-qubits 16 --target none",
    ],
)
def test_first_run(benchmark, tmp_path_factory, command):
    """With an empty numba cache, as after installing, against the run that follows it."""
    arguments = [sys.executable, "-m", "qnr_kernels", *command.split()]

    def seconds(cache):
        started = time.perf_counter()
        environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
        subprocess.run(arguments, check=True, capture_output=True, env=environment)
        return time.perf_counter() - started

    def first_and_later():
        cache = tmp_path_factory.mktemp("numba")
        pairs.append((seconds(cache), seconds(cache)))

    pairs = []
    benchmark.pedantic(first_and_later, rounds=3)
    first, later = map(min, zip(*pairs, strict=True))
    benchmark.extra_info.update(first_seconds=first, later_seconds=later)
    print(f"\n{first:.2f} s over {later:.2f} s is {first / later:.2f}")
    assert first / later <= 3


@pytest.mark.parametrize("options", ["grid_qubits = 6", "model = 'webb'\nscheme = 'interference'"])
def test_a_case_takes_as_long_first_as_last(benchmark, tmp_path, options):
    study = tmp_path / "study.toml"
    study.write_text(f"target = 'none'\n{options}\n[axes]\nseed = [0, 1, 2, 3, 4]\n")
    run(benchmark, ["sweep", str(study), "--out", str(tmp_path), "--workers", "1", "--no-report"])
    first, *_, last = (record.simulate_seconds for record in read_records(tmp_path))
    print(f"\nfirst {first:.4f} s, last {last:.4f} s")
    assert 1 / 1.5 < first / last < 1.5


def test_quick_sweep(benchmark, tmp_path):
    _, seconds, memory = run(benchmark, ["sweep", "--out", str(tmp_path), "--workers", "2"])
    assert (tmp_path / "report.html").exists()
    assert seconds < 180
    assert memory < 2 * _GB


def test_estimate(benchmark):
    text, seconds, _ = run(benchmark, ["estimate", "--accuracy", "1e-4", "--json"])
    assert json.loads(text)["t_count"] > 0
    assert seconds < 60
