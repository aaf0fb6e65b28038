from pathlib import Path

import numpy as np
import pytest

SLOW, FAST = 0.3737 - 0.089j, 0.3467 - 0.2739j
TIMES = np.linspace(0, 80, 281)


def save(times, *columns):
    np.savetxt("signal.txt", np.c_[times, *columns])


def two_modes(times):
    return np.exp(-1j * SLOW * times) + 0.8j * np.exp(-1j * FAST * times)


def omega(fields):
    return complex(fields["omega_real"], fields["omega_imag"])


@pytest.mark.parametrize("times", [TIMES, 80 * (TIMES / 80) ** 1.5], ids=["even", "uneven"])
@pytest.mark.parametrize("columns", [1, 2])
def test_two_overlapping_modes_from_a_clean_file(qnr, times, columns):
    values = two_modes(times)
    save(times, *(values.real, values.imag)[:columns])
    record = qnr("fit signal.txt --json").json()
    assert (record["status"], record["reason"], record["schema_version"]) == ("ok", None, 1)
    assert [omega(mode) for mode in (record, *record["modes"])] == pytest.approx(
        [SLOW, SLOW, FAST], abs=1e-9
    )
    assert record["modes"][1]["amplitude"] == pytest.approx(0.8)
    assert record["modes"][1]["phase"] == pytest.approx(np.pi / 2)


def test_two_modes_in_one_percent_noise_lie_within_their_uncertainties(qnr):
    values, noise = two_modes(TIMES), np.random.default_rng(0).normal(0, 0.01, (2, TIMES.size))
    save(TIMES, values.real + noise[0], values.imag + noise[1])
    modes = qnr("fit signal.txt --json").json()["modes"]
    for mode, exact in zip(modes, (SLOW, FAST), strict=True):
        assert abs(omega(mode) - exact) < 2.5 * mode["omega_uncertainty"] < 0.3 * abs(exact)


def test_a_given_window_is_printed_and_plotted(qnr):
    save(TIMES, two_modes(TIMES).real)
    out = qnr("fit signal.txt --fit-start 10 --fit-stop 60 --plot figures/fit.svg").out
    assert "dominant  ω = 0.37370000" in out
    assert "overtone  ω = 0.34670000" in out
    assert "t from 10 to 60" in out
    assert "fit window" in Path("figures/fit.svg").read_text()


def test_noise_gets_a_message_and_no_frequency(qnr):
    save(TIMES, np.random.default_rng(0).standard_normal(TIMES.size))
    record = qnr("fit signal.txt --json").json()
    assert (record["omega_real"], record["omega_uncertainty"], record["modes"]) == (None, None, [])
    assert record["reason"].startswith("no mode found")
    assert qnr("fit signal.txt --plot noise.png").out.startswith("no mode found")
    assert Path("noise.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.txt", "does not exist"),
        ("signal.txt --fit-start 50 --fit-stop 20", "holds 0 samples"),
        ("signal.txt --fit-start nan", "holds 0 samples"),
        ("signal.txt --plot fit.doc", "must end in one of .png"),
        ("signal.txt --plot signal.txt/fit.png", "cannot write"),
    ],
)
def test_bad_input_gets_one_line(qnr, arguments, message):
    save(TIMES, np.cos(TIMES))
    assert message in qnr(f"fit {arguments}").refusal()
