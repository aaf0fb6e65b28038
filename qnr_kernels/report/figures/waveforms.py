"""Figures of the arrays that records carry: signals, constraints and profiles."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from pandas import DataFrame

from qnr_kernels.physics.labels import SHOWCASE
from qnr_kernels.report.data.frames import differing_only_in, groups, having, last, pooled, select
from qnr_kernels.report.data.rows import Row, title_and_labels
from qnr_kernels.report.data.variables import Variable
from qnr_kernels.report.figures.figure import Figure, batches, figure
from qnr_kernels.report.figures.plot import Plot

SIGNAL = ("signal_times", "signal_real")
_MOST_GRIDS, _MOST_SIGNALS = 4, 6
_FEW_SAMPLES = 30
_FAINTEST = 1e-9
_FEWEST_SHOTS = 0.01


def time_axis(row: Row) -> Variable:
    return Variable(f"{row.labels.time} ({row.labels.length_unit})")


def position_axis(row: Row) -> Variable:
    return Variable(f"{row.labels.position} ({row.labels.length_unit})")


def signal_axis(row: Row) -> Variable:
    return Variable(f"{row.labels.signal} ({row.labels.signal_unit})")


def magnitude_axis(row: Row) -> Variable:
    return Variable(f"magnitude of {signal_axis(row).label}", "log")


def clearest_axis(row: Row) -> Variable:
    """A ringdown is clearest on a logarithmic scale, unless shot noise would fill that."""
    is_clean_ringdown = row.judged_by_frequency and not row.is_sampled
    return magnitude_axis(row) if is_clean_ringdown else signal_axis(row)


@dataclass(frozen=True)
class TimeSeries:
    """A figure of one array against time."""

    name: str
    title: str
    caption: str
    where: Callable[[Row], bool]
    y: Variable | Callable[[Row], Variable] = signal_axis
    fields: tuple[str, str] = SIGNAL
    """Those of the times and of the values."""
    across: Sequence[str] = ("grid_qubits",)
    """The options in which the lines of one plot may differ."""
    fewest_lines: int = 1
    most_plots: int = 1

    def figures(self, cases: DataFrame) -> Iterator[Figure]:
        chosen = having(select(cases, self.where), *self.fields)
        panels = [
            list(panel.row)
            for same_pulse in groups(chosen, "pulse")
            for panel in differing_only_in(same_pulse, *self.across)
            if len(panel) >= self.fewest_lines
        ]
        if self.most_plots == 1 and len(self.across) == 1:
            # A lone plot shows its model's showcase, if the study refines that one's grid.
            best = [p for p in panels if SHOWCASE in p[0].labels.tags and len(p) > 1]
            shown = {self._y(panel[0]) for panel in best}
            panels = best + [panel for panel in panels if self._y(panel[0]) not in shown]
        plots = (
            time_plot(rows, self._y(rows[-1]), self.fields)
            for panel in panels
            for rows in self._batches(panel)
        )
        return figure(
            self.name, self.title, self.caption, plots, self.most_plots, of_each_axis=True
        )

    def _y(self, row: Row) -> Variable:
        return self.y if isinstance(self.y, Variable) else self.y(row)

    def _batches(self, panel: Sequence[Row]) -> Iterator[Sequence[Row]]:
        if len(self.across) > 1 or len(panel) <= _MOST_GRIDS:
            return batches(panel, _MOST_SIGNALS)
        # Fine grids lie on one another, so the coarsest and the finest tell the most.
        return iter([[*panel[: _MOST_GRIDS - 1], panel[-1]]])


def time_plot(
    rows: Sequence[Row], y: Variable, fields: tuple[str, str] = SIGNAL, *, classical: bool = True
) -> Plot:
    """One array of each row against time. Signals get the last row's classical one behind them."""
    title, labels = title_and_labels(rows)
    if len({row.source for row in rows}) == 1 and all(labels):
        title += f" ({rows[0].source})"
    else:
        pairs = zip(labels, rows, strict=True)
        labels = [f"{label} ({row.source})" if label else row.source for label, row in pairs]
    parts = [samples(row, y, label, fields) for label, row in zip(labels, rows, strict=True)]
    if classical and fields == SIGNAL:
        parts += classical_samples(rows[-1], y)
    return Plot(title, time_axis(rows[-1]), y, *parts)


def samples(row: Row, y: Variable, label: str, fields: tuple[str, str] = SIGNAL) -> DataFrame:
    times, values = (row[field] for field in fields)
    heights = np.abs(values) if y.scale == "log" else values
    data = DataFrame({"x": times, "y": heights, "series": label, "scheme": row.scheme})
    if row.is_sampled and len(data) <= _FEW_SAMPLES:
        # A line through a few samples would show a wave that nobody measured.
        return data[data.y.map(y.shows)].assign(joined=False, evidence=row.source)
    return data


def classical_samples(row: Row, y: Variable) -> Iterator[DataFrame]:
    if values := row["classical_real"]:
        heights = np.abs(values) if y.scale == "log" else values
        yield _reference("classical solver, fine grid", row["classical_times"], heights)


def _reference(label: str, x: object, y: object) -> DataFrame:
    return DataFrame({"x": x, "y": y, "series": label, "role": "reference"})


def prepared_state_figure(runs: DataFrame) -> Iterator[Figure]:
    panels = differing_only_in(pooled(having(runs, "state_shot_shares")), "target", "noise")
    plots = (_histogram(list(panel.row)) for panel in panels)
    caption = "How often each basis state is read straight after the preparation."
    return figure("prepared-state", "The prepared state, by shots", caption, plots, most=2)


def _histogram(rows: Sequence[Row]) -> Plot:
    title, labels = title_and_labels(rows)
    exact = np.array(rows[0]["state_probabilities"])
    states = np.arange(exact.size)
    shares = [
        DataFrame({"x": states, "y": row["state_shot_shares"], "series": name})
        for label, row in zip(labels, rows, strict=True)
        for name in [f"{label} ({row.source})".strip()]
    ]
    # Far below one shot there is nothing to compare with.
    visible = exact * (exact * rows[0]["shots"] > _FEWEST_SHOTS)
    x, y = Variable("basis state: field · 2ᵐ + site"), Variable("share of shots", "log")
    return Plot(title, x, y, *shares, _reference("exact probability", states, visible))


def initial_data_figure(runs: DataFrame) -> Iterator[Figure]:
    problems = groups(having(runs, "profile_positions"), "problem", "pulse")
    plots = (plot for same in problems for plot in _profiles(last(same)))
    caption = (
        "The input of the evolution: background and perturbation at t = 0, and the fixed lapse."
    )
    return figure("initial-data", "Initial fields and lapse", caption, plots, most=2)


def _profiles(row: Row) -> Iterator[Plot]:
    x, positions = position_axis(row), row["profile_positions"]
    if row["initial_fields"]:
        # On a logarithmic scale a small pulse shows beside the background.
        sizes = DataFrame(row["initial_fields"]).abs()
        visible = sizes.where(sizes > _FAINTEST * sizes.max(axis=None), 0)
        parts = (
            DataFrame({"x": positions, "y": visible[name], "series": label})
            for name in sizes
            for label in [name if sizes[name].any() else f"{name} = 0"]
        )
        y = Variable("|field| (units of 1/2M)", "log")
        yield Plot(f"{row.problem}: initial fields (input)", x, y, *parts)
    if row["lapse_profile"]:
        lapse = DataFrame({"x": positions, "y": row["lapse_profile"]})
        yield Plot(f"{row.problem}: lapse (input)", x, Variable("lapse α (dimensionless)"), lapse)
