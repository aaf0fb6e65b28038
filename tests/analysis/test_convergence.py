import numpy as np
import pytest

from qnr_kernels.analysis.convergence import observed_order, richardson, signal_error
from qnr_kernels.errors import InputError
from qnr_kernels.physics.signal import Signal


@pytest.mark.parametrize("order", [1, 2, 4])
def test_order_and_limit_of_a_power_law(order):
    limit = 0.4 - 0.1j
    coarse, middle, fine = (limit + (1 + 2j) * step**order for step in (0.4, 0.2, 0.1))
    assert observed_order(coarse, middle, fine) == pytest.approx(order)
    assert richardson(middle, fine, order) == pytest.approx(limit)


def test_equal_results_have_no_order():
    assert observed_order(1, 2, 2) is None


@pytest.mark.parametrize("scale", [1.0, 1e-200])
def test_signal_error_interpolates_the_reference_where_it_has_samples(scale):
    own, other = np.linspace(0, 30, 47), np.arange(0, 20.1, 0.125)
    reference = Signal(other, scale * np.exp(-1.2j * other))
    assert signal_error(Signal(own, scale * np.exp(-1.2j * own)), reference) < 1e-8
    louder = Signal(own, 1.01 * scale * np.exp(-1.2j * own))
    assert signal_error(louder, reference) == pytest.approx(0.01, rel=1e-5)


def test_a_silent_reference_is_refused():
    times = np.arange(10.0)
    with pytest.raises(InputError, match="reference signal is zero"):
        signal_error(Signal(times, times), Signal(times, 0 * times))
