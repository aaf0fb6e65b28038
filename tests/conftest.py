import gc
import json
import os
import shlex
import threading
from dataclasses import dataclass

import pytest

# Two test workers share two cores.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ["QDK_PYTHON_TELEMETRY"] = "none"
# Circuits make millions of short-lived objects, and the default would keep rescanning the rest.
gc.set_threshold(100_000, 20, 100)


@dataclass
class Finished:
    code: int
    out: str
    err: str

    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    def refusal(self):
        """The one line that bad input gets."""
        assert self.code == 2, self.out + self.err
        assert len(self.err.strip().splitlines()) == 1, self.err
        return self.err


@pytest.fixture
def qnr(capsys, tmp_path, monkeypatch):
    """Run a qnr command line in this process, in a scratch folder."""
    from qnr_kernels.cli.app import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / ".cache"))

    def run(line):
        capsys.readouterr()
        code = main(shlex.split(line))
        return Finished(code, *capsys.readouterr())

    return run


@pytest.fixture
def own_registry():
    """Forget the methods that a test registers."""
    from qnr_kernels.kernels.plugins import REGISTERED
    from qnr_kernels.kernels.recipes import PART_METHODS

    before = set(REGISTERED)
    yield
    for part, name in REGISTERED.keys() - before:
        del REGISTERED[part, name], PART_METHODS[part].methods[name]


@pytest.fixture
def no_workers(monkeypatch):
    """Measure a sweep's cases in this process, one at a time, as a worker takes seconds to load."""
    from qnr_kernels.sweeping import pools, worker

    turn = threading.Lock()

    def run_task(_sweep_id, task):
        with turn:
            return worker._answer(task.request, started=lambda: None)

    monkeypatch.setattr(pools, "run_task", run_task)
