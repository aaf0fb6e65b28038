"""Plots of two runs on the same axes: the old broad and pale, under the new."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from string import ascii_uppercase

from qnr_kernels.comparing.changes import VERDICTS, Change
from qnr_kernels.comparing.sources import Results
from qnr_kernels.report import evidence
from qnr_kernels.report.charts import pages
from qnr_kernels.report.document import Figure, figure
from qnr_kernels.report.evidence import Evidence
from qnr_kernels.report.plot import Axis, Line, Mark, Plot, Points
from qnr_kernels.report.quantities import BY_FIELD, GATES, GRID_QUBITS, error_of
from qnr_kernels.report.rows import Row, alike, grouped, named, ordered
from qnr_kernels.report.tradeoff import contests
from qnr_kernels.report.tradeoff_figures import foremost, line_of
from qnr_kernels.report.waveforms import history_plot, magnitude_axis, signal_axis

_MOST_METRICS = 8
_MOST_CURVES = 5
_MOST_CASES = 5
_WIDE_RANGE = 20
"""Values that span a larger ratio get a logarithmic axis."""


def signed_percent(share: float) -> str:
    return f"{share:+,.1%}".replace("-", "−")


class OldAndNew:
    def __init__(self, old: Results, new: Results, changes: Sequence[Change]) -> None:
        self._runs = old, new
        self._changes = [change for change in changes if change.relative is not None]
        self._old, self._new = (
            {row["case_id"]: row for row in ordered(map(Row, run.records)) if row["status"] == "ok"}
            for run in (old, new)
        )
        self._both = [row for case, row in self._new.items() if case in self._old]

    def moved_figures(self) -> Iterator[Figure]:
        """One for each metric that moved, those with a regression first."""
        by_metric = defaultdict(list)
        for change in sorted(self._changes, key=_gravity):
            by_metric[change.metric].append(change)
        for metric, changes in list(by_metric.items())[:_MOST_METRICS]:
            rank = {change.case: place for place, change in enumerate(changes)}

            def place_of(curve: Sequence[Row], rank: dict[str, int] = rank) -> int:
                return min(rank.get(row["case_id"], len(rank)) for row in curve)

            curves = [c for c in self._curves(metric) if place_of(c) < len(rank)]
            plots = list(self._against_grid(metric, sorted(curves, key=place_of)))[:2]
            drawn = {row["case_id"] for curve in curves for row in curve}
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

    def _value(self, side: int, row: Row, metric: str) -> float | None:
        return self._runs[side].entries[row["case_id"]].metrics.get(metric)

    def _curves(self, metric: str) -> list[list[Row]]:
        """Cases that differ in the grid alone. Each seed is a case, and has its own curve."""
        known = [r for r in self._both if all(self._value(side, r, metric) for side in (0, 1))]
        series = alike(known, GRID_QUBITS.field)
        return [curve for rows in series for curve in grouped(rows, ["seed"]) if len(curve) > 1]

    def _against_grid(self, metric: str, curves: Sequence[Sequence[Row]]) -> Iterator[Plot]:
        by_first = {curve[0]: curve for curve in curves}
        for panel in grouped(by_first, ["kernel", "model", "machine"]):
            page = next(pages(panel, _MOST_CURVES))
            title, labels = named(page, without=[GRID_QUBITS.field])
            lines = [
                Points(label, marks, scheme=first.scheme, earlier=not side)
                for side in (0, 1)
                for first, label in zip(page, labels, strict=True)
                for marks in [[self._mark(side, row, metric) for row in by_first[first]]]
            ]
            yield Plot(title, GRID_QUBITS.axis, _axis(metric, lines), lines)

    def _mark(self, side: int, row: Row, metric: str) -> Mark:
        how = self._how(side, row["case_id"], metric)
        return Mark(row["grid_qubits"], self._value(side, row, metric) or 0, how)

    def _how(self, side: int, case: str, metric: str) -> Evidence:
        row = (self._old, self._new)[side].get(case)
        if row is None or metric not in BY_FIELD:
            return evidence.RECORDED
        doubtful = BY_FIELD[metric].is_error and row["doubtful"]
        return evidence.DOUBTFUL if doubtful else BY_FIELD[metric].evidence(row)

    def _by_case(self, metric: str, changes: Sequence[Change]) -> Plot:
        words = [change.case.split() for change in changes]
        common = [word for word in words[0] if all(word in others for others in words)]
        lines = []
        # Cases have names too long for an axis, so they go in the legend.
        for name, change, own in zip(ascii_uppercase, changes, words, strict=False):
            rest = " ".join(word for word in own if word not in common)
            label = f"{name}: {rest} ({change.verdict})"
            old, new = (
                [Mark(name, float(value or 0), self._how(side, change.case, metric))]
                for side, value in enumerate((change.old, change.new))
            )
            note = signed_percent(change.relative or 0)
            lines.append(Points(label, old, joined=False, earlier=True))
            lines.append(Points(label, new, joined=False, note=note))
        return Plot(" ".join(common), Axis("case", "names"), _axis(metric, lines), lines)

    def _tradeoff(self) -> Iterator[Plot]:
        old_rows = [self._old[row["case_id"]] for row in self._both]
        before = {c.row["case_id"]: c for old in contests(old_rows) for c in old.candidates}
        for contest in contests([row for row in self._both if not row.is_sampled]):
            curves, lines = foremost(contest), []
            labels = named([c[0].row for c in curves], [contest.along])[1] if curves else []
            for curve, label in zip(curves, labels, strict=True):
                was = [c for new in curve if (c := before.get(new.row["case_id"])) and c.error > 0]
                line = line_of(contest, curve, label)
                lines += [replace(line, marks=line_of(contest, was, "").marks, earlier=True), line]
            if lines:
                yield Plot(contest.title, contest.cost.axis, contest.error.axis, lines)

    def _signal(self) -> Iterator[Plot]:
        def interest(row: Row) -> tuple[float, int]:
            moves = (c for c in self._changes if c.case == row["case_id"])
            error = [abs(c.relative or 0) for c in moves if c.metric == error_of(row).field]
            return max(error, default=0), len(row["signal_times"])

        heard = [
            r for r in self._both if r["signal_real"] and self._old[r["case_id"]]["signal_real"]
        ]
        if row := max(heard, key=interest, default=None):
            y = magnitude_axis(row) if row.rings and not row.is_sampled else signal_axis(row)
            old, new = (
                history_plot([side], "signal_times", "signal_real", y)
                for side in (self._old[row["case_id"]], row)
            )
            line = new.lines[0]
            was = replace(old.lines[0], label=line.label, scheme=line.scheme, earlier=True)
            yield replace(new, lines=[was, line])


def _gravity(change: Change) -> tuple[int, bool, float]:
    """By verdict. Then failures, gates and errors, which the other metrics mostly follow."""
    quantity = BY_FIELD.get(change.metric)
    leading = quantity is not None and (quantity is GATES or quantity.is_error)
    size = math.inf if change.metric == "status" else abs(change.relative or 0)
    return VERDICTS.index(change.verdict), not (leading or size == math.inf), -size


def _axis(metric: str, lines: Sequence[Line]) -> Axis:
    values = [mark.y for line in lines if isinstance(line, Points) for mark in line.marks]
    wide = 0 < _WIDE_RANGE * min(values) < max(values)
    label = BY_FIELD[metric].axis.label if metric in BY_FIELD else metric.replace("_", " ")
    return Axis(label, "log" if wide else "linear")
