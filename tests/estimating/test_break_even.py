import pytest

from qnr_kernels import Case
from qnr_kernels.cost.machine import presets
from qnr_kernels.cost.physical import physical_cost
from qnr_kernels.estimating import meshes
from qnr_kernels.estimating.pilot import pilot
from qnr_kernels.estimating.record import Mesh
from qnr_kernels.measuring.setup import resolve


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


def test_a_mesh_is_charged_for_every_shot_of_the_circuits_that_are_built():
    asked = Case(model="schwarzschild-3d", target=None)
    plan = meshes.plan_on(asked, 3, (run := pilot(asked, 0.05)).plan)
    machine = presets()["superconducting"]
    found, reasons = meshes.priced(plan, {"ours": machine}, {"abacus": 7.0})
    assert run.confirmed
    assert not reasons

    evolution = resolve(asked.replace(**meshes.COUNTED, grid_qubits=3)).evolution
    response, toffolis = plan.allocation.response, 0
    for lag, schedule in zip(response.signal.times, plan.schedules, strict=True):
        steps = max(round(lag / 2 / evolution.time_step), 1)
        toffolis += schedule.runs * evolution.kernel(steps).counts.totals.toffoli
    assert plan.total.toffoli == toffolis
    gates = evolution.kernel(steps).synthesis.build().count_ops()
    assert found.toffoli_count == sum(gates.get(name, 0) for name in ("and", "ccx", "rccx"))
    # Every cycle takes as long as one of the longest circuit.
    cycle = physical_cost(plan.job, machine).seconds / plan.job.cycles
    assert found.machines_seconds["ours"] == pytest.approx(cycle * plan.cycles)
    assert plan.cycles > 3 * toffolis
    assert (found.steps, found.classical_seconds) == (steps, {"abacus": 8**3 * steps / 7})
