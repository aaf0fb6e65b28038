"""The whole of qnr estimate against truth: run what it picks, without shots and with them."""

import math
import shlex
import time

import numpy as np
import pytest

from qnr_kernels import Case, Record, estimate
from qnr_kernels.cli.app import main
from qnr_kernels.estimating import fields
from qnr_kernels.estimating.runs import frequencies

FRESH_SEEDS = range(1000, 1100)
DAY = 86_400
SHOWN = {
    *("scheme", "grid_qubits", "tolerance", "sampling", "total_shots", "total_toffoli_count"),
    *("physical_qubits", "runtime_seconds", "grid_error", "loading_error", "sampling_error"),
}


@pytest.fixture
def priced(benchmark, monkeypatch, tmp_path):
    """An estimate, and the plan behind it."""
    monkeypatch.chdir(tmp_path)
    x = np.arange(-80, 80, 0.2)
    np.savetxt("table.txt", np.c_[x, 0.15 / np.cosh(x / 5) ** 2])
    picks, commands = [None], fields.commands

    def watched(plan):
        picks.append(plan)
        return commands(plan)

    def run(options, accuracy):
        started = time.process_time()
        found = benchmark.pedantic(estimate, (Case(**options), accuracy), rounds=1)
        seconds = time.process_time() - started
        benchmark.extra_info.update(found.model_dump(include=SHOWN), cpu_seconds=seconds)
        assert seconds < 60
        return found, picks[-1]

    monkeypatch.setattr(fields, "commands", watched)
    return run


def evolved(command, capsys):
    capsys.readouterr()
    assert main([*shlex.split(command)[1:], "--json"]) == 0
    return Record.model_validate_json(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("accuracy", "options", "days", "qubits"),
    [
        (1e-2, {"sampling": "shots"}, 10, None),
        (1e-2, {}, None, None),
        (1e-3, {}, 60, 400_000),
        (1e-5, {}, None, None),
        (1e-3, {"ell": 4}, None, None),
        (1e-2, {"spin": 0, "ell": 0}, None, None),
        (1e-3, {"model": "zerilli", "ell": 3}, None, None),
        (1e-3, {"potential": "table.txt"}, None, None),
        (1e-2, {"metric": "(1 - 1/r)**2", "ell": 1}, None, None),
        (1e-2, {"readout": "field", "scheme": "stretched"}, None, None),
    ],
    ids=str,
)
def test_pick_meets_the_accuracy(benchmark, priced, capsys, accuracy, options, days, qubits):
    found, plan = priced(options, accuracy)
    record = evolved(found.command, capsys)
    if "potential" in options:
        truth = (math.sqrt(0.15 * 25 - 0.25) - 0.5j) / 5
    elif "metric" in options:
        truth = 0.3776419 - 0.0893843j  # Extremal Reissner–Nordström, by Chebyshev collocation.
    else:
        truth = complex(record.leaver_real, record.leaver_imag)
    error = abs(complex(record.omega_real, record.omega_imag) / truth - 1)
    assert error <= found.grid_error + found.loading_error + 3e-7

    omegas = [omega or 0 for seed in FRESH_SEEDS for omega in frequencies(plan, seed, 1)]
    met = int(np.sum(np.abs(np.array(omegas) / truth - 1) <= accuracy))
    benchmark.extra_info.update(runs=len(omegas), runs_within_accuracy=met)
    assert met >= 90
    assert days is None or found.runtime_seconds <= days * DAY
    assert qubits is None or found.physical_qubits <= qubits


def test_webb_is_priced_under_both_protocols(priced, capsys):
    found, _ = priced({"model": "webb"}, 1e-2)
    assert evolved(found.command, capsys).signal_error == pytest.approx(found.simulated_error)
    ways = {(way.scheme, way.protocol): way for way in found.alternatives}
    assert (
        ways["balanced", "coherent"].total_shots < 1e-6 * ways["tortoise", "coherent"].total_shots
    )
    assert ways["balanced", "stepwise"].runtime_seconds > 0
    assert "does not fall" in ways["paper", "stepwise"].reason
