"""A user's study file as asv benchmarks, measured with each commit's own plugin."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from qnr_kernels.benchmarking.measurer import Measurer
from qnr_kernels.benchmarking.tables import BenchmarkTable, Dependencies, Options, tracking_classes
from qnr_kernels.errors import InputError, unknown_name


def asv_benchmarks(study: str | Path, metrics: Sequence[str] | None = None) -> dict[str, type]:
    """The classes that track a study, for `globals().update(...)` in an asv benchmark module.

    - `study`: a built-in name, or a path from the folder of asv.conf.json.
    - `metrics`: the fields of the record to track, of which lower is better. By default the
      counts, and the errors of an evolution.

    >>> from qnr_kernels import asv_benchmarks
    >>> classes = asv_benchmarks("gate", metrics=["depth"])
    >>> shifts = classes["webb_advection_all_to_all_Transpiled_shifts"]
    >>> shifts.param_names, hasattr(shifts, "track_depth")
    (['method', 'grid_qubits'], True)
    """
    folder = Path(os.environ.get("ASV_CONF_DIR", ".")).resolve()
    work_tree = next((p for p in (folder, *folder.parents) if (p / ".git").exists()), folder)
    # asv checks the commit under test out here, unless it is told to use the running Python.
    environment = os.environ.get("ASV_ENV_DIR")
    commit = Path(environment, "project") if environment else work_tree
    tables = _listed(study, folder, work_tree)
    if metrics is not None:
        tables = [table | {"metrics": _known(metrics)} for table in tables]
    measurer = Measurer([commit, commit / "src"])

    def record_of(options: Options) -> dict[str, Any]:
        moved = dict(options)
        for key, value in options.items():
            if isinstance(value, str) and Path(value).is_absolute():
                with suppress(ValueError):  # It is outside the repository.
                    moved[key] = str(commit / Path(value).resolve().relative_to(work_tree))
        return measurer.record(moved)

    return {"Dependencies": Dependencies, **tracking_classes(tables, record_of)}


def _known(metrics: Sequence[str]) -> Sequence[str]:
    """A misspelt metric would be "n/a" for ever."""
    from qnr_kernels.records.record import Record

    for metric in metrics:
        if metric not in Record.model_fields:
            raise unknown_name("metric", metric, Record.model_fields)
    return metrics


def _listed(study: str | Path, folder: Path, work_tree: Path) -> list[BenchmarkTable]:
    """asv names a case by its position, so the list is the work tree's whatever the commit.

    Listing loads the work tree's plugin, so it has a process of its own.
    """
    paths = os.pathsep.join(map(str, (work_tree, work_tree / "src", *sys.path)))
    done = subprocess.run(
        [sys.executable, "-P", "-m", f"{__package__}.listing", str(study)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": paths},
        capture_output=True,
        check=False,
    )
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"cannot list the cases of {study}: {cause}")
    # The plugin may have printed before it.
    return list(json.loads(done.stdout.splitlines()[-1]))
