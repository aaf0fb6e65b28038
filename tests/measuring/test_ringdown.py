"""The walk's frequencies against Leaver's method and closed forms."""

import pytest

from qnr_kernels import Case, measure
from qnr_kernels.measuring.setup import resolve

LEAVER = 0.3736716844 - 0.0889623157j
FIRST_OVERTONE = 0.3467109969 - 0.2739148753j


def evolve(**options):
    return measure(Case(target=None, **options))


def error_of(**options):
    """A record's `error_vs_leaver`, without its gate check, classical reference and second grid."""
    setup = resolve(Case(target=None, **options))
    return abs(
        setup.frequency(setup.observe(setup.samples())) / setup.problem.exact_frequency() - 1
    )


@pytest.mark.parametrize(("grid_qubits", "bound"), [(8, 1.1e-3), (10, 7e-5)])
def test_the_walk_rings_at_leavers_frequency(grid_qubits, bound):
    record = evolve(grid_qubits=grid_qubits)
    error = abs(complex(record.omega_real, record.omega_imag) - LEAVER) / abs(LEAVER)
    assert error <= bound
    assert record.error_vs_leaver == pytest.approx(error, rel=1e-4)
    assert record.postselection_probability == 1


def test_order_richardson_and_overtone():
    record = evolve(grid_qubits=11, richardson=True)
    assert record.observed_order == pytest.approx(2, abs=0.02)
    assert record.richardson_error_vs_leaver <= 1e-7
    assert abs(complex(record.overtones_real[0], record.overtones_imag[0]) - FIRST_OVERTONE) < 1e-3


def test_the_spectral_scheme_has_its_orders():
    def error(order, slices):
        options = {"trotter_order": order, "trotter_slices": slices}
        return error_of(grid_qubits=7, scheme="spectral", **options)

    assert error(4, 1) <= 2e-5
    assert error(2, 2) / error(2, 4) == pytest.approx(4, rel=0.05)


def test_one_sublattice_is_as_good_as_one_more_qubit():
    walk = error_of(grid_qubits=9)
    assert error_of(grid_qubits=8, scheme="sublattice") == pytest.approx(walk, 0.02)


@pytest.mark.parametrize(
    "options",
    [{}, {"model": "zerilli"}, {"model": "poschl-teller"}, {"spin": 1, "ell": 3}],
    ids=str,
)
def test_a_stretched_grid_makes_the_frequency_fourth_order(options):
    coarse, fine = (evolve(grid_qubits=m, scheme="stretched", **options) for m in (7, 8))
    assert coarse.error_vs_leaver / fine.error_vs_leaver == pytest.approx(16, rel=0.1)
    assert coarse.signal_error / fine.signal_error == pytest.approx(4, rel=0.2)


def test_stretching_costs_no_gates():
    plain, stretched = (evolve(grid_qubits=6, scheme=name) for name in ("sublattice", "stretched"))
    assert stretched.two_qubit_gates == plain.two_qubit_gates < 10_000
    assert stretched.error_vs_leaver < 2e-4 < plain.error_vs_leaver


MULTIPOLES = [
    *({"spin": spin, "ell": ell} for spin in (0, 1, 2) for ell in range(max(spin, 1), 7)),
    *({"model": "zerilli", "ell": ell} for ell in range(2, 7)),
    {"model": "poschl-teller"},
    {"model": "poschl-teller", "barrier_height": 2.0, "barrier_width": 1.0},
]


@pytest.mark.parametrize("options", MULTIPOLES, ids=str)
def test_every_multipole_without_settings_of_its_own(options):
    assert error_of(grid_qubits=11, **options) <= 1e-4


def test_the_classical_engine_has_no_circuit():
    record = evolve(grid_qubits=11, engine="classical")
    assert record.error_vs_leaver <= 1e-6
    assert record.data_source == "classical"
    assert record.two_qubit_gates is record.postselection_probability is None


def test_recipes_change_the_cost_and_not_the_answer():
    tuned, paper, textbook = (evolve(grid_qubits=6, method=m) for m in (None, "paper", "textbook"))
    assert tuned.two_qubit_gates < paper.two_qubit_gates < textbook.two_qubit_gates
    assert textbook.omega_real == pytest.approx(tuned.omega_real, abs=1e-8)
    assert sum(tuned.component_two_qubit_gates.values()) == tuned.two_qubit_gates
