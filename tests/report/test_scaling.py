import numpy as np
import pytest

from qnr_kernels.report.scaling import fit_law

SIZES = range(4, 13)


@pytest.mark.parametrize(
    ("count", "kind", "formula"),
    [
        (lambda m: 9 * m - 15, "polynomial", "exactly 9m − 15"),
        (lambda m: m * (m - 1) // 2, "polynomial", "exactly (1/2)m² − (1/2)m"),
        (lambda m: m**3 + 1, "polynomial", "exactly m³ + 1"),
        (lambda m: 7, "constant", "exactly 7"),
        (lambda m: 3 * m**4, "polynomial", "3 · m^4.00"),
        (lambda m: 5 * 4**m, "exponential", "5 · 4.00ᵐ"),
    ],
)
def test_known_laws(count, kind, formula):
    law = fit_law(SIZES, [count(m) for m in SIZES])
    assert (law.kind, law.formula, law.first, law.last) == (kind, formula, 4, 12)
    assert law.r_squared == pytest.approx(1)


def test_special_cases_of_tiny_grids_are_left_out_of_the_range():
    law = fit_law(range(1, 9), [1, 5, 11, *(9 * m - 15 for m in range(4, 9))])
    assert (law.formula, law.first) == ("exactly 9m − 15", 4)


def test_too_few_sizes_give_no_law_and_no_exact_polynomial():
    assert fit_law([4, 5, 6], [1, 2, 3]) is None
    assert "exactly" not in fit_law([4, 5, 6, 7], [16, 32, 64, 128]).formula


def test_noisy_counts_are_never_given_the_wrong_kind():
    rng, m = np.random.default_rng(0), np.array(SIZES)
    for _ in range(50):
        noise = rng.lognormal(0, 0.05, m.size)
        assert fit_law(SIZES, noise * m ** rng.uniform(2, 4)).kind == "polynomial"
        assert fit_law(SIZES, noise * rng.uniform(1.8, 4) ** m).kind == "exponential"


def test_counts_without_a_trend_are_undecided():
    assert fit_law(SIZES, [50, 90, 40, 80, 25, 95, 45, 70, 60]).kind == "undecided"


def test_counts_that_stop_growing_are_not_given_a_power():
    law = fit_law([8, 12, 16, 20, 24], [256, 600, 820, 870, 860])
    assert (law.kind, law.formula) == ("levelling off", "at most 870")
