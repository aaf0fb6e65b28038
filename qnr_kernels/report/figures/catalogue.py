"""The figures that are drawn wherever the records hold their data."""

from collections.abc import Callable

from qnr_kernels.options.sampling import SamplingOptions
from qnr_kernels.physics.labels import AS_PRINTED, OF_THE_PAPER
from qnr_kernels.report.data import variables as v
from qnr_kernels.report.data.rows import Row
from qnr_kernels.report.data.variables import Variable, error_of
from qnr_kernels.report.figures.charts import Chart
from qnr_kernels.report.figures.waveforms import TimeSeries, magnitude_axis

_SEEDS = "Points are medians over seeds, and bars their range."
_COSTS = {
    "gates": ("Two-qubit gates", v.GATES, "Totals over all the circuits that a case needs."),
    "depth": ("Depth", v.DEPTH, "A depth by formula is of logical gates, not of native ones."),
    "wall-clock": ("Wall clock", v.TRANSPILING, "Seconds on the processor named under Provenance."),
    "qpu-time": (
        "QPU time",
        v.QPU_ESTIMATED,
        "IBM's usage formula, with its overhead for a job and a shot.",
    ),
}
_AGAINST = {
    "grid qubits": (v.GRID_QUBITS, _SEEDS),
    "Trotter slices": (v.SLICES, _SEEDS),
    "method": (v.METHOD, "On the finest grid that the most methods share."),
}
_MOST_COST_PLOTS = {
    ("gates", "grid qubits"): 9,
    ("depth", "grid qubits"): 2,
    ("qpu-time", "grid qubits"): 2,
}
_FEWEST_BESIDES_GATES = 4
"""With fewer points, depth and time only repeat what the gates have shown."""

COST = (
    *(
        Chart(
            f"{name}-against-{against.lower().replace(' ', '-')}",
            f"{title} against {against}",
            f"{note} {how}",
            x,
            y,
            beside=v.QPU_MEASURED if y is v.QPU_ESTIMATED else None,
            most_plots=_MOST_COST_PLOTS.get((name, against), 1),
            fewest_points=0 if y is v.GATES else _FEWEST_BESIDES_GATES,
        )
        for against, (x, how) in _AGAINST.items()
        for name, (title, y, note) in _COSTS.items()
    ),
    Chart(
        "simulation-time",
        "Simulation time against grid qubits",
        "What the same evolution takes on a classical computer.",
        v.GRID_QUBITS,
        v.SIMULATING,
        panels=["model"],
        most_plots=1,
    ),
    Chart(
        "fidelity",
        "Estimated fidelity against grid qubits",
        "The chance that no gate or measurement errs.",
        v.GRID_QUBITS,
        v.FIDELITY,
        panels=["kernel", "model"],
    ),
)


def _errors(x: Variable, against: str, note: str, most: int = 2) -> Chart:
    return Chart(
        f"error-against-{against.lower().replace(' ', '-')}",
        f"Error against {against}",
        f"{note} {_SEEDS}",
        x,
        error_of,
        panels=["problem"],
        where=lambda row: row["data_source"] is not None,
        beside=v.EXTRAPOLATED_ERROR if x is v.GRID_QUBITS else None,
        most_plots=most,
    )


ACCURACY = (
    _errors(v.GRID_QUBITS, "grid qubits", "Order p gains p bits with each grid qubit.", most=4),
    _errors(v.SLICES, "Trotter slices", "A plateau is the error of the grid."),
    _errors(v.SHOTS, "shots", "A point needs a result from most of its seeds."),
    _errors(v.TOLERANCE, "tolerance", "Exact circuits, of tolerance 0, lie off this axis."),
    Chart(
        "gates-against-tolerance", "Two-qubit gates against tolerance", _SEEDS, v.TOLERANCE, v.GATES
    ),
)


def _exact(row: Row) -> bool:
    """Whether the row is of a circuit, simulated without shots."""
    return row["engine"] not in ("classical", "sampler")


def _exact_ringdown(row: Row) -> bool:
    return row.judged_by_frequency and _exact(row)


_GRIDS = "Of more than four grids, the three coarsest and the finest are drawn."
_SAMPLING = (*SamplingOptions.model_fields, "shots", "target")
WAVEFORMS = (
    TimeSeries(
        "waveform",
        "Waveform against the classical solver",
        _GRIDS,
        _exact_ringdown,
    ),
    TimeSeries(
        "ringdown-by-grid",
        "Ringdown as the grid is refined",
        "On a logarithmic scale a quasinormal mode is a row of equal arches on a straight slope.",
        _exact_ringdown,
        magnitude_axis,
        fewest_lines=2,
    ),
)
SAMPLED = (
    TimeSeries(
        "sampled-waveform",
        "Waveform from shots",
        "The first seed of each case.",
        lambda row: row.is_sampled,
        across=_SAMPLING,
    ),
)


def _runtime(row: Row) -> Variable:
    """The paper plots time on a device. Without one, depth stands in for it."""
    return v.DEPTH if row[v.DURATION.field] is None else v.DURATION


def _runtimes(name: str, title: str, kernel: str, *compares: str) -> Chart:
    caption = "The duration of one shot on a device or, with no device, the depth."
    return Chart(
        name,
        title,
        caption,
        v.GRID_QUBITS,
        _runtime,
        where=lambda row: row["kernel"] == kernel and OF_THE_PAPER in row.labels.tags,
        compares=compares,
        most_plots=1,
    )


def as_printed(row: Row) -> bool:
    return AS_PRINTED in row.labels.tags and _exact(row)


def _amended(row: Row) -> bool:
    return OF_THE_PAPER in row.labels.tags and _exact(row) and not as_printed(row)


_SOLVERS: dict[str, tuple[str, Callable[[Row], bool]]] = {
    "printed": ("the printed scheme", as_printed),
    "others": ("the other schemes", _amended),
    "classical": ("the classical solver", lambda row: bool(row["engine"] == "classical")),
}

PAPER_NOTE = (
    "Altomonte and Fairbairn show their initial data only in figures, so the WEBB problem here is "
    "this suite's own. These figures ask the paper's questions, and do not reproduce its numbers."
)
PSI4 = tuple(
    TimeSeries(
        f"psi4-{key}",
        f"Re Ψ₄ of {_SOLVERS[key][0]}, as the grid is refined",
        f"WEBB's signal is not the ringdown of a black hole. {_GRIDS}",
        _SOLVERS[key][1],
        most_plots=most,
    )
    for key, most in (("printed", 1), ("others", 2))
)
PAPER: tuple[Chart | TimeSeries, ...] = (
    *PSI4,
    _runtimes(
        "advection-by-level",
        "Advection runtime by optimisation level",
        "advection",
        "optimization_level",
    ),
    _runtimes("advection-by-method", "Advection runtime by method", "advection", "method"),
    _runtimes(
        "collision-by-slices", "Collision runtime by Trotter slices", "collision", "trotter_slices"
    ),
    _runtimes(
        "combinations", "Runtime of combinations of components", "step", "lapse", "collision"
    ),
    TimeSeries(
        "collision-operators",
        "Jacobian against heuristic collision operator",
        "The same grid with each collision matrix and each way to control it.",
        lambda row: OF_THE_PAPER in row.labels.tags,
        across=("collision", "collision_control"),
        fewest_lines=2,
    ),
    *(
        TimeSeries(
            f"{name}-constraint-{key}",
            f"{name.capitalize()} constraint of {solver}",
            "The violation that the perturbation adds, as a root mean square over the grid. The "
            "initial pulse breaks the constraints itself, so no grid brings this to zero.",
            where,
            Variable(f"{name} constraint (units of 1/4M²)", "log"),
            ("constraint_times", f"{name}_constraint"),
        )
        for key, (solver, where) in _SOLVERS.items()
        for name in ("momentum", "energy")
    ),
)
