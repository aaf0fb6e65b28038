"""The fitted frequencies, in the complex plane."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from pandas import DataFrame

from qnr_kernels.report.data import evidence
from qnr_kernels.report.data.frames import differing_only_in, first, groups, last, select
from qnr_kernels.report.data.rows import Row, caveats, title_and_labels
from qnr_kernels.report.data.variables import Variable
from qnr_kernels.report.figures.figure import Figure, batches, figure
from qnr_kernels.report.figures.plot import Plot

_MOST_SEEDS = 10


def frequency_figures(runs: DataFrame) -> Iterator[Figure]:
    fitted = with_frequency(runs)
    caption = (
        f"Each point is one grid and seed (at most {_MOST_SEEDS} seeds), and a line refines the "
        "grid. Bars are the fit's uncertainty, which leaves out the error of the grid."
    )
    plots = _plots(fitted[fitted.judged_by_frequency])
    yield from figure("frequencies", "Frequencies in the complex plane", caption, plots, most=2)
    for model in groups(fitted[~fitted.judged_by_frequency], "model"):
        name = first(model)["model"]
        stem, title = re.sub("[^a-z0-9]+", "-", f"{name} modes"), f"Modes of the {name} signal"
        yield from figure(stem, title, f"{caveats(model.row)} {caption}", _plots(model), most=2)


def with_frequency(runs: DataFrame) -> DataFrame:
    return select(runs, lambda row: None not in (row["omega_real"], row["omega_imag"]))


def _plots(runs: DataFrame) -> Iterator[Plot]:
    # Shot noise would dwarf the differences between exact runs, so the two are drawn apart.
    sampled_first = runs.sort_values("is_sampled", ascending=False, kind="stable")
    for group in groups(sampled_first, "is_sampled", "problem"):
        for curves in batches(differing_only_in(group, "grid_qubits")):
            title, labels = title_and_labels([first(curve) for curve in curves], ["grid_qubits"])
            if not first(group).judged_by_frequency:
                title += " (not a black-hole mode)"
            yield complex_plane(title, [last(c) for c in curves], *map(_curve, curves, labels))


def _curve(runs: DataFrame, label: str) -> DataFrame:
    coarsest, finest = first(runs)["grid_qubits"], last(runs)["grid_qubits"]
    grids = f"m = {coarsest}" if coarsest == finest else f"m = {coarsest}–{finest}"
    rows = list(runs.groupby("grid_qubits", dropna=False).row.head(_MOST_SEEDS))
    data = frequencies(rows)
    bars = np.array([row["omega_uncertainty"] or np.nan for row in rows])
    return data.assign(
        series=f"{label}, {grids}" if label else grids,
        scheme=rows[0].scheme,
        joined=len(rows) > 1 and runs.grid_qubits.is_unique,
        **{f"{axis}_low": data[axis] - bars for axis in "xy"},
        **{f"{axis}_high": data[axis] + bars for axis in "xy"},
    )


def frequencies(rows: Iterable[Row]) -> DataFrame:
    cells = [
        (row["omega_real"], row["omega_imag"], evidence.DOUBTFUL if row.is_doubtful else row.source)
        for row in rows
    ]
    return DataFrame(cells, columns=["x", "y", "evidence"])


def complex_plane(title: str, rows: Sequence[Row], *parts: DataFrame) -> Plot:
    """With the exact value or, without one, what each row's fit finds in the classical solution."""
    prefix, label = "classical_omega", "the same fits to the classical solver"
    if rows[0]["leaver_real"] is not None:
        prefix, label = "leaver", rows[0].labels.reference
    values = [(row[f"{prefix}_real"], row[f"{prefix}_imag"]) for row in rows]
    known = DataFrame(values, columns=["x", "y"]).dropna().drop_duplicates()
    x, y = (Variable(f"{part} {rows[0].labels.frequency}") for part in ("Re", "Im"))
    return Plot(title, x, y, *parts, known.assign(evidence=label, role="landmark", joined=False))
