"""A noiseless ringdown has a mode in any window, and it is the one that a long window finds."""

import numpy as np
import pytest

from qnr_kernels.analysis.modes import fit_modes
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case


def ringdown(**options):
    setup = resolve(Case(kernel="evolution", engine="structured", **options))
    case, signal = setup.filled, setup.observe(setup.samples()).signal
    return case, signal, fit_modes(signal, case.fit_start, case.fit_stop).fundamental


@pytest.mark.parametrize(("qubits", "final_times"), [(8, (36, 40, 44, 59)), (10, (38, 42, 46))])
def test_short_windows_give_the_frequency_of_the_grid(qubits, final_times):
    """`bench/fit_calibration.py final_times` takes every one."""
    case, signal, own = ringdown(grid_qubits=qubits)
    for final_time in final_times:
        mode = fit_modes(signal, case.fit_start, final_time * 80 / 85).fundamental
        assert abs(mode.omega - own.omega) < 3 * mode.uncertainty < 1e-3


@pytest.mark.parametrize("seed", range(3))
def test_any_model_grid_pulse_and_window(seed):
    rng = np.random.default_rng(seed)
    spin, ell = int(rng.integers(3)), int(rng.integers(2, 6))
    models = [{"spin": spin, "ell": ell}, {"model": "zerilli", "ell": ell}]
    case, signal, own = ringdown(
        **[*models, {"model": "poschl-teller"}][seed % 3],
        grid_qubits=int(rng.integers(8, 11)),
        pulse_centre=rng.uniform(2, 6),
        pulse_width=rng.uniform(1.5, 2.5),
    )
    for _ in range(3):
        start = case.fit_start + rng.uniform(0, 10)
        mode = fit_modes(signal, start, start + rng.uniform(10, 40)).fundamental
        assert abs(mode.omega - own.omega) < 3 * (mode.uncertainty + own.uncertainty) < 1e-2
