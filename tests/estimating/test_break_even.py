import numpy as np
import pytest

from qnr_kernels import Case, estimate
from qnr_kernels.cli.break_even_printing import print_break_even
from qnr_kernels.cost import physical
from qnr_kernels.estimating import break_even, meshes
from qnr_kernels.estimating.record import Mesh


@pytest.fixture
def small_meshes(monkeypatch):
    """The plans of two meshes small enough to build, on a machine whose cycle is a microsecond."""

    def layouts(job, _machine):
        return (physical.PhysicalCost(1000 * job.qubits, 1e-6 * job.cycles, job.max_error, 9, 0),)

    def plans_on(*arguments):
        plans.extend(meshes.plans_on(*arguments[:2], sizes=(1, 2)))
        return plans

    plans = []
    monkeypatch.setattr(physical, "_frontier", layouts)
    monkeypatch.setattr(break_even, "plans_on", plans_on)
    return plans


def mesh(sites, slowness):
    return Mesh(
        sites=sites,
        steps=sites,
        logical_qubits=1,
        toffoli_count=1,
        machines_qubits={"a": 10 * sites},
        machines_seconds={"a": slowness * sites},
        classical_seconds={"core": sites**4},
        memory_bytes=56 * sites**3,
    )


@pytest.mark.parametrize(("sites", "extrapolated"), [(3, True), (50, False), (4000, True)])
def test_power_laws_cross_where_algebra_says(sites, extrapolated):
    (found,) = meshes.crossings([mesh(n, sites**3) for n in (10, 100, 1000)], "a")
    both = (found.sites, found.seconds, found.physical_qubits, found.memory_bytes)
    assert both == pytest.approx((sites, sites**4, 10 * sites, 56 * sites**3))
    assert found.extrapolated is extrapolated


def test_a_machine_without_a_price_has_no_crossing():
    assert not list(meshes.crossings([mesh(10, 1), mesh(100, 1)], "b"))


def test_each_mesh_is_charged_for_every_shot_of_the_circuits_that_are_built(
    small_meshes, released, capsys
):
    found = estimate(Case(model="schwarzschild-3d", rotation_method="multiplexer"), 0.05)
    assert (found.shots_confirmed, found.quantum_advantage) == (True, False)
    assert found.model_dump().keys() == released("break-even").keys()

    for plan, each in zip(small_meshes, found.meshes, strict=True):
        evolution, lags = plan.setup.evolution, plan.allocation.response.signal.times
        kernels = [evolution.kernel(max(round(lag / 2 / evolution.time_step), 1)) for lag in lags]
        shots = [schedule.runs for schedule in plan.schedules]
        assert sum(shots) == found.total_shots
        toffolis = [kernel.counts.totals.toffoli for kernel in kernels]
        rotations = [kernel.counts.totals.rotations for kernel in kernels]
        assert [plan.total.toffoli, plan.total.rotations] == list(
            shots @ np.c_[toffolis, rotations]
        )
        gates = kernels[-1].synthesis.build().count_ops()
        assert each.toffoli_count == sum(gates.get(name, 0) for name in ("and", "ccx", "rccx"))
        assert each.machines_seconds["superconducting"] == pytest.approx(1e-6 * plan.cycles)
        work = each.sites**3 * each.steps
        assert each.classical_seconds["one GPU"] == pytest.approx(work / 6e10)

    print_break_even(found)
    assert capsys.readouterr().out.startswith(found.summary)
