"""The speed gate's verdicts, on clocks that are made up. Nothing here is timed."""

import json
import random
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
import speed_gate
import stopwatch
from asv_suite.timed_cases import TIMED

from qnr_kernels import Case, InputError
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.run import ENGINES

CASES = {"build a": ("build", {}), "simulate b": ("simulate", {})}


class Clock(speed_gate.Stopwatch):
    """A case takes what its folder's file says, on a machine that jitters and stalls."""

    noise = random.Random(0)

    def __init__(self, folder):
        self.seconds = json.loads((folder / "seconds.json").read_text())
        self.close = list

    def ask(self, case, cores):
        self.part = case[0]

    def answer(self):
        if isinstance(seconds := self.seconds[self.part], str):
            return seconds
        stall = 2 if self.noise.random() < 0.02 else 1
        return seconds * stall * self.noise.lognormvariate(0, 0.04)


def set_seconds(*, commit=False, **seconds):
    Path("seconds.json").write_text(json.dumps({"build": 1, "simulate": 1} | seconds))
    if commit:
        subprocess.run(["git", "add", "."], check=True)
        identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
        subprocess.run(["git", *identity, "commit", "--no-gpg-sign", "-qm", "Change"], check=True)


def failed(base="HEAD", **options):
    changes = speed_gate.speed_gate(base, CASES, **options).changes
    return [change.case for change in changes if change.verdict == "regression"]


@pytest.fixture
def repository(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(speed_gate, "Stopwatch", Clock)
    Clock.noise.seed(0)
    subprocess.run(["git", "init", "-q"], check=True)
    set_seconds(commit=True)


@pytest.mark.parametrize(("slowdown", "fewest", "most"), [(1, 0, 0), (1.4, 195, 200)])
def test_noise_neither_fails_nor_hides(repository, tmp_path, slowdown, fewest, most):
    (tmp_path / "new").mkdir()
    (tmp_path / "new" / "seconds.json").write_text(json.dumps({"build": slowdown}))
    cases = {f"build {number}": ("build", {}) for number in range(200)}
    limits = dict.fromkeys(cases, speed_gate.LIMIT)
    pairs = speed_gate.timed((tmp_path, tmp_path / "new"), cases, limits, list)
    assert fewest <= sum(pair.ratio > speed_gate.LIMIT for pair in pairs.values()) <= most


def test_an_accepted_slowdown_passes_once_and_hides_no_other(repository):
    set_seconds(build=2)
    assert (failed(), failed(accept=True), failed()) == (["build a"], [], [])
    set_seconds(build=2, commit=True)
    assert failed("HEAD~1") == []
    set_seconds(build=2, simulate=2)
    assert failed("HEAD~1") == ["simulate b"]
    set_seconds(build=4)
    assert failed("HEAD~1") == failed() == ["build a"]


def test_a_case_that_breaks_fails_and_timing_nothing_is_no_pass(repository):
    set_seconds(build="ImportError")
    assert failed() == ["build a"]
    set_seconds(build="ImportError", commit=True)
    set_seconds()
    with pytest.raises(InputError, match=r"cannot run build a.*ImportError"):
        failed()
    set_seconds(build="InputError: unknown scheme", commit=True)
    set_seconds()
    assert failed() == []
    set_seconds(build="it crashed", simulate="it crashed", commit=True)
    set_seconds()
    with pytest.raises(InputError, match="nothing was timed"):
        failed()


def test_the_stopwatch_runs_the_package_in_its_folder_and_outlives_a_crash(tmp_path):
    (tmp_path / "qnr_kernels").mkdir()
    (tmp_path / "qnr_kernels" / "__init__.py").write_text("")
    (tmp_path / "qnr_kernels" / "cli.py").write_text("import os; os._exit(1)")
    with speed_gate.stopwatches(tmp_path) as (watch,):
        watch.ask(("build", {}), [0])
        assert "crashed" in watch.answer()
        (tmp_path / "qnr_kernels" / "cli.py").write_text("")
        watch.ask(("build", {}), [0])
        assert str(tmp_path) in watch.answer()


@pytest.mark.parametrize(("queued", "expected"), [(3.0, 2.0), (4.5, 1.0), (None, 1.0)])
def test_sleeping_counts_and_waiting_for_the_core_does_not(monkeypatch, queued, expected):
    """Five seconds pass, of which the processor works for one."""
    clocks = SimpleNamespace(perf_counter=[5.0, 0.0].pop, process_time=[1.0, 0.0].pop)
    monkeypatch.setattr(stopwatch, "time", clocks)
    monkeypatch.setattr(stopwatch, "queued_seconds", [queued, queued and 0.0].pop)
    assert stopwatch.own_seconds(list) == expected


def test_every_engine_has_a_timed_case():
    engines = {resolve(Case(**options)).run.engine for options in TIMED["simulate"].values()}
    assert engines == set(ENGINES)


def test_git_keeps_the_accepted_slowdowns(repository):
    shutil.copy(speed_gate.BENCH.parent / ".gitignore", ".")
    failed(accept=True)
    set_seconds(commit=True)
    assert speed_gate.SLOWDOWNS.as_posix().encode() in subprocess.check_output(["git", "ls-files"])
