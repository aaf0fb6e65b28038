"""What the height and the place of a barrier's peak rule out."""

import math

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.physics.lags import LagProblem
from qnr_kernels.physics.master import MasterProblem

_SCAN_QUBITS = 12


def barrier_warnings(problem: MasterProblem, qubits: int, times: Reals) -> list[str]:
    """A sentence for each fault of a signal with these sample times."""
    positions = problem.grid(_SCAN_QUBITS).positions()
    potential = np.asarray(problem.potential(positions))
    peak, frequency = float(positions[potential.argmax()]), math.sqrt(max(potential.max(), 0))
    found = []

    spacing = problem.grid(qubits).spacing
    # The first sample is the initial data, and shots may skip the times before the window.
    turn = frequency * max(spacing, np.diff(times[1:]).max(initial=0))
    if turn > math.pi:
        # A radian a site is about the most that any scheme carries to 1%.
        needed = qubits + max(math.ceil(math.log2(frequency * spacing)), 1)
        found.append(
            f"The grid is too coarse for this barrier: its ringing, near √V = {frequency:.3g}, "
            f"turns by {turn:.2g} radians between samples, and more than π cannot be told from a "
            f"slower one; use --grid-qubits {needed} or more."
        )

    seen = problem.pulse_centre if isinstance(problem, LagProblem) else problem.observer
    passed = abs(problem.pulse_centre - peak) + abs(seen - peak) + problem.pulse_width
    if problem.fit_start < passed:
        found.append(
            f"The fit window opens at {problem.fit_start:g}, before the ringing: the pulse is not "
            f"back from the barrier until {passed:.3g}; use a --fit-start well after that."
        )
    return found
