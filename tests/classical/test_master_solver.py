import numpy as np
import pytest

from qnr_kernels.analysis.convergence import frequency_error, observed_order
from qnr_kernels.analysis.modes import fit_modes
from qnr_kernels.classical.leaver import leaver_frequency
from qnr_kernels.classical.master import REFERENCE_QUBITS, solve_master
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.physics.master import MasterProblem
from qnr_kernels.physics.potentials import PoschlTeller, ReggeWheeler, Zerilli
from qnr_kernels.physics.signal import Signal


def frequency(potential, qubits):
    problem = MasterProblem(potential)
    samples = [
        (snapshot.time, snapshot.grid.interpolate(snapshot.fields[0], problem.observer))
        for snapshot in solve_master(problem, qubits)
    ]
    signal = Signal(*np.array(samples).T)
    return fit_modes(signal, problem.fit_start, problem.fit_stop).fundamental.omega


@pytest.mark.parametrize(
    ("potential", "spin", "ell"),
    [(ReggeWheeler(), 2, 2), (Zerilli(3), 2, 3), (ReggeWheeler(0, 6), 0, 6)],
)
def test_reference_grid_agrees_with_leaver(potential, spin, ell):
    omega = frequency(potential, REFERENCE_QUBITS)
    assert frequency_error(omega, leaver_frequency(spin, ell)) < 1e-8


def test_reference_grid_agrees_with_the_closed_form():
    omega = frequency(PoschlTeller(), REFERENCE_QUBITS)
    assert frequency_error(omega, PoschlTeller().frequency()) < 1e-7


def test_it_is_fourth_order():
    omegas = [frequency(ReggeWheeler(), qubits) for qubits in (7, 8, 9)]
    assert observed_order(*omegas) == pytest.approx(4, abs=0.15)


def test_a_free_pulse_splits_as_dalembert_says():
    problem = MasterProblem(np.zeros_like, final_time=30, fit_stop=30)
    snapshots = list(solve_master(problem, 11))
    x = snapshots[-1].grid.positions()
    expected = (problem.pulse(x - 30) + problem.pulse(x + 30)) / 2
    np.testing.assert_allclose(snapshots[-1].fields, [expected], atol=1e-5)
    np.testing.assert_array_equal(snapshots[0].fields, [problem.pulse(x)])
    np.testing.assert_allclose(np.diff([snapshot.time for snapshot in snapshots]), 0.125)


@pytest.mark.parametrize("qubits", [1, 3, 6, 9])
def test_it_is_stable_on_the_highest_barrier(qubits):
    snapshots = solve_master(MasterProblem(ReggeWheeler(0, 20)), qubits)
    first, *later = (np.linalg.norm(snapshot.fields) for snapshot in snapshots)
    assert max(later) <= first


def test_leaver_gives_the_published_gravitational_modes():
    assert leaver_frequency(2, 2) == pytest.approx(0.3736716844 - 0.0889623157j, abs=1e-10)
    assert leaver_frequency(2, 2, 1) == pytest.approx(0.3467109969 - 0.2739148753j, abs=1e-10)


@pytest.mark.parametrize("spin", [0, 1, 2])
def test_leaver_tends_to_the_light_ring(spin):
    assert frequency_error(leaver_frequency(spin, 20), (20.5 - 0.5j) / 27**0.5) < 1e-2


def test_leaver_refuses_ell_below_the_spin():
    with pytest.raises(NotApplicableError, match="no mode with spin 2, ell 1"):
        leaver_frequency(2, 1)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_leavers_frequencies_are_those_that_qnm_gives():
    """Both those read from its table, and one past its last ell."""
    from qnm.schwarzschild.tabulated import QNMDict

    for spin, ell, overtone in [(0, 0, 0), (1, 3, 2), (2, 2, 0), (2, 20, 20), (2, 40, 0)]:
        assert leaver_frequency(spin, ell, overtone) == QNMDict()(-spin, ell, overtone)[0]
