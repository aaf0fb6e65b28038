"""qnr fit on a million rows: under 30 s and 1 GB."""

import json

import numpy as np
import pytest
from test_large_runs import run

_ROWS = 1_000_000
_SLOW, _FAST = 0.3737 - 0.089j, 0.3467 - 0.2739j


@pytest.mark.parametrize("spacing", ["even", "uneven"])
@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_fit_a_million_rows(benchmark, tmp_path, spacing, noise):
    rng = np.random.default_rng(0)
    times = np.linspace(0, 100, _ROWS) if spacing == "even" else np.sort(rng.uniform(0, 100, _ROWS))
    values = np.exp(-1j * _SLOW * times) + 0.6j * np.exp(-1j * _FAST * times)
    parts = np.c_[values.real, values.imag] + rng.normal(0, noise, (_ROWS, 2))
    path = tmp_path / "signal.txt"
    np.savetxt(path, np.c_[times, parts])

    output, seconds, peak = run(benchmark, ["fit", str(path), "--json"])
    path.unlink()
    for mode, exact in zip(json.loads(output)["modes"], (_SLOW, _FAST), strict=True):
        error = abs(complex(mode["omega_real"], mode["omega_imag"]) - exact)
        assert error < (3 * mode["omega_uncertainty"] if noise else 1e-6)
    assert seconds < 30
    assert peak < 1e9
