"""The DataFrame of runs or cases. Its column `row` holds each one's `Row`."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from pandas import DataFrame

from qnr_kernels.records.record import Record
from qnr_kernels.report.data.rows import OPTIONS, Row

_FIELDS = (
    *OPTIONS,
    *("case_id", "seed", "status", "reason", "warnings", "counted", "gates_checked"),
    *("problem", "hardware", "pulse", "source"),
)
_FLAGS = ("is_sampled", "is_noisy", "is_stepping", "is_shortened", "judged_by_frequency")


def runs_of(records: Iterable[Record]) -> DataFrame:
    """Sorted by their options, so that a report does not depend on which case finished first."""

    def order(row: Row) -> list[tuple[int, Any]]:
        values = (*row.options.values(), row["seed"], row["case_id"])
        return [(0, 0) if v is None else (1 + isinstance(v, str), v) for v in values]

    rows = sorted(map(Row, records), key=order)
    # As objects, counts stay exact and a null stays None.
    cells = [[row, *(row[field] for field in _FIELDS)] for row in rows]
    fields = DataFrame(cells, columns=["row", *_FIELDS], dtype=object)
    flags = DataFrame({flag: [getattr(row, flag) for row in rows] for flag in _FLAGS}, dtype=bool)
    return fields.join(flags)


def pooled(runs: DataFrame, *by: str) -> DataFrame:
    """One row for the runs of each case or, if columns are given, for those that share them."""
    keys = [runs[column] for column in by] or curve_numbers(runs)
    seeds = runs.row.groupby(keys, sort=False, dropna=False)
    return runs.loc[seeds.head(1).index].assign(row=[Row.pooling(list(s)) for _, s in seeds])


def select(frame: DataFrame, condition: Callable[[Row], object]) -> DataFrame:
    return frame[np.array([bool(condition(row)) for row in frame.row], dtype=bool)]


def having(frame: DataFrame, *fields: str) -> DataFrame:
    """The rows in which none of the fields is null, empty or zero."""
    return select(frame, lambda row: all(row[field] for field in fields))


def groups(frame: DataFrame, *columns: str) -> list[DataFrame]:
    """In the order in which they first come. A null is a value like any other."""
    return [group for _, group in frame.groupby(list(columns), sort=False, dropna=False)]


def curve_numbers(frame: DataFrame, *options: str) -> pd.Series:
    """One number for all the rows that differ only in these options, and in the seed."""
    settings = pd.Series([row.settings(options) for row in frame.row], dtype=object)
    return pd.Series(settings.factorize()[0], frame.index)


def differing_only_in(frame: DataFrame, *options: str) -> list[DataFrame]:
    return [curve for _, curve in frame.groupby(curve_numbers(frame, *options))]


def first(frame: DataFrame) -> Row:
    row: Row = frame.row.iat[0]
    return row


def last(frame: DataFrame) -> Row:
    row: Row = frame.row.iat[-1]
    return row
