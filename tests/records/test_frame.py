"""A DataFrame of records stands for them, wherever records are taken."""

import pandas as pd
import pytest
from matplotlib.figure import Figure

import qnr_kernels as qnr
from qnr_kernels import InputError, Record, read_records, to_dataframe, write_report
from qnr_kernels.physics.labels import MASTER
from qnr_kernels.records.estimate import EstimateResults
from qnr_kernels.records.frame import as_records

RECORDS = [
    *(
        Record(
            **{"case_id": f"evolution grid_qubits={m}", "grid_qubits": m, "target": None},
            **{"model": "zerilli", "data_source": "ideal", "counted": "formula", "labels": MASTER},
            **{"two_qubit_gates": 4**m, "leaver_real": 0.4, "error_vs_leaver": 2.0**-m},
            **{"signal_times": [0, 1], "signal_real": [m, -1], "doubtful": False},
        )
        for m in (4, 5, 6)
    ),
    Record(case_id="step", kernel="step", grid_qubits=3, status="failed", a_later_count=7),
]


@pytest.mark.parametrize("framed", [to_dataframe, pd.DataFrame])
def test_rows_give_their_records_back(framed):
    frame = framed(RECORDS)
    assert as_records(frame) == RECORDS
    assert as_records(frame[frame.grid_qubits > 4]) == RECORDS[1:3]
    assert as_records(frame.iloc[1]) == RECORDS[1:2]
    assert as_records(frame[frame.grid_qubits > 9]) == []


@pytest.mark.parametrize("plot", [qnr.plot_scaling, qnr.plot_tradeoff, qnr.plot_ringdown])
def test_a_filtered_frame_draws_what_its_records_do(plot):
    frame = to_dataframe(RECORDS)
    of_frame, of_records = (
        [line.get_xydata().tolist() for line in plot(given, Figure().subplots()).lines]
        for given in (frame[frame.grid_qubits > 4], RECORDS[1:3])
    )
    assert of_frame == of_records != []


@pytest.mark.parametrize(
    ("spoil", "line"),
    [
        (lambda frame: frame.drop(columns="status"), "lacks the records' status;"),
        (lambda frame: frame[["case_id", "grid_qubits"]], "lacks the records' .* more;"),
        (lambda frame: frame["depth"], "this Series lacks"),
        (lambda frame: frame.assign(depth=1.5), r"not a record \(depth"),
        (lambda frame: pd.concat([frame, frame["depth"]], axis=1), "depth twice"),
    ],
)
def test_a_frame_that_would_be_misread_is_refused(spoil, line):
    with pytest.raises(InputError, match=line):
        as_records(spoil(to_dataframe(RECORDS)))


def test_a_count_that_pandas_has_rounded_gets_a_warning():
    records = [Record(case_id="a", depth=2**60 + 1, later=2**60 + 1), Record(case_id="b")]
    assert as_records(to_dataframe(records)) == records
    with pytest.warns(UserWarning, match="rounded depth"):
        assert as_records(pd.DataFrame(records))[0].depth == 2**60


def test_a_report_of_records_never_replaces_other_results(tmp_path):
    folder, failed = tmp_path / "rep", RECORDS[3:]
    page = write_report(failed, str(folder))
    assert (page, read_records(folder)) == (folder / "report.html", failed)
    written = page.read_bytes(), (folder / "results.jsonl").read_bytes()
    assert write_report(to_dataframe(RECORDS).iloc[3], folder=folder) == page
    assert write_report(folder, print) == write_report(folder=folder, progress=print) == page
    assert write_report(folder / "results.jsonl") == page
    for arguments, line in [
        ((RECORDS, folder), "holds other records"),
        (([*failed, Record(case_id="step")], folder), "two different records"),
        (([], folder), "no records"),
        ((failed,), "needs a folder"),
    ]:
        with pytest.raises(InputError, match=line):
            write_report(*arguments)
    assert (page.read_bytes(), (folder / "results.jsonl").read_bytes()) == written


def test_a_frame_without_the_columns_of_an_estimate_is_still_its_records():
    frame = to_dataframe(RECORDS).drop(columns=list(EstimateResults.model_fields))
    assert as_records(frame) == RECORDS
