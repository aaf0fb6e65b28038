"""The asv classes that tables of cases become, and what qnr compare reads back from them."""

import json
import math
from importlib import metadata
from pathlib import Path

import pytest

from qnr_kernels import libraries
from qnr_kernels.benchmarking.listing import tables_of
from qnr_kernels.benchmarking.tables import MOST_VALUES, Dependencies, tracking_classes


def tracked(record, sizes=(3,)):
    cells = [(["ladder", size], {"grid_qubits": size}) for size in sizes]
    table = {"name": "a <b>", "axes": ["method", "grid_qubits"], "cells": cells}
    return tracking_classes([table | {"metrics": ["depth"]}], lambda options: record | options)


def test_a_failed_case_fails_each_of_its_benchmarks():
    benchmark = tracked({"status": "failed", "reason": "wrong gates", "depth": 5})["a_b"]()
    for track in (benchmark.track_depth, benchmark.track_check_level):
        with pytest.raises(RuntimeError, match="wrong gates"):
            track("ladder", 3)


def test_the_level_rises_with_a_weaker_check_and_with_a_refusal():
    records = [{"status": "ok", "gates_checked": c} for c in ("whole", "parts", "smaller", None)]
    classes = [tracked(record)["a_b"] for record in (*records, {"status": "refused"})]
    assert [made().track_check_level("ladder", 3) for made in classes] == [1, 2, 3, 4, 5]
    assert math.isnan(tracked({"status": "unknown"})["a_b"]().track_check_level("ladder", 3))


def test_a_long_axis_is_split_and_loses_no_case():
    classes = tracked({"status": "ok"}, range(1, 41)).values()
    assert max(len(axis) for made in classes for axis in made.params) == MOST_VALUES
    assert [size for made in classes for size in made.params[1]] == list(range(1, 41))
    assert all("<" not in made.track_depth.pretty_name for made in classes)


def test_a_study_gives_a_table_for_each_kernel_with_its_axes(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(
        'kernel = ["step", "evolution"]\nscheme = "spectral"\ntrotter_slices = [1, 2]\n'
        'exclude = [{ kernel = "step", trotter_slices = 2 }]'
    )
    step, evolution = tables_of(str(study))
    assert evolution["axes"] == ["method", "grid_qubits", "trotter_slices"]
    assert [place for place, _ in evolution["cells"]] == [["default", 8, 1], ["default", 8, 2]]
    assert len(step["cells"]) == 1
    assert set(evolution["metrics"]) - set(step["metrics"]) >= {"signal_error"}


def test_asv_tracks_the_version_of_every_library():
    assert Dependencies.params == ((*libraries.REQUIRED, libraries.FOR_ESTIMATES),)
    assert math.isnan(Dependencies().track_version("not-installed"))


def test_compare_reports_a_change_of_qiskit_between_asv_results(qnr):
    installed = Dependencies().track_version("qiskit")
    for name, version in (("old", 1_004_012), ("new", installed)):
        results = {
            "environment.Dependencies.track_version": [[version], [["'qiskit'"]]],
            "counts.step.track_depth": [[7], [["4"]]],
        }
        document = {"result_columns": ["result", "params"], "results": results}
        Path(f"{name}.json").write_text(json.dumps(document))
    printed = qnr("compare old.json new.json --json").json()
    assert printed["version_changes"] == {"qiskit": ["1.4.12", metadata.version("qiskit")]}
    assert (printed["cases"], printed["changes"]) == (1, [])
