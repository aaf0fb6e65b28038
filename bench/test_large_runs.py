"""Whole commands at the sizes that have speed and memory targets."""

import json
import sys
import tempfile
from contextlib import suppress

import psutil
import pytest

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


def test_quick_sweep(benchmark, tmp_path):
    _, seconds, memory = run(benchmark, ["sweep", "--out", str(tmp_path), "--workers", "2"])
    assert (tmp_path / "report.html").exists()
    assert seconds < 180
    assert memory < 2 * _GB


def test_estimate(benchmark):
    text, seconds, _ = run(benchmark, ["estimate", "--accuracy", "1e-4", "--json"])
    assert json.loads(text)["t_count"] > 0
    assert seconds < 60
