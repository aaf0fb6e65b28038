"""What today's devices could run, and what runs with shots gave."""

from collections.abc import Iterator

from pandas import DataFrame

from qnr_kernels.report.data.devices import (
    RUNNABLE_FIDELITY,
    fidelity,
    finest_runnable,
    with_fidelity,
)
from qnr_kernels.report.data.frames import differing_only_in, last
from qnr_kernels.report.data.rows import Row, caveats
from qnr_kernels.report.data.variables import error_of
from qnr_kernels.report.tables.table import ReportTable, table
from qnr_kernels.report.text import frequency
from qnr_kernels.wording import counted


def runnable_grids(cases: DataFrame) -> Iterator[ReportTable]:
    entries = (
        {
            "case": row.describe(["grid_qubits"]),
            "could run": "yes" if fidelity(row) >= RUNNABLE_FIDELITY else "no",
            "m": row["grid_qubits"],
            "largest m tried": last(curve)["grid_qubits"],
            "two-qubit gates": row.median("two_qubit_gates"),
            "fidelity, estimated": fidelity(row),
            "QPU time, estimated (s)": row.median("qpu_seconds_estimated"),
            "gates are": row.counted,
        }
        for curve in differing_only_in(with_fidelity(cases), "grid_qubits")
        for row in [finest_runnable(curve)]
    )
    caption = (
        f"The finest grid of each series with a fidelity of at least {RUNNABLE_FIDELITY}, or the "
        "best grid if there is none. Fidelity is the chance that no gate or measurement of one "
        "circuit errs, by the device's calibration snapshot."
    )
    return table("devices", "Each series on a device", caption, entries)


def sampled_runs(cases: DataFrame) -> Iterator[ReportTable]:
    sampled = cases[cases.is_sampled]
    entries = map(_sampled_run, sampled[sampled.kernel == "evolution"].row)
    caption = "Medians over seeds; ± is the radius that holds the frequency 68% of the time."
    caption = f"{caption} {caveats(sampled.row)}".strip()
    return table("sampled-runs", "Runs with shots", caption, entries)


def _sampled_run(row: Row) -> dict[str, object]:
    found = [seed for seed in row.seeds if seed["omega_real"] is not None]
    median = Row.pooling(found).median if found else lambda field: None
    steps, whole = row["steps"], row["shortened_from_steps"]
    return {
        "case": row.describe(["kernel", "engine", "shots"]),
        "data": row.source,
        "shots": row["shots"],
        "steps run": f"{steps:,} of {whole:,}" if steps and whole else None,
        "mode found": f"{len(found)} of {counted(len(row.seeds), 'seed')}",
        "frequency": frequency(median("omega_real"), median("omega_imag"), 4),
        "before the echo": frequency(median("raw_omega_real"), median("raw_omega_imag"), 4),
        "±": median("omega_uncertainty"),
        "error": error_of(row).of(row),
        "error is the": error_of(row).label,
        "circuits": row["circuits"],
        "two-qubit gates, one shot of each": row.median("two_qubit_gates"),
        "two-qubit gates, all shots": row.median("total_two_qubit_gates"),
        "worst fidelity, estimated": row.median("fidelity_estimated"),
        "QPU time, estimated (s)": row.median("qpu_seconds_estimated"),
        "QPU time, measured (s)": row.median("qpu_seconds_measured"),
        "note": next((seed["reason"] for seed in row.seeds if seed["reason"]), None),
    }
