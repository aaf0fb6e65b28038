import numpy as np
import pytest

from qnr_kernels.physics.barrier import find_barrier
from qnr_kernels.physics.potentials import PoschlTeller


@pytest.mark.parametrize("width", [1e-3, 5.0, 1e6])
def test_a_barrier_is_measured_at_half_its_height(width):
    found = find_barrier(PoschlTeller(0.15, width))
    assert abs(found.position) < 2e-7  # The search comes no nearer to 0 than 1e-7.
    assert found.height == pytest.approx(0.15, rel=1e-7)
    assert found.width == pytest.approx(2 * np.arccosh(2**0.5) * width, rel=1e-4)
    assert found.bumps == ()


def test_bumps_and_wells_are_known_by_their_near_edges():
    def gaussians(x):
        return np.exp(-(x**2)) + 0.1 * np.exp(-((x + 20) ** 2)) - 0.01 * np.exp(-((x - 15) ** 2))

    reach = np.log(100) ** 0.5
    assert find_barrier(gaussians).bumps == pytest.approx((reach - 20, 15 - reach), abs=1e-3)
