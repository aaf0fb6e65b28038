import math
import pickle
import re
from dataclasses import dataclass, replace

import numpy as np
import pytest

from qnr_kernels.analysis.convergence import frequency_error
from qnr_kernels.analysis.modes import fit_modes
from qnr_kernels.classical.master import solve_master
from qnr_kernels.errors import InputError
from qnr_kernels.measuring.measure import measure
from qnr_kernels.options.case import Case
from qnr_kernels.physics.barrier import problem_for
from qnr_kernels.physics.interpolation import CoarseError
from qnr_kernels.physics.potentials import PoschlTeller, ReggeWheeler
from qnr_kernels.physics.signal import Signal
from qnr_kernels.physics.superpotential import superpotential
from qnr_kernels.physics.tabulated import TabulatedPotential, read_potential
from qnr_kernels.problems.wave.settings import (
    observer_settings,
    potential_of,
    warnings_of,
    with_model_defaults,
)

BARRIER, HOLE = PoschlTeller(), ReggeWheeler()
LEAVER = 0.3736716844 - 0.0889623157j


@pytest.fixture
def table(tmp_path):
    def save(potential, start, stop, spacing=0.2):
        x = np.arange(start, stop + spacing / 2, spacing)
        path = tmp_path / "potential.csv"
        np.savetxt(path, np.c_[x, potential(x)], fmt="%.10g", delimiter=",", header="x,V")
        return path

    return save


def ringdown(problem):
    samples = [
        (snapshot.time, snapshot.grid.interpolate(snapshot.fields[0], problem.observer))
        for snapshot in solve_master(problem, 10)
    ]
    return Signal(*np.array(samples[::4]).T)


def frequency(problem):
    return fit_modes(ringdown(problem), problem.fit_start, problem.fit_stop).fundamental.omega


@pytest.mark.parametrize(
    ("potential", "start", "stop", "exact"),
    [
        (BARRIER, -12, 12, BARRIER.frequency()),
        (HOLE, -15, 30, LEAVER),
    ],
)
def test_the_walk_rings_a_table_with_no_option_of_the_problem(
    qnr, table, potential, start, stop, exact
):
    path = table(potential, start, stop)
    record = qnr(f"evolve --potential {path} --scheme stretched --grid-qubits 7 --json").json()
    assert frequency_error(complex(record["omega_real"], record["omega_imag"]), exact) < 1e-4


@pytest.mark.parametrize(("scale", "shift"), [(10, 0), (0.1, 0), (3e4, -300)])
def test_units_and_origin_do_not_matter(scale, shift):
    problem = problem_for(lambda x: HOLE(x / scale - shift) / scale**2)
    assert frequency_error(frequency(problem) * scale, LEAVER) < 1e-6


@pytest.mark.parametrize("height", [0.005, 3.0])
def test_low_and_high_barriers(height):
    potential = PoschlTeller(height)
    assert frequency_error(frequency(problem_for(potential)), potential.frequency()) < 1e-4


@pytest.mark.parametrize(
    "overrides",
    [
        {"observer": 40.0},
        {"pulse_centre": -20.0, "pulse_width": 4.0},
        {"final_time": 60.0},
        {"fit_start": 50.0},
        {"fit_stop": 120.0},
        {"domain_start": -30.0, "domain_stop": 40.0},
    ],
)
def test_the_rest_adapts_to_what_is_overridden(overrides):
    problem = problem_for(HOLE, **overrides)
    assert {name: getattr(problem, name) for name in overrides} == overrides
    assert frequency_error(frequency(problem), LEAVER) < 1e-5


def test_a_far_bump_leaves_the_fit_alone_and_shows_its_echo():
    problem = problem_for(lambda x: HOLE(x) + 0.02 * np.exp(-((x + 50) ** 2) / 2))
    assert frequency_error(frequency(problem), LEAVER) < 1e-5
    signal = ringdown(problem)
    before = signal.values[
        (signal.times > problem.fit_stop - 10) & (signal.times < problem.fit_stop)
    ]
    assert np.abs(signal.values[signal.times > 95]).max() > 3 * np.abs(before).max()


def test_a_near_bump_gives_a_mode_of_the_pair():
    def pair(x):
        return HOLE(x) + 0.02 * np.exp(-((x - 20) ** 2) / 2)

    omega = frequency(problem_for(pair))
    assert frequency_error(omega, LEAVER) > 0.05
    assert frequency_error(omega, frequency(problem_for(pair, fit_start=80, fit_stop=200))) < 1e-4


def test_a_table_is_smooth_hashable_and_carried_on(table):
    path = table(HOLE, -15, 40)
    potential, x = read_potential(path), np.linspace(-50, 60, 999)
    np.testing.assert_allclose(potential(x), HOLE(x), atol=1e-5)
    assert len({potential, read_potential(path), pickle.loads(pickle.dumps(potential))}) == 1
    assert potential != read_potential(table(HOLE, -15, 41))


def even_in_r(offset, spacing):
    radii = np.arange(2 + offset, 60, spacing)
    return radii + 2 * np.log(radii / 2 - 1)


@pytest.mark.parametrize(("offset", "spacing"), [(1e-6, 0.01), (1e-2, 0.05)])
def test_rows_even_in_r_ring_despite_their_wide_first_gap(offset, spacing):
    x = even_in_r(offset, spacing)
    potential = TabulatedPotential(x, HOLE(x))
    flank = potential(np.linspace(-40, 0, 2000))
    assert flank.min() > 0
    assert (np.diff(flank) > 0).all()
    assert frequency_error(frequency(problem_for(potential)), LEAVER) < 2e-5


def test_a_gap_that_the_rows_leave_in_doubt_is_named():
    x = even_in_r(1e-6, 0.25)
    with pytest.raises(InputError, match=f"too coarse.* gap from x = {x[0]:g} to {x[1]:g}"):
        TabulatedPotential(x, HOLE(x))


@pytest.mark.parametrize("seed", range(3))
def test_an_uneven_table_is_close_to_its_potential_or_refused(seed):
    rng, accepted = np.random.default_rng(seed), 0
    probes = np.linspace(-15, 25, 801)
    for _ in range(20):
        potential = rng.choice([HOLE, BARRIER, ReggeWheeler(0, 0)])
        x = np.sort(np.append(rng.uniform(-30, 60, rng.integers(20, 200)), [-30, 60]))
        try:
            values = TabulatedPotential(x, potential(x))(probes)
        except CoarseError:
            continue
        accepted += 1
        assert values.min() > 0
        assert np.abs(values - potential(probes)).sum() < 1e-3 * values.sum()
    assert 10 <= accepted < 20


def test_columns_are_picked_and_stated(tmp_path):
    x, path = np.arange(-30, 30, 0.5), tmp_path / "two.dat"
    np.savetxt(path, np.c_[2 * BARRIER(x), x, BARRIER(x)], header="V_even x V_odd")
    with pytest.raises(InputError, match="--potential-columns"):
        with_model_defaults(Case(potential=path))
    case = with_model_defaults(Case(potential=path, potential_columns="x,3"))
    assert case.potential_columns == "2 (x), 3 (V_odd)"
    path.touch()
    assert potential_of(with_model_defaults(case))(np.zeros(1)) == pytest.approx(BARRIER.height)


def test_a_last_line_cut_short_is_noted(table):
    path = table(BARRIER, -30, 30)
    path.write_text(path.read_text() + "30.2")
    (note,) = warnings_of(read_potential(path))
    assert "line 303" in note


def test_poschl_teller_follows_one_rule():
    default, near = (
        observer_settings(with_model_defaults(Case(model="poschl-teller", barrier_height=height)))
        for height in (None, 0.1500001)
    )
    assert replace(near, potential=BARRIER) == default


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"barrier_width": 1e9}, "too high for its width"),
        ({"barrier_height": 1e12}, "too high for its width"),
        ({"barrier_width": 1e6, "barrier_height": 1e-11}, "larger unit of length"),
    ],
)
def test_a_barrier_past_the_limits_is_refused(options, message):
    case = Case(model="poschl-teller", **options)
    with pytest.raises(InputError, match=message):
        observer_settings(with_model_defaults(case))


def test_the_superpotential_may_start_left_of_a_table(table):
    problem = problem_for(read_potential(table(HOLE, -15, 40)), domain_start=-30.0)
    exact = superpotential(replace(problem, potential=HOLE, domain_start=-200.0))
    x = np.linspace(-30, 0, 7)
    np.testing.assert_allclose(superpotential(problem, start=-200)(x), exact(x), rtol=0.05)


@pytest.mark.parametrize(
    ("potential", "start", "stop", "spacing", "message"),
    [
        (BARRIER, -2, 2, 1, "too short: it has 5 rows"),
        (BARRIER, -5, 5, 0.2, "too short: it ends at x = -5"),
        (lambda x: np.exp(-(x**2) / 30), -9, 9, 0.2, "too short"),
        (BARRIER, -60, 60, 5, "too coarse"),
        (lambda x: BARRIER(x) + 0.05 * (np.abs(x - 20) < 0.1), -60, 60, 1, "too coarse"),
        (BARRIER, 2, 50, 0.2, "no barrier"),
        (np.zeros_like, -50, 50, 1, "no barrier"),
        (lambda x: np.where(x == 0, np.nan, x), -50, 50, 1, "line 52: a value is NaN"),
        (lambda x: -BARRIER(x), -50, 50, 0.2, "bound state"),
        (lambda x: -BARRIER(x), -5, 5, 0.2, "bound state"),
        (lambda x: BARRIER(x) - 2 * BARRIER(x - 20), -50, 80, 0.2, "bound state"),
        (lambda x: BARRIER(x) - 2 * BARRIER(x - 90), -50, 150, 0.2, "bound state"),
    ],
)
def test_a_bad_table_says_what_is_wrong(table, potential, start, stop, spacing, message):
    with pytest.raises(InputError, match=message):
        problem_for(read_potential(table(potential, start, stop, spacing)))


def test_the_range_that_a_short_table_is_told_to_cover_is_enough(table):
    def massive(x):
        return BARRIER(x) + 0.02 * (1 + np.tanh(x / 5))

    with pytest.raises(InputError, match="too short") as refusal:
        problem_for(read_potential(table(massive, -40, 20)))
    start, stop = map(float, re.search(r"from (\S+) to (\S+),", str(refusal.value)).groups())
    assert problem_for(read_potential(table(massive, start, stop))).domain_stop < stop


@pytest.mark.parametrize(
    ("potential", "overrides", "message"),
    [
        (lambda x: 1 / math.cosh(x), {}, "NumPy array"),
        (lambda x: 1.0, {}, "no barrier"),
        (lambda x: np.where(x < 20, BARRIER(x), np.nan), {}, "not finite at x = 20"),
        (BARRIER, {"observe": 1}, "did you mean 'observer'"),
        (BARRIER, {"pulse_width": 0}, "--pulse-width must be a positive"),
        (BARRIER, {"domain_stop": 15}, "wraps round"),
    ],
)
def test_a_bad_function_or_override_says_what_is_wrong(potential, overrides, message):
    with pytest.raises(InputError, match=message):
        problem_for(potential, **overrides)


def test_a_function_whose_variable_has_changed_gets_no_cached_answer():
    def barrier(x):
        return height / np.cosh(x / 5) ** 2

    for height in (0.15, 0.2):
        record = measure(Case(potential=barrier, grid_qubits=8, target=None))
        exact = math.sqrt(height - 0.01)
        assert record.omega_real == pytest.approx(exact, rel=5e-3)
        assert record.classical_omega_real == pytest.approx(exact, rel=1e-4)


def test_a_function_that_cannot_be_hashed_is_refused():
    @dataclass
    class Barrier:
        def __call__(self, x):
            return BARRIER(x)

    with pytest.raises(InputError, match="hashable"):
        measure(Case(potential=Barrier(), target=None))
