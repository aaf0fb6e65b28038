import os
import sys

import numpy as np
import pytest
from qiskit.quantum_info import Operator
from qiskit.synthesis import gridsynth_rz

from qnr_kernels.circuits.counts import Weight
from qnr_kernels.cost.fault_tolerant import t_count, t_per_rotation
from qnr_kernels.cost.physical import NoPhysicalEstimateError, physical_cost


@pytest.mark.parametrize("precision", [1e-6, 1e-9, 1e-12])
def test_t_gates_of_a_rotation_are_those_of_gridsynth(precision):
    counts = []
    for angle in np.random.default_rng(0).uniform(-np.pi, np.pi, 8):
        circuit = gridsynth_rz(angle, precision)
        exact = np.diag(np.exp([-0.5j * angle, 0.5j * angle]))
        assert np.linalg.norm(Operator(circuit).data - exact, 2) <= precision
        counts.append(sum(circuit.count_ops().get(name, 0) for name in ("t", "tdg")))
    assert t_per_rotation(precision) == pytest.approx(np.mean(counts), abs=3)


def test_t_count_holds_toffolis_and_rotations():
    gates = Weight(two_qubit=1000, toffoli=10, t=3, rotations=2)
    assert t_count(gates, 2**-10) == 3 + 40 + 2 * 33


def test_qdk_sees_the_t_gates_and_the_error_limit(monkeypatch):
    pytest.importorskip("qdk")
    monkeypatch.setenv("QDK_PYTHON_TELEMETRY", "1")
    cost = physical_cost(qubits=12, t_gates=10**7, measurements=8, max_error=1e-8)
    assert os.environ["QDK_PYTHON_TELEMETRY"] == "none"
    assert not sys.modules["qdk.telemetry"].TELEMETRY_ENABLED
    assert 0 < cost.failure_probability <= 1e-8
    # By hand: 35 tiles for 1e7 cycles, each failing at 0.03 · 0.1^((d + 1)/2), need d = 31.
    # A cycle is d rounds of 350 ns, and a tile has 2d² − 1 qubits.
    assert cost.seconds == pytest.approx(10**7 * 31 * 350e-9, rel=0.25)
    assert cost.qubits > 35 * (2 * 31**2 - 1)


def test_an_error_limit_out_of_reach_has_no_estimate(capsys):
    pytest.importorskip("qdk")
    with pytest.raises(NoPhysicalEstimateError, match="no surface code"):
        physical_cost(qubits=12, t_gates=10**9, measurements=8, max_error=1e-40)
    assert not capsys.readouterr().out
