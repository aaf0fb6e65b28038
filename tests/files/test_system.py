"""Free memory and cores, by stand-ins for the files in which Linux describes a container."""

import errno
import sys
from unittest.mock import Mock

import psutil
import pytest

from qnr_kernels import NotApplicableError, Shift, run_kernel
from qnr_kernels.files import system
from qnr_kernels.files.system import usable_cores
from qnr_kernels.measuring import measure

MB = 1_000_000
V2 = "30 20 0:26 {root} {folder}/v2 rw shared:4 - cgroup2 cgroup2 rw"
V1 = "31 20 0:27 {root} {folder}/v1 rw - cgroup cgroup rw,cpu,memory"


@pytest.fixture
def container(tmp_path, monkeypatch):
    def describe(membership, files, root="/"):
        mounts = "\n".join(["1 0 8:1 / / rw - ext4  rw", V2, V1]).format(root=root, folder=tmp_path)
        for name, text in {"cgroup": membership, "mountinfo": mounts, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(system, "_PROCESS", tmp_path)
    return describe


def test_an_ancestor_limits_a_nested_group_and_its_cache_counts_as_free(container):
    files = {
        "v2/job/step/memory.max": "max",
        "v2/job/memory.max": 100 * MB,
        "v2/job/memory.current": 90 * MB,
        "v2/job/memory.stat": f"file {50 * MB}\nactive_file {5 * MB}\ninactive_file {20 * MB}",
        "v2/memory.max": 200 * MB,
        "v2/other/memory.max": 1,
    }
    container("0::/job/step", files)
    assert system.free_memory() == 35 * MB
    container("0::/job/step", {"v2/job/step/memory.max": 9, "v2/job/step/memory.current": 10})
    assert system.free_memory() == 0


@pytest.mark.parametrize(("root", "own"), [("/", "v1/docker/a/job"), ("/docker/a", "v1/job")])
def test_version_1_is_read_from_the_host_and_from_inside(container, root, own):
    files = {
        "v1/memory.limit_in_bytes": 2**63 - 4096,
        f"{own}/memory.limit_in_bytes": 100 * MB,
        f"{own}/memory.usage_in_bytes": 60 * MB,
        f"{own}/memory.stat": f"inactive_file 1\ntotal_inactive_file {10 * MB}",
        f"{own}/cpu.cfs_quota_us": 100_000,
        f"{own}/cpu.cfs_period_us": 100_000,
    }
    container("4:cpu,memory:/docker/a/job\n0::/", files, root)
    assert (system.free_memory(), usable_cores()) == (50 * MB, 1)


@pytest.mark.usefixtures("container")
def test_a_system_with_no_groups_has_the_machines_memory():
    assert system.control_groups("memory") == []
    assert 100 * MB < system.free_memory() <= psutil.virtual_memory().total


@pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits")
@pytest.mark.parametrize(("limit", "use"), [("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")])
def test_ulimit_leaves_what_is_not_yet_taken(limit, use):
    process, kind = psutil.Process(), getattr(psutil, limit)
    before = process.rlimit(kind)
    process.rlimit(kind, (getattr(process.memory_info(), use) + 200 * MB, before[1]))
    try:
        free = system.free_memory()
    finally:
        process.rlimit(kind, before)
    assert free == pytest.approx(200 * MB, rel=0.2)


def test_each_guard_refuses_what_a_container_cannot_hold(container, qnr):
    container("0::/", {"v2/memory.max": 1000})
    for flags in ("--model schwarzschild-3d", "--engine sampler --grid-qubits 5 --target none"):
        assert "1e-06 GB is free" in qnr(f"evolve {flags}").refusal()
    with pytest.raises(NotApplicableError, match="GB is free"):
        run_kernel(Shift(10))


def test_memory_that_runs_out_all_the_same_is_one_line(qnr, monkeypatch):
    monkeypatch.setattr(measure, "resources", lambda _: bytearray(1 << 60))
    assert "out of memory; use" in qnr("cost step --target none").refusal()


@pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits")
def test_a_library_that_ulimit_keeps_from_loading_is_one_line(qnr, monkeypatch):
    def fail(limit, error):
        monkeypatch.setattr("resource.getrlimit", lambda _kind: (limit, limit))
        monkeypatch.setattr("qnr_kernels.cli.app._parser", Mock(side_effect=error))
        return qnr("evolve")

    assert "ulimit -v" in fail(10**9, OSError("no libllvm")).refusal()
    for limit, error in ((-1, OSError("no libllvm")), (10**9, OSError(errno.ENOSPC, "full"))):
        with pytest.raises(OSError, match=r"libllvm|full"):
            fail(limit, error)
