import numpy as np
import pytest

from qnr_kernels.report.data.laws import fit_law

SIZES = range(4, 13)
AS_PYTHON = {"−": "-", "·": "*", "ᵐ": "**m", "²": "**2", "³": "**3", "⁴": "**4"}


@pytest.mark.parametrize(
    ("count", "kind", "formula"),
    [
        (lambda m: 9 * m - 15, "polynomial", "exactly 9m − 15"),
        (lambda m: m * (m - 1) // 2, "polynomial", "exactly (1/2)m² − (1/2)m"),
        (lambda m: m**3 + 1, "polynomial", "exactly m³ + 1"),
        (lambda m: 7, "constant", "exactly 7"),
        (lambda m: 3 * m**4, "polynomial", "exactly 3m⁴"),
        (lambda m: 5 * 4**m, "exponential", "exactly 5 · 4ᵐ"),
        (lambda m: 2**m - m - 1, "exponential", "exactly 2ᵐ − m − 1"),
        (lambda m: round(70 * 3.3**m), "exponential", "about 70 · 3.3ᵐ"),
    ],
)
def test_known_laws(count, kind, formula):
    law = fit_law(SIZES, [count(m) for m in SIZES])
    assert (law.kind, law.formula, law.first, law.last) == (kind, formula, 4, 12)
    assert law.is_exact == formula.startswith("exactly")


def test_special_cases_of_tiny_grids_are_left_out_of_the_range():
    law = fit_law(range(1, 9), [1, 5, 11, *(9 * m - 15 for m in range(4, 9))])
    assert (law.formula, law.first) == ("exactly 9m − 15", 4)


def test_too_few_sizes_give_no_law_and_no_exact_polynomial():
    assert fit_law([4, 5, 6], [1, 2, 3]) is None
    assert not fit_law([4, 5, 6, 7], [16, 25, 36, 49]).is_exact


def test_noisy_counts_are_never_given_the_wrong_kind():
    rng, m = np.random.default_rng(0), np.array(SIZES)
    for _ in range(15):
        noise = rng.lognormal(0, 0.05, m.size)
        assert fit_law(SIZES, noise * m ** rng.uniform(2, 4)).kind in ("polynomial", "undecided")
        assert fit_law(SIZES, noise * rng.uniform(1.8, 4) ** m).kind == "exponential"


def test_a_stated_formula_meets_every_count_in_its_range():
    rng, m = np.random.default_rng(1), np.array(SIZES)
    for _ in range(10):
        noise = rng.lognormal(0, 0.01, m.size)
        for shape in (m ** rng.uniform(1, 4), rng.uniform(1.8, 4) ** m):
            counts = 20 * noise * shape
            law = fit_law(SIZES, counts)
            code = law.formula.removeprefix("about ").replace(",", "").replace("m", "*m")
            code = code.translate(str.maketrans(AS_PYTHON))
            values = eval(code, {"m": m[m >= law.first]})
            assert np.abs(values / counts[m >= law.first] - 1).max() <= 0.05


def test_a_polynomial_of_no_simple_form_is_bounded_and_given_no_power():
    law = fit_law(range(4, 9), [331, 900, 2205, 4139, 6837])  # The cascade's gates.
    assert (law.kind, law.formula) == ("polynomial", "no faster than m⁴")


def test_counts_without_a_trend_are_undecided():
    assert fit_law(SIZES, [50, 90, 40, 80, 25, 95, 45, 70, 60]).formula is None


def test_counts_that_stop_growing_are_not_given_a_power():
    law = fit_law([8, 12, 16, 20, 24], [256, 600, 820, 870, 860])
    assert (law.kind, law.formula) == ("levelling off", "at most 870")
