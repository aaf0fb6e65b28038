"""Plots of two runs on the same axes: the old broad and pale, under the new."""

import math
from collections.abc import Iterator, Sequence
from string import ascii_uppercase
from typing import Any

import pandas as pd
from pandas import DataFrame

from qnr_kernels.comparing.changes import VERDICTS, Change
from qnr_kernels.comparing.sources import Results
from qnr_kernels.report.data import evidence
from qnr_kernels.report.data.frames import curve_numbers, groups, having, pooled, runs_of, select
from qnr_kernels.report.data.rows import Row
from qnr_kernels.report.data.tradeoff import tradeoffs
from qnr_kernels.report.data.variables import BY_FIELD, GATES, GRID_QUBITS, Variable, error_of
from qnr_kernels.report.figures.figure import Figure, batches, figure
from qnr_kernels.report.figures.plot import Plot, labelled
from qnr_kernels.report.figures.tradeoffs import leading_curves
from qnr_kernels.report.figures.waveforms import clearest_axis, samples, time_axis
from qnr_kernels.report.text import signed_percent

_MOST_METRICS = 8
_MOST_CURVES = 5
_MOST_CASES = 5
_WIDE_RANGE = 20
"""Values that span a larger ratio get a logarithmic axis."""


class OldAndNew:
    """The figures of a comparison. Its two sides are named by their roles in a plot."""

    def __init__(self, old: Results, new: Results, changes: Sequence[Change]) -> None:
        self._results = {"old": old, "result": new}
        self._changes = [change for change in changes if change.relative is not None]
        before, after = (
            runs_of(r for r in side.records if r.status == "ok") for side in (old, new)
        )
        self._rows = {
            role: dict(zip(runs.case_id, runs.row, strict=True))
            for role, runs in (("old", before), ("result", after))
        }
        self._before = before[before.case_id.isin(after.case_id)]
        self._after = after[after.case_id.isin(before.case_id)]

    def moved_figures(self) -> Iterator[Figure]:
        """One for each metric that moved, those with a regression first."""
        worst_first = sorted(self._changes, key=_severity)
        for metric in list(dict.fromkeys(change.metric for change in worst_first))[:_MOST_METRICS]:
            changes = [change for change in worst_first if change.metric == metric]
            curves = self._curves(metric)
            places = curves.case_id.map({change.case: k for k, change in enumerate(changes)})
            ranked = curves.assign(place=places.groupby(curves.curve).transform("min"))
            moved = ranked.dropna(subset="place").sort_values("place", kind="stable")
            plots = list(self._against_grid(metric, moved))[:2]
            drawn = set(moved.case_id)
            if lone := [change for change in changes if change.case not in drawn]:
                place = 0 if lone[0] is changes[0] else len(plots)
                plots.insert(place, self._by_case(metric, lone[:_MOST_CASES]))
            caption = "The cases that moved most. The table has them all."
            yield Figure(f"moved-{metric}".replace("_", "-"), metric, caption, plots)

    def context_figures(self) -> Iterator[Figure]:
        """The whole picture, whether or not it moved."""
        caption = "Each point is one evolution, counted as one run of one circuit."
        yield from figure("tradeoff", "Error against cost", caption, self._tradeoff(), most=1)
        caption = "Of the case whose error moved most or, if none did, the most finely sampled."
        yield from figure("signal", "The signal", caption, self._signal(), most=1)
        if all(change.metric != GATES.field for change in self._changes):
            plots = self._against_grid(GATES.field, self._curves(GATES.field))
            yield from figure("gates", GATES.field, "These did not move.", plots, most=1)

    def _value(self, role: str, case: str, metric: str) -> Any:
        return self._results[role].entries[case].metrics.get(metric)

    def _evidence(self, role: str, case: str, metric: str) -> str:
        row = self._rows[role].get(case)
        return BY_FIELD[metric].evidence(row) if row and metric in BY_FIELD else evidence.RECORDED

    def _curves(self, metric: str) -> DataFrame:
        """Runs that differ in the grid alone. Each seed has its own curve."""
        known = select(
            self._after, lambda row: all(self._value(r, row["case_id"], metric) for r in self._rows)
        )
        keys = [curve_numbers(known, "grid_qubits"), known.seed]
        curves = known.assign(curve=known.groupby(keys, sort=False, dropna=False).ngroup())
        return curves[curves.curve.duplicated(keep=False)].sort_values("curve", kind="stable")

    def _against_grid(self, metric: str, curves: DataFrame) -> Iterator[Plot]:
        for panel in groups(curves, "kernel", "model", "hardware"):
            shown = panel.curve.isin(next(batches(panel.curve.unique(), _MOST_CURVES)))
            title, data = labelled(panel[shown], ["grid_qubits"])
            sides = [
                data.assign(
                    x=data.grid_qubits,
                    y=[self._value(role, case, metric) for case in data.case_id],
                    evidence=[self._evidence(role, case, metric) for case in data.case_id],
                    scheme=[row.scheme for row in data.row],
                    role=role,
                )
                for role in self._rows
            ]
            yield Plot(title, GRID_QUBITS, _axis(metric, pd.concat(sides).y), *sides)

    def _by_case(self, metric: str, changes: Sequence[Change]) -> Plot:
        words = [change.case.split() for change in changes]
        common = [word for word in words[0] if all(word in others for others in words)]
        cells = []
        # Cases have names too long for an axis, so they go in the legend.
        for letter, change, own in zip(ascii_uppercase, changes, words, strict=False):
            label = f"{letter}: {' '.join(w for w in own if w not in common)} ({change.verdict})"
            moved = signed_percent(change.relative or 0)
            for role, value, note in (("old", change.old, ""), ("result", change.new, moved)):
                obtained = self._evidence(role, change.case, metric)
                cells.append((letter, float(value or 0), label, obtained, role, note))
        data = DataFrame(cells, columns=["x", "y", "series", "evidence", "role", "note"])
        x, y = Variable("case", "names"), _axis(metric, data.y)
        return Plot(" ".join(common), x, y, data.assign(joined=False))

    def _tradeoff(self) -> Iterator[Plot]:
        if not (before := [tradeoff.curves for tradeoff in tradeoffs(pooled(self._before))]):
            before = [DataFrame(columns=["case_id", "x", "y", "evidence"])]
        earlier = pd.concat(before).drop(columns=["curve", "scheme"], errors="ignore")
        for tradeoff in tradeoffs(pooled(self._after[~self._after.is_sampled])):
            if len(leading := leading_curves(tradeoff)):
                _, new = labelled(leading, [tradeoff.along])
                old = new[["case_id", "series", "scheme", "curve"]].merge(earlier, on="case_id")
                parts = old.assign(role="old"), new
                yield Plot(tradeoff.title, tradeoff.cost, tradeoff.error, *parts)

    def _signal(self) -> Iterator[Plot]:
        moves = {
            (change.case, change.metric): abs(change.relative or 0) for change in self._changes
        }

        def interest(row: Row) -> tuple[float, int]:
            return moves.get((row["case_id"], error_of(row).field), 0), len(row["signal_times"])

        old = self._rows["old"]
        both = select(
            having(self._after, "signal_real"), lambda r: old[r["case_id"]]["signal_real"]
        )
        if row := max(both.row, key=interest, default=None):
            y = clearest_axis(row)
            before = samples(old[row["case_id"]], y, row.source).assign(
                role="old", scheme=row.scheme
            )
            yield Plot(row.describe(), time_axis(row), y, before, samples(row, y, row.source))


def _severity(change: Change) -> tuple[int, bool, float]:
    """By verdict. Then failures, gates and errors, which the other metrics mostly follow."""
    variable = BY_FIELD.get(change.metric)
    leading = variable is not None and (variable is GATES or variable.is_error)
    size = math.inf if change.metric == "status" else abs(change.relative or 0)
    return VERDICTS.index(change.verdict), not (leading or size == math.inf), -size


def _axis(metric: str, values: pd.Series) -> Variable:
    wide = 0 < _WIDE_RANGE * float(values.min()) < values.max()
    label = BY_FIELD[metric].label if metric in BY_FIELD else metric.replace("_", " ")
    return Variable(label, "log" if wide else "linear")
