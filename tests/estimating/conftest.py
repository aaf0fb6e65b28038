import json
import sys
from pathlib import Path

import pytest

from qnr_kernels.estimating import classical, fields, search
from qnr_kernels.estimating.frequency_response import WeightedResponse
from qnr_kernels.measuring.outcome import Outcome


@pytest.fixture
def released():
    """What the second release's `qnr estimate --json` printed."""
    folder = Path(__file__).parents[1] / "data" / "release-6ebe5ea"
    return lambda kind: json.loads((folder / f"estimate-{kind}.json").read_text())


@pytest.fixture
def quickly(monkeypatch):
    """Estimates from fewer windows, loadings and runs, without qdk or the check of gates.

    bench/ checks the whole.
    """
    monkeypatch.setattr(search, "_MOST_WINDOWS", 1)
    monkeypatch.setattr(search, "_SIZE_MARGIN", 1)
    monkeypatch.setattr(search, "_EXTRA_BITS", [7])
    monkeypatch.setattr(fields, "gates_checked", lambda plan: Outcome({"gates_checked": None}))
    monkeypatch.setattr(classical, "_TIMINGS", 1)
    monkeypatch.setattr(WeightedResponse, "runs", 19)
    monkeypatch.setitem(sys.modules, "qdk", None)
