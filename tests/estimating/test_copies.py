from types import SimpleNamespace

import pytest

from qnr_kernels.cost.machine import machine_named
from qnr_kernels.cost.physical import LogicalCircuit, PhysicalCost
from qnr_kernels.estimating import fields


def test_copies_share_the_shots_but_not_one_circuit(monkeypatch):
    cost = PhysicalCost(1000, 2.0, 1e-3, 9, 100)
    monkeypatch.setattr(fields, "physical_cost", lambda *_: cost)
    monkeypatch.setattr(fields, "frontier", lambda *_: [cost])
    plan = SimpleNamespace(logical_circuit=LogicalCircuit(5, 100, 0, 0, 1e-3), cycles=4000)
    found = fields.physical(plan, machine_named(None))
    assert found["runtime_seconds"] == pytest.approx(80)
    assert found["copies_seconds"] == pytest.approx({"10": 8, "100": 2})
