"""The first screen of each kind of study, and what is folded away."""

import re

import pytest
from pandas import DataFrame

from qnr_kernels.report.contents import compose
from qnr_kernels.report.data import evidence
from qnr_kernels.report.figures.palette import DARK, Palette
from qnr_kernels.report.page import write_report
from qnr_kernels.report.pages.drawing import drawings
from qnr_kernels.report.pages.formats import shared_keys
from qnr_kernels.report.tables.table import ReportTable

SIGNAL = {"signal_times": [0.0, 1.0, 2.0], "signal_real": [1.0, -0.5, 0.25]}


@pytest.fixture
def ringdowns(evolved):
    """Two schemes, of order 2 and 4, and one that does not converge."""
    return [
        evolved(cost * 4**m, 2.0 ** (-order * (m - 3)), SIGNAL, scheme=scheme, grid_qubits=m)
        for scheme, cost, order in (("walk", 1, 2), ("stretched", 2, 4), ("spectral", 9, 0))
        for m in (4, 5, 6, 7)
    ]


@pytest.fixture
def experiments(evolved):
    """The default pulse of the overlap readout follows the shots."""
    return [
        evolved(
            99,
            error / shots**0.5,
            {
                "total_two_qubit_gates": 1000 * shots,
                "pulse_width": 1 + 1 / shots,
                "protocol": "coherent",
            },
            scheme="stretched",
            engine="sampler",
            shots=shots,
            **readout,
        )
        for error, readout in ((0.9, {"readout": "overlap"}), (9, {}))
        for shots in (10**2, 10**4, 10**6)
    ]


def names(document):
    return [figure.name for figure in document.pictures]


def test_a_study_of_accuracy_opens_with_both_costs_and_the_ringdown(ringdowns, experiments):
    document = compose([*ringdowns, *experiments])
    assert names(document) == ["accuracy-against-cost", "accuracy-against-total-cost", "ringdown"]
    whole, circuit, orders = document.answers
    assert re.search("takes 10⁷ two-qubit gates .*overlap.* against 10⁹ gates .*field", whole)
    assert re.search("takes 2,048 two-qubit gates .*stretched.* leaves out the shots", circuit)
    assert "4.0 for the stretched scheme and 2.0 for the walk" in orders
    assert "does not fall for the spectral" in orders
    results = document.pictures[1].plots[0].data.query("role == 'result'")
    assert list(results.groupby("series").size()) == [3, 3]


def test_a_scheme_keeps_its_colour_and_the_first_row_has_one_legend(ringdowns, experiments):
    document = compose([*ringdowns, *experiments])
    drawn = dict(drawings(document, pdf=False))
    walk = [k.swatch for d in drawn.values() for k in d.keys if k.label.startswith("walk scheme")]
    assert (len(walk), len(set(walk))) == (4, 1)
    for drawing in drawn.values():
        assert set(re.findall(r": (#[0-9a-f]{6})", drawing.bare)) <= DARK.keys()
    opening = {key for stem in document.opening.files for key in drawn[stem].keys}
    assert opening == set(shared_keys(document.opening, drawn))


def test_a_series_keeps_its_style_unless_another_in_the_plot_has_it():
    palette = Palette(["a", "b"])

    def styles(*series):
        return palette.styles(DataFrame(series, columns=["scheme", "series"]))

    many = styles(*(("", f"method {k}") for k in range(9)))
    assert len(set(many.values())) == 9
    assert styles(("", "new"), ("", "method 3"))["", "method 3"] == many["", "method 3"]
    assert len(set(styles(("a", "x"), ("", "method 8")).values())) == 2


def test_a_doubtful_case_is_drawn_apart_and_never_wins(evolved):
    lucky = evolved(10, 1e-9, {"doubtful": True}, grid_qubits=3)
    document = compose([lucky, evolved(70, 1e-3, grid_qubits=4), evolved(90, 1e-4, grid_qubits=5)])
    assert "takes 70 two-qubit gates" in document.answers[0]
    front, line = (part for _, part in document.pictures[0].plots[0].data.groupby("role"))
    assert min(front.x) == 70
    assert list(line.evidence == evidence.DOUBTFUL) == [True, False, False]
    assert "doubtful" in compose([lucky]).answers[0]


def test_a_study_of_costs_names_the_next_best_method_and_what_it_leaves_out(record):
    gates = {"ladder": lambda m: 9 * m - 16, "qft": lambda m: 2 * m * m, "cascade": lambda m: m**4}
    document = compose(
        record({"two_qubit_gates": count(m)}, kernel="advection", method=method, grid_qubits=m)
        for method, count in gates.items()
        for m in range(4, 9)
    )
    assert names(document) == ["gates-against-grid-qubits"]
    assert re.search(r"56 .* ladder .*exactly 9m − 16.* 128 with the qft", document.answers[0])
    assert "nothing of the accuracy" in document.answers[-1]


def test_device_data_come_before_their_forecast_and_all_else(evolved, ringdowns):
    def run(source, error, target):
        found = {"data_source": source, "omega_real": 0.4, "omega_imag": -0.1, **SIGNAL}
        return evolved(9, error, found, engine="sampler", target=target)

    runs = [run("device", 0.2, "fez"), run("noise-model", 0.03, "fez")]
    document = compose([*ringdowns, *runs, run("noise-model", 0.02, "boston")])
    assert names(document)[:2] == ["error-by-device", "noisy-signal"]
    assert document.answers[0].startswith("On fez, the regge-wheeler frequency is 20% from Leaver")
    assert "boston's noise model, the regge-wheeler frequency is 2%" in document.answers[1]


def test_there_are_never_more_than_five_sentences(ringdowns, experiments, record):
    parts = {"component_two_qubit_gates": {"coin": 2, "advection": 1}}
    step = record({"two_qubit_gates": 3, "fidelity_estimated": 0.9, **parts}, kernel="step")
    assert (len(compose([step]).answers), len(compose([*ringdowns, *experiments]).answers)) == (
        4,
        3,
    )
    assert len(compose([*ringdowns, *experiments, step]).answers) == 5


def test_plots_of_two_points_give_way_to_others(record, ringdowns):
    pair = [record({"transpile_seconds": m}, kernel="coin", grid_qubits=m) for m in (3, 4)]
    pair += [record({"two_qubit_gates": m}, kernel="advection", grid_qubits=m) for m in (3, 4)]
    assert names(compose(pair)) == ["gates-against-grid-qubits"]
    titles = [p.title for row in compose([*pair, *ringdowns]).rows() for p in row.files.values()]
    assert not any("advection" in title or "coin" in title for title in titles)


def test_like_warnings_and_checks_are_grouped(record):
    records = [
        record({"gates_checked": level, "warnings": warnings}, grid_qubits=m)
        for m, level, warnings in (
            (3, "whole", ["Off by 9.8%; use 7 qubits."]),
            (4, "whole", ["Off by 1.7%; use a later stop.", "A tail."]),
            (9, "parts", []),
            (10, None, []),
        )
    ]
    document = compose(records)
    tables = {
        block.name: block.data.values
        for block in document.blocks()
        if isinstance(block, ReportTable)
    }
    assert [row[1] for row in tables["kinds-of-warning"]] == [2, 1]
    assert [(row[1], row[-1].partition(" (")[2]) for row in tables["checks"]] == [
        (2, "m = 3, 4)"),
        (1, "m = 9)"),
        (1, "m = 10)"),
    ]
    assert "gates checked in 3 of 4 · 2 with warnings" in document.summary


def test_a_study_in_three_dimensions_opens_with_a_slice(evolved, stored):
    def case(m, holes):
        frames = [[[time * (x - y) for x in range(3)] for y in range(4)] for time in range(6)]
        plane = {"slice_x": [-4, 0, 1], "slice_y": [0, 1, 2, 3], "slice_axes": ["x", "z"]}
        plane |= {"slice_times": list(range(6)), "slice_values": frames, "slice_holes": holes}
        return evolved(m, 0.1, plane, grid_qubits=m, ell=len(holes) + 1)

    two = [[0, 1, 0.1], [0, 2, 0.1]]
    records = [case(7, two[:1]), case(5, two), case(6, two)]
    (plot,) = compose(records).pictures[0].plots
    assert "m = 6" in plot.title
    assert (len(plot.holes), plot.field.iloc[3, 0], plot.y.label[0]) == (2, -3, "z")
    assert "<image" in write_report(stored(records[1:2])).read_text(encoding="utf-8")
