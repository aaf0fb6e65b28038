import os
import sys

import pytest

from qnr_kernels import InputError
from qnr_kernels.cost.machine import MAX_FILE_BYTES, machine_named, presets
from qnr_kernels.cost.physical import (
    LogicalCircuit,
    NoPhysicalEstimateError,
    frontier,
    physical_cost,
)

OWN = "error_rate = 1e-3\ngate_nanoseconds = 100\nmeasurement_nanoseconds = 200\n"
JOB = LogicalCircuit(qubits=12, t_gates=10**4, toffolis=10**6, measurements=10**6, max_error=1e-3)


@pytest.fixture
def qdk():
    pytest.importorskip("qdk")


def own(tmp_path, text):
    (tmp_path / "own.toml").write_text(text)
    return machine_named(str(tmp_path / "own.toml"))


def test_presets_are_listed_with_their_sources(qnr):
    assert list(qnr("list --json").json()["machines"]) == list(presets())
    assert all(machine.source for machine in presets().values())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "a machine needs error_rate"),
        (OWN.replace("error_rate", "eror_rate"), "did you mean 'error_rate'"),
        (OWN.replace("1e-3", "0.02"), "less than 0.01"),
        (OWN.replace("1e-3", "nan"), "error_rate cannot be nan"),
        (OWN.replace("100", "true"), "gate_nanoseconds cannot be True"),
        (OWN + 'factories = ["magic"]', "factories cannot be 'magic'"),
        (OWN + 'summary = "a\\nb"', "one line"),
        (OWN + "[", "not valid TOML"),
        pytest.param(OWN + "#" * MAX_FILE_BYTES, "limit", id="large"),
    ],
)
def test_a_bad_file_gets_one_line(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause) as caught:
        own(tmp_path, text)
    assert "\n" not in str(caught.value)


def test_the_layout_is_that_of_a_sum_by_hand(qdk, monkeypatch):
    monkeypatch.setenv("QDK_PYTHON_TELEMETRY", "1")
    layouts = frontier(JOB, machine_named(None))
    assert os.environ["QDK_PYTHON_TELEMETRY"] == "none"
    assert not sys.modules["qdk.telemetry"].TELEMETRY_ENABLED
    assert [c.seconds for c in layouts] == sorted((c.seconds for c in layouts), reverse=True)
    # 35 tiles for 4e6 cycles, each failing at 0.03 · 0.1^((d + 1)/2), need d = 19.
    # A cycle is d rounds of 350 ns, and a tile has 2d² − 1 qubits.
    fastest = layouts[-1]
    assert fastest.code_distance == 19
    assert fastest.seconds == pytest.approx(JOB.cycles * 19 * 350e-9, rel=1e-6)
    assert fastest.qubits - fastest.factory_qubits == 35 * (2 * 19**2 - 1)
    assert all(0 < cost.failure_probability <= JOB.max_error for cost in layouts)


def test_a_machine_twice_as_slow_takes_twice_as_long(qdk, tmp_path):
    usual, slow = (physical_cost(JOB, m) for m in (machine_named(None), own(tmp_path, OWN)))
    assert (slow.qubits, slow.seconds) == (usual.qubits, pytest.approx(2 * usual.seconds))


def test_an_error_limit_out_of_reach_has_no_estimate(qdk, capsys, tmp_path):
    with pytest.raises(NoPhysicalEstimateError, match="no surface code"):
        physical_cost(JOB._replace(max_error=1e-40), own(tmp_path, OWN + 'factories=["litinski"]'))
    assert not capsys.readouterr().out
