import pytest

from qnr_kernels import Case, Record
from qnr_kernels.report.contents import compose
from qnr_kernels.report.figures.figure import Figure
from qnr_kernels.report.tables.table import ReportTable

PICK = {"model": "regge-wheeler", "scheme": "stretched", "readout": "overlap", "grid_qubits": 4}
PICK |= {"rotation_method": "lookup", "sampling": "amplitude", "machine": "superconducting"}


def priced(seconds, qubits=1000, cycles=None, **asked):
    layouts = {"frontier_qubits": [qubits // 2, qubits], "frontier_seconds": [3 * seconds, seconds]}
    price = {"runtime_seconds": seconds, "physical_qubits": qubits, "classical_seconds": 1e-3}
    counts = {"total_cycles": cycles or int(seconds), "total_t_count": 10**30}
    return Record(case_id=Case(**asked).case_id, **PICK | asked | layouts | price | counts)


def named(records, kind, name):
    blocks = compose(records).blocks()
    return next(block for block in blocks if isinstance(block, kind) and block.name == name)


def test_time_is_drawn_beside_the_classical_solvers_with_its_exponent():
    records = [priced(e**-1.5, accuracy=e) for e in (1e-2, 1e-3, 1e-4)]
    (plot,) = named(records, Figure, "time-against-accuracy").plots
    assert list(plot.series.series) == ["cheapest", "classical solver, one core"]
    growth = named(records, ReportTable, "estimate-growth").data.values
    assert [row[-1] for row in growth] == pytest.approx([1.5, 1.5])


def test_each_saving_changes_one_thing():
    old = {"accuracy": 1e-3, "machine": "round-based"}
    records = [
        priced(1e9, 9000, **old, readout="field", sampling="shots"),
        priced(1e6, 9000, **old, sampling="shots"),
        priced(1e4, 9000, **old),
        priced(1e4, accuracy=1e-3),
        priced(1e7, cycles=10**4, accuracy=1e-3, machine="neutral-atom"),
    ]
    rows = named(records, ReportTable, "estimate-savings").data.values
    assert [(row[0], row[2], row[4]) for row in rows[1:]] == [
        ("overlap readout", 1000, 1),
        ("amplitude sampling", 100, 1),
        ("superconducting machine", 1, 9),
    ]
    (plot,) = named(records, Figure, "qubit-time-frontier").plots
    assert set(plot.data.series) == {"round-based", "superconducting", "neutral-atom"}
