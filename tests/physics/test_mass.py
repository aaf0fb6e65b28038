import numpy as np
import pytest

from qnr_kernels import Case, InputError, measure
from qnr_kernels.problems.wave.settings import (
    exact_frequency,
    observer_settings,
    with_model_defaults,
)

LENGTHS = ("domain_start", "domain_stop", "pulse_width", "observer", "fit_start", "final_time")


def test_a_record_scales_with_the_mass():
    case, mass = Case(grid_qubits=6, target=None), 1477.0
    unit, scaled = measure(case), measure(case.replace(mass=mass))
    for name in LENGTHS:
        assert getattr(scaled, name) / mass == pytest.approx(getattr(unit, name))
    for name in ("omega_real", "omega_imag", "leaver_real", "leaver_imag"):
        assert getattr(scaled, name) * mass == pytest.approx(getattr(unit, name))
    assert (scaled.steps, scaled.two_qubit_gates) == (unit.steps, unit.two_qubit_gates)
    assert (unit.mass, "mass" in unit.case_id) == (None, False)


def test_given_lengths_are_in_the_unit_of_the_mass():
    def problem(m):
        case = Case(model="zerilli", mass=m, observer=12 * m, fit_stop=75 * m)
        return observer_settings(with_model_defaults(case))

    mass, x = 5e-6, np.linspace(-10, 20, 7)
    unit, scaled = problem(1.0), problem(mass)
    for name in (*LENGTHS, "sample_interval"):
        assert getattr(scaled, name) / mass == pytest.approx(getattr(unit, name))
    assert scaled.potential(x * mass) * mass**2 == pytest.approx(unit.potential(x))
    assert exact_frequency(scaled.potential) * mass == pytest.approx(
        exact_frequency(unit.potential)
    )


def test_poschl_teller_has_no_mass():
    with pytest.raises(InputError, match="--mass does not apply"):
        measure(Case(model="poschl-teller", mass=2))
