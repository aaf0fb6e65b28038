"""A sweep on real Dask processes, which die under it."""

import json
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest

from qnr_kernels import Record, read_records
from qnr_kernels.cli import sweep_progress
from qnr_kernels.sweeping import runner

pytest.importorskip("distributed")

LOCAL = ("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0")


@pytest.fixture
def dask():
    """Start a Dask command. All are killed at the end, or if a sweep hangs."""
    started = []

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOCAL]
        started.append(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        return started[-1]

    def kill():
        for process in started:
            process.kill()
            process.wait()

    (watchdog := threading.Timer(120, kill)).start()
    yield start
    watchdog.cancel()
    kill()


def address_of(scheduler):
    while True:
        assert scheduler.poll() is None
        with suppress(OSError, ValueError):
            return json.loads(Path("scheduler.json").read_text())["address"]
        time.sleep(0.02)


@pytest.mark.filterwarnings("ignore")
def test_a_sweep_tells_of_its_last_worker_and_leaves_a_dead_scheduler_in_one_line(
    qnr, dask, monkeypatch, caplog
):
    def measure(case):
        time.sleep(0.1)
        return Record(case_id=case.case_id)

    scheduler = dask("scheduler", "--port=0", "--scheduler-file=scheduler.json")
    address, workers, say = address_of(scheduler), [], sweep_progress._Display.say

    def say_and_act(display, line):
        say(display, line)
        if "waits" in line and not workers:
            workers.append(dask("worker", address, "--nthreads=1", "--no-nanny"))
        elif line.startswith("[2/"):
            workers[0].kill()
        elif "waits" in line:
            scheduler.kill()

    monkeypatch.setattr(sweep_progress._Display, "say", say_and_act)
    monkeypatch.setattr(runner, "run_sweep", partial(runner.run_sweep, measure=measure))
    Path("study.toml").write_text('kernel = "advection"\nseeds = 100\n')
    ended = qnr(f"sweep study.toml --scheduler {address} --out out --on-change mix")
    cases = [line for line in ended.err.splitlines() if line.startswith("[")]
    _, waits, joined, again, lost = (line for line in ended.err.splitlines() if line not in cases)
    assert waits == again
    assert "waits for one to join. Ctrl-C stops it, and the same command resumes" in waits
    assert "has joined" in joined
    assert lost.startswith("qnr: lost the Dask scheduler")
    assert (ended.code, caplog.text) == (2, "")
    assert len(read_records("out")) == len(cases)
