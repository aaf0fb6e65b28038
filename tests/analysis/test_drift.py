import numpy as np

from qnr_kernels.analysis.drift import drift_of
from qnr_kernels.analysis.modes import fit_modes
from qnr_kernels.analysis.monotonic import is_monotonic
from qnr_kernels.physics.signal import Signal

TIMES = np.arange(25.0, 80)
NOISE = np.random.default_rng(0).normal(size=(TIMES.size, 3))


def drift(phase, **options):
    signal = Signal(TIMES, np.exp(-0.03 * TIMES) * np.cos(phase) + 1e-4 * NOISE[:, 0])
    return drift_of(signal, fit_modes(signal), **options)


def test_a_mode_holds_still_and_a_changing_frequency_drifts():
    steady, changing = drift(0.3 * TIMES), drift(0.3 * TIMES + 0.05 * np.abs(TIMES - 52))
    assert (steady.change, len(steady.later_fits), steady.vanishes) == (0, 2, False)
    assert abs(changing.change) > 0.01
    assert changing.start > TIMES[0]


def test_a_window_with_too_few_samples_is_not_tried():
    untried = drift(0.3 * TIMES, fewest_samples=TIMES.size)
    assert (untried.later_fits, untried.vanishes) == ((), False)


def test_a_decay_is_monotonic_and_a_ringing_in_either_part_is_not():
    decay, ringing, deviations = 30 / TIMES, 0.1 * np.cos(0.3 * TIMES), 0.01 + 0 * NOISE
    assert is_monotonic(decay[:, None] + 0.01 * NOISE, deviations)
    assert is_monotonic((1 - 1j) * decay + NOISE @ [0.01, 0.01j, 0], deviations[:, 0])
    assert not is_monotonic(ringing[:, None] + 0.01 * NOISE, deviations)
    assert not is_monotonic(decay + 1j * ringing, deviations[:, 0])
