"""Resuming a sweep takes time and memory in proportion to its records."""

import time
import tracemalloc

from qnr_kernels.options.case import Case
from qnr_kernels.study.measure import measure
from qnr_kernels.study.store import RESULTS
from qnr_kernels.study.sweep.definition import load_study
from qnr_kernels.study.sweep.runner import run_sweep

SMALL, LARGE = 1_000, 10_000
# Linear growth gives 10 and quadratic 100.
MOST_GROWTH = 15


def finished_sweep(folder, size):
    """A folder that holds every record of a study, and a function that resumes it."""
    options = {"kernel": "advection", "grid_qubits": 4}
    study, record = options | {"seeds": size}, measure(Case(**options))
    folder.mkdir()
    with (folder / RESULTS).open("w") as file:
        for case_id, job in load_study(study).jobs.items():
            copy = record.model_copy(update={"case_id": case_id, "seed": job.case.seed})
            print(copy.model_dump_json(), file=file)

    def resume():
        assert run_sweep(study, folder).resumed == size

    return resume


def cpu_seconds(function):
    started = time.process_time()
    function()
    return time.process_time() - started


def peak_bytes(function):
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_resume_is_linear(benchmark, tmp_path):
    resumes = {size: finished_sweep(tmp_path / str(size), size) for size in (SMALL, LARGE)}
    benchmark.pedantic(resumes[LARGE], rounds=1)
    seconds = {size: min(cpu_seconds(resume) for _ in range(2)) for size, resume in resumes.items()}
    memory = {size: peak_bytes(resume) for size, resume in resumes.items()}
    benchmark.extra_info.update(cpu_seconds=seconds, peak_bytes=memory)
    assert seconds[LARGE] < MOST_GROWTH * seconds[SMALL]
    assert memory[LARGE] < MOST_GROWTH * memory[SMALL]
