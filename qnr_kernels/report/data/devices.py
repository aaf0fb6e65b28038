"""The finest grid that a device could run, and which noisy runs came nearest."""

import math
from statistics import median

from pandas import DataFrame

from qnr_kernels.report.data.frames import pooled, select
from qnr_kernels.report.data.rows import Row
from qnr_kernels.report.data.variables import FIDELITY, error_of

RUNNABLE_FIDELITY = 0.5
DESIGN_NAME = ("scheme", "readout", "grid_qubits")
DESIGN = (*DESIGN_NAME, "shots", "echo", "source")
"""Runs that share these are of one design, whatever their seed, domain and error mitigation."""


def with_fidelity(cases: DataFrame) -> DataFrame:
    return select(cases, lambda row: row[FIDELITY.field] is not None)


def fidelity(row: Row) -> float:
    return FIDELITY.of(row) or 0.0


def finest_runnable(cases: DataFrame) -> Row:
    """The case on the finest grid that could run or, if none could, the one that comes nearest."""

    def merit(row: Row) -> tuple[int, float]:
        return row["grid_qubits"] if fidelity(row) >= RUNNABLE_FIDELITY else 0, fidelity(row)

    rows: list[Row] = list(cases.row)
    return max(rows, key=merit)


def designs_on_devices(runs: DataFrame) -> DataFrame:
    """One row for the runs of each design on each device, without those that were cut short."""
    return pooled(runs[~runs.is_shortened], "problem", "target", *DESIGN)


def median_error(row: Row) -> float:
    error = error_of(row).of(row)
    return math.inf if error is None else float(error)


def most_accurate(designs: DataFrame) -> Row:
    rows: list[Row] = list(designs.row)
    return min(rows, key=lambda row: (row.is_doubtful, median_error(row)))


def error_before_echo(row: Row) -> float | None:
    """The median error of the frequencies before the echo corrected them."""
    errors = [
        abs(complex(run["raw_omega_real"], run["raw_omega_imag"]) - exact) / abs(exact)
        for run in row.seeds
        if None not in (run["raw_omega_real"], run["raw_omega_imag"], run["leaver_real"])
        for exact in [complex(run["leaver_real"], run["leaver_imag"])]
    ]
    return median(errors) if 2 * len(errors) > len(row.seeds) else None
