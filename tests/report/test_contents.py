"""What the report says of records whose answers are known."""

import random
from dataclasses import replace

import pytest

from qnr_kernels.report.contents import compose
from qnr_kernels.report.data.frames import pooled, runs_of
from qnr_kernels.report.figures.catalogue import PAPER
from qnr_kernels.report.figures.figure import MOST_LINES, Figure
from qnr_kernels.report.figures.palette import marker
from qnr_kernels.report.prose.blocks import Finding
from qnr_kernels.report.tables.table import MOST_SHOWN_ROWS, ReportTable


def blocks(records):
    """By name, with the plots of the opening back in their figures."""
    found = {}
    for block in compose(records).blocks():
        if isinstance(block, Figure) and block.name in found:
            found[block.name] = replace(block, plots=[*found[block.name].plots, *block.plots])
        elif isinstance(block, Figure | ReportTable):
            found[block.name] = block
    return found


def entries(table):
    return table.data.to_dict("records")


def finding(records, topic):
    found = [b for b in compose(records).blocks() if isinstance(b, Finding) and topic in b.topic]
    return dict(found[0].statements)


def curves(figure):
    return {
        name: list(zip(line.x, line.y, strict=True))
        for plot in figure.plots
        for name, line in plot.data.groupby("series")
    }


@pytest.fixture
def costed(record):
    def make(gates, results=None, **options):
        return record({"two_qubit_gates": gates, **(results or {})}, kernel="advection", **options)

    return make


def test_curves_are_split_and_labelled_by_the_options_that_differ(costed):
    records = [
        costed(100 * level + m, grid_qubits=m, optimization_level=level, drawing=m == 3)
        for level in (1, 2)
        for m in (3, 4)
    ]
    assert curves(blocks(records)["gates-against-grid-qubits"]) == {
        "level 1": [(3, 103), (4, 104)],
        "level 2": [(3, 203), (4, 204)],
    }


@pytest.mark.parametrize(
    "other",
    [
        {"shots": 5},
        {"observer": 3.0},
        {"results": {"input_digest": "another file of the same name"}},
        {"results": {"case_id": "advection grid_qubits=4 later_option=1", "later_option": 1}},
    ],
)
def test_unlike_cases_are_never_joined(costed, other):
    assert "gates-against-grid-qubits" in blocks(
        [costed(1, grid_qubits=3), costed(2, grid_qubits=4)]
    )
    records = [costed(1, grid_qubits=3), costed(2, grid_qubits=4, **other)]
    assert "gates-against-grid-qubits" not in blocks(records)


def test_the_default_method_is_one_curve_whichever_it_picks(costed):
    records = [
        costed(m, {"method": pick}, grid_qubits=m) for m, pick in ((2, "qft"), (5, "ladder"))
    ]
    (plot,) = blocks(records)["gates-against-grid-qubits"].plots
    assert "cheapest" in plot.title
    assert len(plot.data) == 2


def test_seeds_give_a_median_and_a_range(costed):
    records = [
        costed(gates * m, grid_qubits=m, seed=seed)
        for m in (1, 2)
        for seed, gates in enumerate((10, 90, 20))
    ]
    data = blocks(records)["gates-against-grid-qubits"].plots[0].data
    assert data[["y", "y_low", "y_high"]].values.tolist() == [[20, 10, 90], [40, 20, 180]]


def test_points_are_marked_by_how_they_were_obtained(costed):
    ways = ("transpiled", "composed", "formula")
    records = [costed(m, {"counted": way}, grid_qubits=m) for m, way in enumerate(ways, 1)]
    data = blocks(records)["gates-against-grid-qubits"].plots[0].data
    assert len({(m.get_marker(), m.get_fillstyle()) for m in map(marker, data.evidence)}) == 3


def test_the_cheapest_circuits_are_those_that_a_search_finds(evolved):
    rng = random.Random(1)
    cases = [(rng.randrange(1, 10**6), 10 ** rng.uniform(-7, 0)) for _ in range(30)]
    records = [evolved(*case, grid_qubits=m) for m, case in enumerate(cases, 1)]
    rows = entries(blocks(records)["cheapest-circuits"])
    assert len(rows) == 6
    for row in rows:
        assert row["two-qubit gates"] == min(g for g, error in cases if error <= row["accuracy"])


def test_errors_of_different_problems_and_machines_never_compete(evolved):
    records = [
        evolved(900, 0.05),
        evolved(800, 0.05, ell=3),
        evolved(700, 0.05, target="fez"),
        evolved(600, 0.05, {"data_source": "noise-model"}, target="fez", engine="sampler"),
        evolved(500, 0.05, {"error_vs_classical": 1e-9}, model="webb"),
        evolved(400, 0.05, model="webb", final_time=1.0),
    ]
    rows = entries(blocks(records)["cheapest-circuits"])
    assert sorted(row["two-qubit gates"] for row in rows) == [400, 500, 600, 700, 800, 900]
    for row in rows:
        assert ("Leaver" in row["error is the"]) == ("webb" not in row["problem"])


def test_one_lucky_seed_wins_nothing(evolved):
    lucky = [
        evolved(10, error, grid_qubits=4, seed=s) for s, error in enumerate((1e-3, None, None))
    ]
    rows = entries(blocks([*lucky, evolved(99, 0.02)])["cheapest-circuits"])
    assert [row["two-qubit gates"] for row in rows] == [99]


def test_a_shortened_run_wins_nothing(evolved):
    short = evolved(
        1, 1e-3, {"shortened_from_steps": 64, "steps": 2}, model="webb", engine="sampler"
    )
    found = blocks([short])
    assert "cheapest-circuits" not in found
    assert entries(found["sampled-runs"])[0]["steps run"] == "2 of 64"


def test_a_lone_case_shows_its_cost(costed):
    assert entries(blocks([costed(57)])["costs"])[0]["two-qubit gates"] == 57


def test_an_unlikely_post_selection_is_part_of_the_price(evolved):
    records = [evolved(50, 0.02, {"postselection_log10": -77.2}, model="webb")]
    ((point,),) = finding(records, "cheapest").values()
    assert "probability 10⁻⁷⁷" in point


def test_the_pareto_front_skips_beaten_cases(evolved):
    cases = [(10, 0.1), (20, 0.2), (30, 0.01), (40, 0.02)]
    records = [evolved(*case, grid_qubits=m) for m, case in enumerate(cases, 1)]
    front = blocks(records)["accuracy-against-cost"].plots[0].data.query("role == 'front'")
    assert list(zip(front.x, front.y, strict=True)) == [
        (10, 0.1),
        (30, 0.1),
        (30, 0.01),
        (40, 0.01),
    ]


def test_a_case_that_was_only_costed_does_not_choose_the_error(evolved, record):
    records = [record(kernel="advection"), *(evolved(m, 4.0**-m, grid_qubits=m) for m in (5, 7))]
    found = blocks(records)
    assert "Leaver" in found["error-against-grid-qubits"].plots[0].y.label
    assert entries(found["convergence"])[0]["order, from errors"] == 2


def test_webb_modes_are_kept_apart_from_black_hole_frequencies(evolved):
    found = blocks([evolved(5, 0.1, {"omega_real": 0.21, "omega_imag": 0.07}, model="webb")])
    assert "frequencies" not in found
    assert "not a black-hole mode" in found["webb-modes"].plots[0].title
    assert "Mω" not in found["convergence"].data


def test_the_dominant_component_is_that_of_the_finest_grid(record):
    parts = {3: {"advection": 30, "coin": 10}, 9: {"advection": 100, "coin": 300}}
    records = [record({"component_two_qubit_gates": p}, grid_qubits=m) for m, p in parts.items()]
    assert finding(records, "component")["regge-wheeler"][0].startswith("coin, with 75.0%")


def test_devices_run_the_finest_grid_that_keeps_its_fidelity(costed, record):
    fidelities = {2: 0.9, 3: 0.6, 4: 0.4}
    records = [
        costed(m, {"fidelity_estimated": f}, grid_qubits=m, target="fez")
        for m, f in fidelities.items()
    ]
    records.append(record({"fidelity_estimated": 0.0}, target="fez"))
    advection, evolution = finding(records, "devices")["regge-wheeler"]
    assert advection.startswith("advection: m = 3, with fidelity 0.6")
    assert evolution.startswith("evolution: none of the cases")


def test_noisy_runs_stand_beside_the_estimate(record):
    noisy = {"fidelity_estimated": 0.1, "data_source": "noise-model"}
    records = [
        record(noisy | {"omega_real": real}, target="fez", engine="sampler", seed=seed)
        for seed, real in enumerate((0.4, None, None))
    ]
    heard = finding(records, "devices")["regge-wheeler"][-1]
    assert heard == "simulated, noise model: a mode was found in 1 of 3 runs"


def test_each_of_the_papers_figures_has_a_counterpart(record):
    times, values = [0.0, 1.0], [1.0, 2.0]
    arrays = dict.fromkeys(("signal_times", "constraint_times", "profile_positions"), times)
    arrays |= dict.fromkeys(
        ("signal_real", "momentum_constraint", "energy_constraint", "lapse_profile"), values
    )
    arrays |= {"initial_fields": {"a_r": values}, "data_source": "ideal"}
    runs = [{"scheme": "paper", "collision": c} for c in ("heuristic", "jacobian")]
    runs += [{"scheme": "block"}, {"engine": "classical"}]
    timed = [
        {"kernel": "advection", "method": "cascade", "optimization_level": 1},
        {"kernel": "advection", "method": "cascade"},
        {"kernel": "advection", "method": "v-chain"},
        *({"kernel": "collision", "trotter_slices": slices} for slices in (1, 2)),
        *({"kernel": "step", "lapse": lapse} for lapse in ("none", "whole")),
    ]
    records = [record(arrays, model="webb", **options) for options in runs]
    records += [
        record({"circuit_seconds": m * 1e-6}, model="webb", grid_qubits=m, **options)
        for options in timed
        for m in (3, 4, 5)
    ]
    found = blocks(records)
    assert {entry.name for entry in PAPER} <= found.keys()
    assert len(found["initial-data"].plots) == 2
    assert list(curves(found["advection-by-level"])) == ["level 1", "level 2"]
    assert list(curves(found["advection-by-method"])) == ["cascade", "v-chain"]


def test_formulas_and_transpiled_counts_share_no_law(costed):
    def case(m):
        counted, gates = ("transpiled", 9 * m - 15) if m < 9 else ("formula", 2**m)
        return costed(gates, {"counted": counted, "logical_two_qubit_gates": 2**m}, grid_qubits=m)

    rows = entries(blocks([case(m) for m in range(4, 11)])["gate-laws"])
    assert [(row["growth"], row["to m"], row["counts"]) for row in rows] == [
        ("polynomial", 8, "measured on the transpiled circuit"),
        ("exponential", 10, "counted by formula"),
    ]


def test_a_power_that_hides_an_exponential_component_is_undecided(costed):
    def growth(coin):
        parts = {m: {"advection": 400 * m**2 + m % 2, "coin": coin(m)} for m in range(4, 11)}
        records = [
            costed(sum(gates.values()), {"component_two_qubit_gates": gates}, grid_qubits=m)
            for m, gates in parts.items()
        ]
        return entries(blocks(records)["gate-laws"])[0]["growth"]

    assert (growth(lambda m: m**4), growth(lambda m: 2**m)) == ("polynomial", "undecided")


def test_failed_cases_are_listed_and_never_plotted(costed):
    records = [
        costed(m, {"status": "failed", "reason": "no memory"}, grid_qubits=m) for m in (3, 4)
    ]
    found = blocks(records)
    assert set(found) == {"unfinished-cases", "provenance"}
    assert entries(found["unfinished-cases"])[0]["cases"] == 2


def test_mixed_versions_are_announced(costed):
    records = [costed(1, {"versions": {"qiskit": v}}, seed=s) for s, v in enumerate(("2.6", "2.7"))]
    assert "2 versions" in compose(records).summary
    assert "versions" not in compose(records[:1]).summary


def test_what_is_capped_says_so(costed):
    records = [costed(m * n, grid_qubits=m, shots=n) for n in range(1, 101) for m in range(4, 8)]
    found = blocks(records)
    figure, table = found["gates-against-grid-qubits"], found["gate-laws"]
    assert max(len(plot.series) for plot in figure.plots) <= MOST_LINES
    assert f"{len(figure.plots)} of 13 plots" in figure.caption
    assert (len(table.shown), len(table.data)) == (MOST_SHOWN_ROWS, 100)
    assert "of 100 rows" in table.shown_caption


def test_a_device_run_is_never_pooled_with_its_forecast(evolved):
    options = {"engine": "sampler", "target": "boston"}
    runs = [evolved(9, 0.1, {"data_source": s}, **options) for s in ("noise-model", "device")]
    assert len(pooled(runs_of(runs))) == 2
