"""Fields of a record as the axes of a plot, and cases as points on them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import pandas as pd
from pandas import DataFrame

from qnr_kernels.report.data import evidence
from qnr_kernels.report.data.frames import select
from qnr_kernels.report.data.rows import Row

FEWEST_POINTS = 3
"""Fewer show no trend."""
_POINT = ["x", "y", "x_low", "x_high", "y_low", "y_high", "evidence", "scheme"]


@dataclass(frozen=True)
class Variable:
    """What an axis shows. If that is a field of the records, it knows how each was obtained."""

    label: str
    scale: Literal["linear", "log", "log2", "integer", "names"] = "linear"
    field: str = ""
    obtained: str | Callable[[Row], str] = lambda row: row.source
    is_error: bool = False

    def of(self, row: Row) -> Any:
        return row[self.field] if self.field in row.options else row.median(self.field)

    def shows(self, value: Any) -> bool:
        return value is not None and (self.scale not in ("log", "log2") or value > 0)

    def evidence(self, row: Row) -> str:
        # An error may be small by luck, so doubtful cases are set apart.
        if self.is_error and row.is_doubtful:
            return evidence.DOUBTFUL
        return self.obtained if isinstance(self.obtained, str) else self.obtained(row)


def _counted(row: Row) -> str:
    return row.counted


def _timed(row: Row) -> str:
    return evidence.TIMED_PARTS if row["counted"] == "composed" else evidence.TIMED


GRID_QUBITS = Variable("grid qubits m", "integer", "grid_qubits")
SLICES = Variable("Trotter slices in a step", "log2", "trotter_slices")
TOLERANCE = Variable("tolerance", "log", "tolerance")
SHOTS = Variable("shots for each circuit", "log", "shots")
METHOD = Variable("method", "names", "method")

GATES = Variable("two-qubit gates", "log", "two_qubit_gates", _counted)
TOTAL_GATES = Variable("two-qubit gates over all shots", "log", "total_two_qubit_gates", _counted)
DEPTH = Variable("depth (layers of gates)", "log", "depth", _counted)
LOGICAL_GATES = Variable(GATES.label, "log", "logical_two_qubit_gates", evidence.FORMULA)
LOGICAL_DEPTH = Variable(DEPTH.label, "log", "logical_depth", evidence.FORMULA)
TRANSPILING = Variable("wall clock to transpile (s)", "log", "transpile_seconds", _timed)
SIMULATING = Variable("wall clock to simulate (s)", "log", "simulate_seconds", evidence.TIMED)
DURATION = Variable("duration of one circuit (s)", "log", "circuit_seconds", evidence.CALIBRATION)
QPU_ESTIMATED = Variable("QPU time (s)", "log", "qpu_seconds_estimated", evidence.CALIBRATION)
QPU_MEASURED = Variable("QPU time (s)", "log", "qpu_seconds_measured", evidence.DEVICE)
FIDELITY = Variable("fidelity of one circuit", "linear", "fidelity_estimated", evidence.CALIBRATION)

EXACT_ERROR = Variable(
    "relative error of ω against the exact value", "log", "error_vs_leaver", is_error=True
)
CLASSICAL_ERROR = Variable(
    "relative error of ω against the classical solver", "log", "error_vs_classical", is_error=True
)
SIGNAL_ERROR = Variable(
    "relative signal error against the classical solver", "log", "signal_error", is_error=True
)
EXTRAPOLATED_ERROR = Variable(
    "relative error of ω", "log", "richardson_error_vs_leaver", evidence.RICHARDSON
)
BY_FIELD = {
    variable.field: variable
    for variable in (
        *(GATES, TOTAL_GATES, DEPTH, LOGICAL_GATES, LOGICAL_DEPTH),
        Variable("qubits", "integer", "qubits", _counted),
        Variable("two-qubit depth", "log", "two_qubit_depth", _counted),
        Variable("Toffoli gates", "log", "toffoli_count", evidence.FORMULA),
        Variable("T gates", "log", "t_count", evidence.FORMULA),
        Variable("rotations", "log", "rotation_count", evidence.FORMULA),
        *(TRANSPILING, SIMULATING, DURATION, QPU_ESTIMATED, QPU_MEASURED, FIDELITY),
        *(EXACT_ERROR, CLASSICAL_ERROR, SIGNAL_ERROR, EXTRAPOLATED_ERROR),
    )
}


def error_of(row: Row) -> Variable:
    """The one error by which a row's model is judged."""
    if not row.judged_by_frequency:
        return SIGNAL_ERROR
    if row["leaver_real"] is None:
        return CLASSICAL_ERROR
    return replace(EXACT_ERROR, label=f"relative error of ω against {row.labels.reference}")


def points(cases: DataFrame, x: Variable, y: Variable) -> DataFrame:
    """The cases that lie on both axes, with their medians as `x` and `y`, and their ranges."""
    shown = select(cases, lambda row: y.shows(y.of(row)) and x.shows(x.of(row)))
    cells = [
        (x.of(r), y.of(r), *r.spread(x.field), *r.spread(y.field), y.evidence(r), r.scheme)
        for r in shown.row
    ]
    values = DataFrame(cells, shown.index, _POINT, dtype=object)
    return pd.concat([shown.drop(columns="scheme"), values], axis="columns")
