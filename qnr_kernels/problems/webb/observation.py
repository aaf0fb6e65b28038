"""What is kept of a WEBB evolution, classical or quantum, and the frequency fitted to it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy.interpolate import make_interp_spline

from qnr_kernels.analysis.modes import Mode, ModeFit, NoModeFoundError, fit_modes
from qnr_kernels.analysis.paper_bins import BinSeries, radial_bins, record_bins
from qnr_kernels.analysis.paper_extraction import extract_frequency
from qnr_kernels.options.case import Case
from qnr_kernels.physics.grid import Grid
from qnr_kernels.physics.signal import Signal, Snapshot
from qnr_kernels.physics.webb.constraints import constraint_violation
from qnr_kernels.physics.webb.fields import FIELD_NAMES
from qnr_kernels.physics.webb.problem import WebbProblem
from qnr_kernels.physics.webb.waveform import psi4
from qnr_kernels.problems.observation import Observation

_MONITOR_SAMPLES = 40
_PROFILE_QUBITS = 7
_SPLINE_DEGREE = 5


def observe(snapshots: Iterable[Snapshot], problem: WebbProblem, grid: Grid) -> Observation:
    """Ψ₄, the constraints and the radial bins of `grid`, which need not be the snapshots' own."""
    monitored: list[tuple[float, ...]] = []

    def monitoring() -> Iterator[Snapshot]:
        due = 0.0
        for snapshot in snapshots:
            reached = snapshot.time / problem.final_time * _MONITOR_SAMPLES + 1e-9
            # The last site belongs to the boundary, and a slope needs two more.
            if reached >= due and snapshot.grid.sites > 2:
                violation = constraint_violation(snapshot, problem, slice(-1))
                monitored.append((snapshot.time, *violation.norms()))
                due = math.floor(reached) + 1
            yield snapshot

    positions = np.append(radial_bins(problem, grid), problem.position_of(problem.observer))
    series = record_bins(monitoring(), problem, positions)
    names = ("constraint_times", "momentum_constraint", "energy_constraint")
    return Observation(
        Signal(series.times, psi4(series.times, series.fields[..., -1])),
        BinSeries(series.times, positions[:-1], series.fields[..., :-1]),
        {name: _rounded(row[k] for row in monitored) or None for k, name in enumerate(names)},
    )


def initial_profiles(problem: WebbProblem) -> dict[str, object]:
    """The whole fields q and the lapse at t = 0, as fields of the record."""
    positions = problem.grid(_PROFILE_QUBITS).positions()
    background = problem.background(positions)
    fields = background.fields + problem.perturbation(positions)
    return {
        "profile_positions": _rounded(positions),
        "initial_fields": dict(zip(FIELD_NAMES, map(_rounded, fields), strict=True)),
        "lapse_profile": _rounded(background.lapse),
    }


def _rounded(values: Iterable[float]) -> list[float]:
    return [float(f"{value:.6g}") for value in values]


def fit(options: Case, problem: WebbProblem, observation: Observation, *, noisy: bool) -> ModeFit:
    """The case's fit, as Mω. The paper's fits give a frequency alone, with no amplitude."""
    if options.fit == "pencil":
        return _pencil(problem, observation.signal, noiseless=not noisy)
    assert observation.bins is not None
    try:
        found = extract_frequency(
            observation.bins if noisy else _on_the_clock(observation.bins, problem),
            problem,
            options.fit or "damped-sine",
            options.fit_smoothing or "none",
            options.seed,
            modes=options.fit_modes or 2,
            whole_signal=options.fit_whole_signal,
        )
    except NoModeFoundError as error:
        raise NoModeFoundError(f"no mode found: {error}") from error
    mode = Mode(found.omega, complex(math.nan), found.uncertainty)
    return ModeFit(mode, (mode,), (), math.nan, problem.fit_start, problem.fit_stop)


def _on_the_clock(bins: BinSeries, problem: WebbProblem) -> BinSeries:
    """Finely sampled bins at the classical solver's times.

    A fit to less than one turn moves with the ends of its window, by more than a fine grid's error.
    """
    interval = problem.sample_interval
    if len(bins.times) <= _SPLINE_DEGREE or bins.times[1] > 2 * interval:
        return bins
    times = np.arange(0, problem.final_time + 1e-9 * interval, interval, dtype=np.float64)
    spline = make_interp_spline(bins.times, bins.fields, _SPLINE_DEGREE, check_finite=False)
    return BinSeries(times, bins.positions, spline(times))


def _pencil(problem: WebbProblem, signal: Signal, *, noiseless: bool) -> ModeFit:
    """The frozen system's modes grow, and are no overtones of one another."""
    mass = problem.mass
    in_masses = Signal(signal.times / mass, signal.values.real)
    window = problem.fit_start / mass, problem.fit_stop / mass
    return replace(fit_modes(in_masses, *window, growing=True, noiseless=noiseless), overtones=())
