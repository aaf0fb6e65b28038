"""The runner's guarantees. Stand-ins for `measure` keep Qiskit out of the worker processes."""

import ctypes
import os
import random
import resource
import signal
import subprocess
import sys
import time
from contextlib import suppress

import cloudpickle
import psutil
import pytest

from qnr_kernels.errors import InputError, NotApplicableError
from qnr_kernels.files.system import require_memory, usable_cores
from qnr_kernels.libraries import NEEDS_QDK
from qnr_kernels.options.case import Case
from qnr_kernels.records.provenance import provenance
from qnr_kernels.records.record import Record
from qnr_kernels.records.store import RESULTS, SUPERSEDED, read_records
from qnr_kernels.sweeping import resume
from qnr_kernels.sweeping.runner import Observer, run_sweep
from qnr_kernels.sweeping.supervisor import Task
from qnr_kernels.sweeping.worker import CaseRequest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals and limits")


def stand_in(pause=0.0, made_by=None, hang_marker=None):
    """A `measure` whose behaviour is chosen by ell."""
    made_by = made_by or provenance()

    def measure(case):
        time.sleep(pause)
        print("what a case prints must not disturb the worker")
        if case.ell == 10:
            raise NotApplicableError("makes no sense")
        if case.ell == 11:
            raise OSError(f"cannot open {os.path.realpath('/usr/some folder/data.csv')!r}")
        if case.ell == 12:
            if hang_marker:
                hang_marker.write_text(str(os.getpid()))
            ctypes.PyDLL(None).sleep(600)  # Holds the GIL, as a hang in native code would.
        if case.ell == 13:
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            ctypes.string_at(0)
        if case.ell == 14:
            hoard = b"x" * 400_000_000
            time.sleep(len(hoard))
        if case.ell == 15:
            sys.exit(3)
        threads = int(os.environ.get("NUMBA_NUM_THREADS", 0))
        fields = {"depth": case.seed**2, "qubits": threads, "peak_memory_bytes": os.getpid()}
        return Record(**case.shareable(), **made_by, **fields, case_id=case.case_id)

    return measure


def results(folder):
    """The records, but for the worker's id and threads. Each case must have one line."""
    records = read_records(folder)
    assert len((folder / RESULTS).read_bytes().splitlines()) == len(records)
    return {r.case_id: r.model_dump(exclude={"peak_memory_bytes", "qubits"}) for r in records}


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def lines_in(folder):
    return (folder / RESULTS).read_bytes().count(b"\n") if (folder / RESULTS).exists() else 0


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


SWEEP = """
from qnr_kernels.records.provenance import provenance
from qnr_kernels.sweeping.runner import run_sweep

study, out, measure, made_by = given
provenance().update(made_by)
run_sweep(study, out, workers=1, measure=measure)
"""
SUPERVISE = "from qnr_kernels.sweeping.supervisor import run_task; run_task('a sweep', *given)"


@pytest.fixture
def launch():
    """Start code, with its arguments in `given`, in a process group of its own as a shell would."""
    started = []
    opening = (
        "import pickle, signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "given = pickle.load(sys.stdin.buffer)\n"
    )

    def launch(code, *given):
        process = psutil.Popen(
            [sys.executable, "-c", opening + code], stdin=subprocess.PIPE, start_new_session=True
        )
        started.append(process)
        with process.stdin:
            cloudpickle.dump(given, process.stdin)
        return process

    yield launch
    for process in started:
        with suppress(psutil.NoSuchProcess):
            process.kill()
        process.wait()


TROUBLE = {
    "ell": [13, 2, 10, 11, 15, 3],
    "memory_limit_mb": 300,
    "block": [{}, {"ell": 12, "time_limit_seconds": 0.5}, {"ell": [14, 4]}],
}


OUTCOMES = {
    **dict.fromkeys((2, 3, 4), ("ok", None)),
    10: ("skipped", "makes no sense"),
    11: ("failed", "OSError: cannot open 'data.csv'"),
    12: ("timeout", "past the time limit of 0.5 s"),
    13: ("failed", "the worker process crashed with SIGSEGV"),
    14: ("failed", "out of memory: past the limit of 300 MB"),
    15: ("failed", "SystemExit: 3"),
}


def test_trouble_becomes_records_and_the_rest_go_on(tmp_path, request):
    before = set(psutil.Process().children())
    sweep = run_sweep(TROUBLE | {"name": "trouble"}, tmp_path, workers=1, measure=stand_in())
    assert {record.ell: (record.status, record.reason) for record in sweep.records} == OUTCOMES
    assert {record.study for record in read_records(tmp_path)} == {"trouble"}
    assert set(psutil.Process().children()) == before
    request.getfixturevalue("no_workers")

    def cured(case, healthy=stand_in()):  # noqa: B008
        return healthy(case.replace(ell=2)).model_copy(update={"case_id": case.case_id})

    assert len(run_sweep(TROUBLE, tmp_path, measure=cured).failures) == 5
    retried = run_sweep(TROUBLE, tmp_path, measure=cured, retry_failed=True)
    assert (retried.resumed, retried.failures) == (4, [])
    assert {record.ell for record in read_records(tmp_path / SUPERSEDED)} == {11, 12, 13, 14, 15}


def test_workers_persist_use_one_thread_and_do_not_outnumber_the_cores(tmp_path):
    study = {"seeds": 4 * usable_cores()}
    records = run_sweep(study, tmp_path, workers=999, measure=stand_in(0.02)).records
    assert len({record.peak_memory_bytes for record in records}) <= usable_cores()
    assert {record.qubits for record in records} == {1}


def test_a_case_is_not_blamed_for_the_memory_of_earlier_ones(tmp_path):
    def leaking(case, healthy=stand_in(0.2)):  # noqa: B008
        vars(sys).setdefault("hoard", []).append(b"x" * 150_000_000)
        return healthy(case)

    study = {"seeds": 2, "memory_limit_mb": 300}
    assert not run_sweep(study, tmp_path, workers=1, measure=leaking).failures


@pytest.mark.usefixtures("no_workers")
def test_killed_interrupted_and_torn_it_resumes_to_the_same_records(tmp_path, launch):
    study, broken, generator = {"seeds": 80}, tmp_path / "broken", random.Random(0)
    run_sweep(study, tmp_path / "whole", measure=stand_in())
    for stop in (signal.SIGKILL, signal.SIGINT):
        before = lines_in(broken)
        process = launch(SWEEP, study, broken, stand_in(0.02), provenance())
        eventually(lambda before=before: lines_in(broken) > before)
        with pytest.raises(InputError, match="another sweep"):
            run_sweep(study, broken)
        time.sleep(generator.uniform(0, 0.1))
        saved = read_records(broken)
        os.killpg(process.pid, stop)
        assert process.wait() == -stop
        after = {record.case_id: record for record in read_records(broken)}
        assert all(after[record.case_id] == record for record in saved)
    os.truncate(broken / RESULTS, (broken / RESULTS).stat().st_size - 700)
    kept = len(read_records(broken))
    assert 0 < run_sweep(study, broken, measure=stand_in()).resumed == kept < 80
    assert results(broken) == results(tmp_path / "whole")


def test_a_hung_worker_dies_with_its_sweep(tmp_path, launch):
    marker = tmp_path / "pid"
    request = CaseRequest(stand_in(hang_marker=marker), Case(ell=12), {})
    process = launch(SUPERVISE, Task(cloudpickle.dumps(request), 600, 4000))
    eventually(lambda: marker.exists() and marker.read_text())
    worker = psutil.Process(int(marker.read_text()))
    process.kill()
    eventually(lambda: is_gone(worker))


@pytest.mark.usefixtures("no_workers")
def test_ctrl_c_saves_cases_that_ended_but_were_not_yet_written(tmp_path):
    class Impatient(Observer):
        def finished(self, record):
            if record.seed == 0:
                eventually((tmp_path / "3").exists)
                raise KeyboardInterrupt

    def marking(case, healthy=stand_in()):  # noqa: B008
        (tmp_path / str(case.seed)).touch()
        return healthy(case)

    with pytest.raises(KeyboardInterrupt):
        run_sweep({"seeds": 4}, tmp_path, workers=1, measure=marking, observer=Impatient())
    assert {record.seed for record in read_records(tmp_path)} >= {0, 1, 2}


@pytest.mark.usefixtures("no_workers")
def test_a_write_that_runs_out_of_room_leaves_whole_records(tmp_path):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)

    class Filling(Observer):
        def finished(self, record):
            if record.seed == 2:
                size = (tmp_path / RESULTS).stat().st_size
                resource.setrlimit(resource.RLIMIT_FSIZE, (size + 500, limits[1]))

    try:
        with pytest.raises(InputError, match="cannot write"):
            run_sweep({"seeds": 6}, tmp_path, workers=1, measure=stand_in(0.02), observer=Filling())
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert len(results(tmp_path)) == 3
    assert run_sweep({"seeds": 6}, tmp_path, measure=stand_in()).resumed == 3


@pytest.mark.usefixtures("no_workers")
def test_other_versions_are_never_mixed_silently(tmp_path):
    old = provenance() | {"versions": provenance()["versions"] | {"qiskit": "0.1"}}
    assert "qiskit 0.1" in run_sweep({"seeds": 2}, tmp_path, measure=stand_in(made_by=old)).mixed
    with pytest.raises(InputError, match=r"2 of the 2 records .* qiskit 0\.1 .*--on-change rerun"):
        run_sweep({"seeds": 3}, tmp_path, measure=stand_in())
    mixed = run_sweep({"seeds": 3}, tmp_path, measure=stand_in(), on_change="mix")
    assert (mixed.resumed, mixed.mixed[:10]) == (2, "2 of the 3")
    fresh = run_sweep({"seeds": 3}, tmp_path, measure=stand_in(), on_change="rerun")
    assert (fresh.resumed, fresh.mixed, len(results(tmp_path))) == (1, None, 3)
    assert [r.versions["qiskit"] for r in read_records(tmp_path / SUPERSEDED)] == ["0.1", "0.1"]


@pytest.mark.usefixtures("no_workers")
def test_an_estimate_without_qdk_is_finished_by_the_next_sweep(tmp_path):
    versions = {name: v for name, v in provenance()["versions"].items() if name != "qdk"}

    def without_qdk(case, healthy=stand_in(made_by=provenance() | {"versions": versions})):  # noqa: B008
        return healthy(case).model_copy(update={"reason": case.accuracy and NEEDS_QDK})

    study = {"block": [{"accuracy": 0.01}, {"ell": 3}]}
    assert run_sweep(study, tmp_path, measure=without_qdk).records[0].reason == NEEDS_QDK
    finished = run_sweep(study, tmp_path, measure=stand_in())
    assert (finished.resumed, finished.mixed, finished.records[0].reason) == (1, None, None)


@pytest.mark.usefixtures("no_workers")
def test_a_case_that_lacked_memory_is_run_again(tmp_path):
    def greedy(_case):
        require_memory(1e30, "these", "use fewer")

    assert run_sweep({"ell": 3}, tmp_path, measure=greedy).records[0].status == "skipped"
    assert run_sweep({"ell": 3}, tmp_path, measure=stand_in()).records[0].status == "ok"


@pytest.mark.usefixtures("no_workers")
def test_qdk_matters_to_estimates_alone(tmp_path):
    other = provenance() | {"versions": provenance()["versions"] | {"qdk": "0.1"}}
    assert run_sweep({"ell": 3}, tmp_path, measure=stand_in(made_by=other)).mixed is None
    assert "qdk 0.1" in run_sweep({"accuracy": 0.1}, tmp_path, measure=stand_in(0, other)).mixed
    resume.require_same_code([other], [Case()])
    with pytest.raises(InputError, match=r"the Dask workers have qdk 0\.1"):
        resume.require_same_code([other], [Case(), Case(accuracy=0.1)])


@pytest.mark.usefixtures("no_workers")
def test_a_changed_source_table_or_function_is_noticed(tmp_path, monkeypatch):
    def barrier(height):
        return lambda x: height * x

    table = tmp_path / "v.csv"
    table.write_text("0,1\n")
    run_sweep({"potential": [table, barrier(1)]}, tmp_path, measure=stand_in())
    assert run_sweep({"potential": [table, barrier(1)]}, tmp_path).resumed == 2
    with pytest.raises(InputError, match="another version of <lambda>"):
        run_sweep({"potential": barrier(2)}, tmp_path)
    table.write_text("0,2\n")
    with pytest.raises(InputError, match=r"another version of v\.csv"):
        run_sweep({"potential": table}, tmp_path)
    monkeypatch.setattr(resume, "provenance", lambda: provenance() | {"source_digest": "new"})
    with pytest.raises(InputError, match="other qnr-kernels source code"):
        run_sweep({"ell": 2}, tmp_path)


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_keeps_the_limits_and_survives_a_killed_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        silence_logs=50,
    )

    class Killer(Observer):
        def finished(self, record):
            if lines_in(tmp_path / "dask") == 4:
                victim = psutil.Process(cluster.workers[0].pid)
                victim.kill()
                killed.append(victim)

    blocks = [{"ell": 14}, {"ell": 12, "time_limit_seconds": 0.5}, {"ell": 2, "seeds": 30}]
    killed, study = [], {"memory_limit_mb": 300, "block": blocks}
    with cluster:
        # The sources may be edited while the tests run.
        options = {"scheduler": cluster.scheduler_address, "on_change": "mix"}
        sweep = run_sweep(
            study, tmp_path / "dask", measure=stand_in(0.03), observer=Killer(), **options
        )
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(resume, "provenance", lambda: provenance() | {"versions": {"numpy": "9"}})
            with pytest.raises(InputError, match="the Dask workers have numpy"):
                run_sweep(study, tmp_path / "other", scheduler=cluster.scheduler_address)
    assert is_gone(killed[0])
    assert [(r.status, r.reason) for r in sweep.records[:2]] == [OUTCOMES[14], OUTCOMES[12]]
    assert [r.depth for r in sweep.records if r.ell == 2] == [seed**2 for seed in range(30)]
    assert len(results(tmp_path / "dask")) == len(sweep.records)
