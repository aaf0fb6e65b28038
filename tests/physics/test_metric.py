import numpy as np
import pytest
from scipy.linalg import eigvals

from qnr_kernels import Case, InputError, measure, read_records
from qnr_kernels.analysis.convergence import frequency_error
from qnr_kernels.analysis.modes import fit_modes
from qnr_kernels.classical.leaver import leaver_frequency
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.physics.metric import metric_of
from qnr_kernels.physics.potentials import ReggeWheeler
from qnr_kernels.problems.wave import settings

SCHWARZSCHILD = "1 - 2/r"
X = np.linspace(-80, 120, 1001)


def potential(**options):
    return settings.potential_of(settings.with_model_defaults(Case(**options)))


def omega(**options):
    """Without the gate check and the comparisons that a record would add."""
    setup = resolve(Case(kernel="evolution", **{"engine": "structured", **options}))
    signal, case = setup.observe(setup.samples()).signal, setup.filled
    return fit_modes(signal, case.fit_start, case.fit_stop).fundamental.omega


def collocated_modes(f, horizon, ell, mass, points=50):
    """Scalar modes, from (fφ′)′ − 2iωφ′ = Vφ/f on a complex ray along which they decay."""
    k = np.arange(points + 1)
    y, signs = np.cos(np.pi * k / points), np.where(k % points, 1, 2) * (-1.0) ** k
    d = np.outer(signs, 1 / signs) / (y[:, None] - y + np.eye(points + 1))
    d -= np.diag(d.sum(axis=1))
    r = horizon + 1j * np.expm1(2 - 2 * y)
    d = d / (d @ r)[:, None]
    slope = (f(r + 1e-5) - f(r - 1e-5)) / 2e-5
    barrier = ell * (ell + 1) / r**2 + slope / r + mass**2
    operator = f(r)[:, None] * (d @ d) + slope[:, None] * d - np.diag(barrier)
    return eigvals(operator[:-1, :-1], 2j * d[:-1, :-1])


@pytest.mark.parametrize(
    ("metric", "spin", "ell", "exact"),
    [
        (SCHWARZSCHILD, 0, 0, None),
        (SCHWARZSCHILD, 1, 1, None),
        # From D. Dutykh's Schwarzschild–de Sitter tables, and from a Chebyshev solution.
        ("1 - 2/r - 0.02*r^2/3", 0, 1, 0.26028785 - 0.09100254j),
        ("(1 - 1/r)^2", 0, 1, 0.3776419 - 0.0893843j),
    ],
)
def test_the_walk_finds_known_frequencies(metric, spin, ell, exact):
    found = omega(metric=metric, spin=spin, ell=ell, grid_qubits=11)
    assert frequency_error(found, exact or leaver_frequency(spin, ell)) < 1e-4


def test_a_massive_field_on_haywards_black_hole():
    metric = "1 - 2*r^2/(r^3 + 1)"
    record = measure(Case(metric=metric, field_mass=0.2, engine="classical", grid_qubits=9))
    found = complex(record.omega_real, record.omega_imag)
    modes = collocated_modes(lambda r: 1 - 2 * r**2 / (r**3 + 1), (1 + 5**0.5) / 2, 2, 0.2)
    assert min(frequency_error(found, mode) for mode in modes) < 1e-5


@pytest.mark.parametrize(("spin", "ell", "mass"), [(0, 0, 1), (0, 3, 1e-4), (1, 1, 1477)])
def test_schwarzschild_has_the_built_in_potential_and_origin(spin, ell, mass):
    own = potential(metric=f"1 - 2*{mass}/r", spin=spin, ell=ell)
    expected = ReggeWheeler(spin, ell, mass)(X * mass)
    np.testing.assert_allclose(own(X * mass), expected, atol=1e-9 * expected.max())
    assert settings.exact_frequency(own) is None
    assert settings.warnings_of(own) == []


@pytest.mark.parametrize("squared_charge", [0.25, 0.9999, 1 - 1e-9, 1])
def test_reissner_nordstrom_has_its_horizon_and_tortoise_coordinate(squared_charge):
    metric, half_gap = metric_of(f"1 - 2/r + {squared_charge}/r^2"), (1 - squared_charge) ** 0.5
    assert metric.horizon == pytest.approx(1 + half_gap, abs=1e-6)
    outside = (metric.radii > 1.01 + half_gap) & (metric.radii < 1e3)
    r = metric.radii[outside]
    ratio = np.arctanh(half_gap / (r - 1)) / half_gap if half_gap else 1 / (r - 1)
    exact = r + np.log((r - 1) ** 2 - half_gap**2) - (1 + half_gap**2) * ratio
    assert np.ptp(metric.tortoise[outside] - exact) < 1e-7


def test_large_terms_that_cancel_make_no_false_horizon():
    cancelling = potential(metric="1 + r^2 - sqrt(r^4 + 4*r)")
    stable = potential(metric="1 - 4*r/(r^2 + sqrt(r^4 + 4*r))")
    np.testing.assert_allclose(cancelling(X), stable(X), atol=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spin": 2}, "spin 2 depends on the theory"),
        ({"spin": 1, "ell": 0}, "below the spin"),
        ({"mass": 2}, "--mass does not apply"),
        ({"model": "zerilli"}, "--metric does not apply"),
        ({"field_mass": 1}, "trapped"),
        ({"metric": None, "field_mass": 0.1}, "--field-mass does not apply"),
        ({"metric": "1 - 2/r + r^2/100"}, "anti-de Sitter"),
        ({"metric": "1 - 2/r + 1.0001/r^2"}, "no horizon.* least, 0.0001"),
        ({"metric": "1 - r^2"}, "only a cosmological one at r = 1"),
        ({"metric": "1 - 2/r - r^2"}, "no static region"),
        ({"metric": "1 - 2/r + 0.01/(r - 10)"}, "singular .* r = 10"),
        ({"metric": "sqrt(1 - 2/r)"}, "no horizon at r = 2"),
        ({"metric": "1 - 2/r + sin(1000*r)/r^4"}, "changes too quickly"),
        ({"metric": "9^9^9^9"}, "not finite"),
    ],
    ids=str,
)
def test_what_a_metric_cannot_give_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        potential(**{"metric": SCHWARZSCHILD, **options})


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ({"metric": "1 - 1/r^2"}, "as in 5 dimensions"),
        ({"metric": SCHWARZSCHILD, "ell": 1, "field_mass": 0.3}, "so heavy"),
        ({"metric": "1 - 2/r - r^2/3000", "ell": 1, "field_mass": 0.3}, "so heavy"),
    ],
)
def test_a_doubtful_answer_is_noted(options, phrase):
    (note,) = settings.warnings_of(potential(**options))
    assert phrase in note


def regge_wheeler(r):
    return (1 - 2 / r) * (6 / r**2 - 6 / r**3)


@pytest.fixture
def areal(tmp_path):
    def save(start=2.0, spacing=0.05, header="r V"):
        r, path = np.arange(start, 130, spacing), tmp_path / "areal.dat"
        np.savetxt(path, np.c_[r, regge_wheeler(r)], fmt="%.8g", header=header)
        return path

    return save


@pytest.mark.parametrize(("start", "spacing"), [(2, 0.05), (2.0001, 0.1), (2.1, 0.01), (1.5, 0.07)])
def test_a_metric_converts_a_table_in_r(areal, start, spacing):
    converted = potential(potential=areal(start, spacing), metric=SCHWARZSCHILD)
    np.testing.assert_allclose(converted(X), ReggeWheeler()(X), atol=1e-5)


def test_a_metric_converts_a_function_of_r():
    converted = potential(potential=regge_wheeler, metric=SCHWARZSCHILD)
    np.testing.assert_allclose(converted(X), ReggeWheeler()(X), atol=1e-10)


@pytest.mark.parametrize(
    ("header", "metric", "message"),
    [
        ("r V", None, "areal radius.*--metric"),
        ("", None, "areal radius.*--metric"),
        ("rstar V", SCHWARZSCHILD, "is the tortoise coordinate"),
        *(("r V", f"1 - {radius}/r", "zero at the horizon") for radius in (1, 1.9, 2.05, 4)),
    ],
)
def test_the_two_radii_are_not_confused(areal, header, metric, message):
    with pytest.raises(InputError, match=message):
        potential(potential=areal(header=header), metric=metric)


def test_a_study_of_metrics_sweeps_and_resumes(qnr, tmp_path):
    study, out = tmp_path / "charges.toml", tmp_path / "out"
    study.write_text(
        'kernel = "coin"\ngrid_qubits = 3\ntarget = "none"\n'
        'metric = ["1 - 2/r", "1 - 2/r + 0.25/r^2", "1 - 2/r + 2/r^2"]\n'
    )
    qnr(f"sweep {study} --out {out} --no-report")
    written = (out / "results.jsonl").read_text()
    records = {record.metric: record for record in read_records(out)}
    assert [records[name].status for name in sorted(records)] == ["ok", "ok", "skipped"]
    assert all(f"metric={name}" in record.case_id for name, record in records.items())
    qnr(f"sweep {study} --out {out} --no-report")
    assert (out / "results.jsonl").read_text() == written
