from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from qnr_kernels.analysis.convergence import signal_error
from qnr_kernels.analysis.modes import fit_modes
from qnr_kernels.analysis.paper_bins import record_bins
from qnr_kernels.classical.webb import REFERENCE_QUBITS, solve_webb
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.physics.signal import Signal
from qnr_kernels.physics.webb.constraints import constraint_violation
from qnr_kernels.physics.webb.derivative import derivative
from qnr_kernels.physics.webb.equations import source
from qnr_kernels.physics.webb.fields import A_R, K_R, K_T, N_R, PARTNER
from qnr_kernels.physics.webb.gauge import dynamical_gauge
from qnr_kernels.physics.webb.problem import LATE_TIME_PROBLEM, TORTOISE_PROBLEM, WebbProblem
from qnr_kernels.physics.webb.waveform import psi4

PLAIN = WebbProblem()
TORTOISE = TORTOISE_PROBLEM


def observed_psi4(snapshots, problem):
    series = record_bins(snapshots, problem, np.array([problem.position_of(problem.observer)]))
    return Signal(series.times, psi4(series.times, series.fields[..., 0]))


@cache
def signal(problem, qubits=REFERENCE_QUBITS):
    return observed_psi4(solve_webb(problem, qubits), problem)


def until(time, problem, **changes):
    return replace(problem, final_time=time, fit_start=0, fit_stop=time, **changes)


@pytest.mark.parametrize("problem", [PLAIN, TORTOISE])
@pytest.mark.parametrize(
    ("name", "amplitude", "unit"), [("linear", 1e-6, 1e-6), ("nonlinear", 0.01, 1.0)]
)
def test_the_reference_signals(problem, name, amplitude, unit):
    path = Path(__file__).parents[1] / "data" / f"webb_{name}.csv"
    times, real, imag = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    ours = signal(replace(problem, amplitude=amplitude))
    assert ours.times == pytest.approx(times)
    assert signal_error(ours, Signal(times, (real + 1j * imag) * unit)) < 2e-4


def test_the_order_is_five():
    coarse, fine = (signal_error(signal(TORTOISE, m), signal(TORTOISE)) for m in (7, 8))
    assert np.log2(coarse / fine) == pytest.approx(5, abs=0.4)


def test_the_late_time_mode_grows():
    problem = LATE_TIME_PROBLEM
    real_part = Signal(signal(problem).times, signal(problem).values.real)
    fit = fit_modes(real_part, problem.fit_start, problem.fit_stop, growing=True)
    assert problem.mass * fit.fundamental.omega == pytest.approx(0.209854 + 0.071684j, abs=2e-6)


def test_the_background_stays_put_when_the_whole_of_q_is_evolved():
    """The solver holds δq = 0 by construction, so this evolves q₀ itself by other means."""

    def drift(qubits):
        positions = TORTOISE.grid(qubits).positions()
        background = TORTOISE.background(positions)

        def rates(_, flat):
            q = flat.reshape(4, -1)
            rate = derivative(positions, q.T).T[PARTNER]
            rate += background.lapse * source(q, background.radius)
            rate[:, [0, -1]] = 0
            return rate.ravel()

        end = solve_ivp(rates, (0, 2), background.fields.ravel(), rtol=1e-9, atol=1e-11).y[:, -1]
        return np.abs(end - background.fields.ravel()).max() / background.fields.max()

    coarse, fine = drift(7), drift(8)
    assert fine < min(1e-6, coarse / 16)


@pytest.mark.parametrize("problem", [PLAIN, TORTOISE])
@pytest.mark.parametrize(
    "gauge",
    [
        {"shift": 0.3, "tilt": -0.2},
        {"dynamical_gauge": True},
        {"dynamical_gauge": True, "tilt": 0.2},
    ],
)
def test_the_solution_obeys_the_equations_for_the_whole_fields(problem, gauge):
    problem = until(2, problem, amplitude=0.1, sample_interval=0.02, **gauge)
    snapshots = list(solve_webb(problem, 9))
    times, fields = np.array([s.time for s in snapshots]), np.array([s.fields for s in snapshots])
    grid, change = snapshots[0].grid, fields[80]
    background = problem.background(grid.positions())

    def rate(change):
        lapse, shift, q = background.lapse, problem.shift, background.fields + change
        if problem.dynamical_gauge:
            found = dynamical_gauge(background, change, grid.spacing)
            lapse, shift = found.lapse, shift + found.shift
        slope, tilt = derivative(grid.positions(), q.T).T, problem.tilt
        transport = (tilt * slope + slope[PARTNER]) / (1 - tilt**2) / background.stretch
        return shift * slope + lapse * (transport + source(q, background.radius, tilt))

    residual = derivative(times, fields)[80] - (rate(change) - rate(0 * change))
    assert np.abs(residual).max() < 1e-4 * problem.amplitude


@pytest.mark.parametrize(("shift", "tilt"), [(0.3, 0), (-0.3, 0), (0, 0.3), (0, -0.3), (1.5, 0.2)])
def test_pulses_move_at_the_characteristic_speeds(shift, tilt):
    """Far from the hole the source is weak: it sheds an outgoing pulse, and delays neither."""
    far = WebbProblem(domain_start=970, domain_stop=1020, pulse_centre=1000, observer=1000)
    problem = until(8, far, shift=shift, tilt=tilt, sample_interval=8)
    *_, last = solve_webb(problem, 9)
    positions, lapse = last.grid.positions(), problem.background(1000.0).lapse
    ingoing = (last.fields[N_R] + last.fields[K_T]) ** 2
    centre = positions @ ingoing / ingoing.sum()
    assert (1000 - centre) / 8 == pytest.approx(lapse / (1 - tilt) + shift, abs=1e-3)
    # What is shed fills the space between the two characteristics, and ends at the outgoing one.
    shed = np.abs(last.fields[A_R] - last.fields[K_R])
    front = positions[np.gradient(shed).argmin()]
    assert (front - 1000) / 8 == pytest.approx(lapse / (1 + tilt) - shift, abs=0.01)


def test_the_constraint_violation_belongs_to_the_problem_and_not_to_the_grid():
    def norms(qubits):
        first, last = solve_webb(replace(TORTOISE, sample_interval=20), qubits)
        return np.array([constraint_violation(s, TORTOISE).norms() for s in (first, last)])

    coarse, fine = norms(9), norms(10)
    np.testing.assert_allclose(coarse, fine, rtol=0.01)
    assert (fine[1] > fine[0]).all()


@pytest.mark.parametrize("dynamical", [False, True])
def test_an_overflow_is_yielded_in_silence(dynamical):
    problem = WebbProblem(amplitude=5.0, dynamical_gauge=dynamical)
    snapshots = list(solve_webb(problem, 7))
    assert snapshots[-1].time == pytest.approx(20)
    assert not np.isfinite(observed_psi4(snapshots, problem).values).all()
    assert not np.isfinite(constraint_violation(snapshots[-1], problem).norms()).any()


@pytest.mark.parametrize("qubits", [3, 4, 5])
def test_coarse_grids_are_stable(qubits):
    *_, last = solve_webb(replace(PLAIN, sample_interval=20), qubits)
    assert np.abs(last.fields).max() < 1e3 * PLAIN.amplitude


@pytest.mark.parametrize(
    ("problem", "qubits"),
    [(PLAIN, 2), (PLAIN, 40), (WebbProblem(shift=1e9), 6), (WebbProblem(sample_interval=1e-9), 6)],
)
def test_sizes_past_the_limits_are_refused_at_once(problem, qubits):
    with pytest.raises(NotApplicableError):
        solve_webb(problem, qubits)
