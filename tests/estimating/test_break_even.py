import json

import pytest

from qnr_kernels import Case, measure
from qnr_kernels.cli.break_even_printing import print_break_even
from qnr_kernels.cost.physical import PhysicalCost
from qnr_kernels.estimating import fields, runs
from qnr_kernels.estimating.space import break_even, meshes, pilot
from qnr_kernels.estimating.space.record import BreakEven, Mesh
from qnr_kernels.report.contents import compose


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


def test_a_break_even_pays_for_every_shot_and_is_printed_and_drawn(monkeypatch, capsys):
    def microsecond_cycles(job, _machine):
        return PhysicalCost(1000 * job.qubits, 1e-6 * job.cycles, job.max_error, 9, 0)

    monkeypatch.setattr(fields, "physical_cost", microsecond_cycles)
    monkeypatch.setattr(fields, "frontier", lambda *_: [])
    monkeypatch.setattr(runs, "WEIGHTED_RUNS", 19)
    monkeypatch.setattr(break_even, "_SIZES", (4, 5))
    monkeypatch.setitem(meshes.COUNTED, "tolerance", 0.0)
    monkeypatch.setattr(pilot, "PILOT_QUBITS", 5)
    record = measure(Case(model="schwarzschild-3d", accuracy=0.05))

    for each in record["meshes"]:
        longest = 1e-6 * record.total_shots * 3 * each["toffoli_count"]
        assert each["machines_seconds"]["superconducting"] > longest / 10 > 0
        work = each["sites"] ** 3 * each["steps"]
        assert each["classical_seconds"]["one GPU"] == pytest.approx(work / 6e10)
    assert record["meshes"][1]["steps"] == pytest.approx(2 * record["meshes"][0]["steps"], abs=2)
    assert (record.sampling, record["quantum_advantage"]) == ("shots", False)

    document = compose([record])
    assert (document.pictures[0].name, document.answers[0]) == ("break-even", record["summary"])
    saved = json.loads(record.model_dump_json()) | {"machine_name": record.machine}
    print_break_even(BreakEven(**{k: v for k, v in saved.items() if k in BreakEven.model_fields}))
    assert capsys.readouterr().out.startswith(record["summary"])
