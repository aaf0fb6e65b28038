"""Telling, without a reference, when a frequency is not to be trusted."""

import math

import numpy as np

from qnr_kernels.analysis.convergence import Discrepancy
from qnr_kernels.analysis.drift import drift_of
from qnr_kernels.analysis.modes import ModeFit
from qnr_kernels.measuring.neighbours import grid_warnings, other_causes
from qnr_kernels.measuring.setup import Setup
from qnr_kernels.problems.observation import Observation

_STEADY = 1e-6
"""A frequency whose uncertainty is under this share of it leaves no room for a drift."""
_SAMPLES_FOR_OVERTONE = 10
"""Two real oscillations have eight unknowns, and a fit keeps two samples spare."""


def frequency_warnings(setup: Setup, observation: Observation, fit: ModeFit | None) -> list[str]:
    """A sentence for each reason to doubt the fit, or its absence, with the remedy."""
    plain = setup.problem.signal_warnings(observation, noisy=setup.run.engine == "sampler")
    if fit is None:
        return [*plain, f"No mode was found; use {_remedies(setup)}."]
    # The frequency of a problem that is judged by its signal claims to be no mode of anything.
    if setup.problem.labels.judged_by != "frequency":
        return []
    # A plain fault spoils the comparisons that follow, and they would only name a wrong remedy.
    return (plain + _short_window(observation, fit)) or [
        *grid_warnings(setup, fit.fundamental),
        *_uncertain(setup, fit),
        *_drifting(observation, fit),
    ]


def _remedies(setup: Setup) -> str:
    """For a signal that is too poor to fit, whatever made it so."""
    remedies = [*other_causes(setup).values()]
    if setup.noisy:
        # A finer grid or a longer window would only deepen the circuits.
        return " or ".join(remedies)
    return ", ".join([*remedies, "more --grid-qubits, or a later --fit-stop"])


def _short_window(observation: Observation, fit: ModeFit) -> list[str]:
    """Within one decay time, overtones are told apart only by many samples of a real swing."""
    omega, span, times = fit.fundamental.omega, fit.stop - fit.start, observation.signal.times
    if -omega.imag * span >= 1:
        return []
    cycles = abs(omega) * span / (2 * math.pi)
    samples = np.count_nonzero((times >= fit.start) & (times <= fit.stop))
    if cycles < 0.5:
        held = f"{cycles:.2g} of a cycle, too little to tell a mode from a passing pulse"
    elif samples < _SAMPLES_FOR_OVERTONE:
        held = f"{samples} samples in under a decay time, too few to tell a mode from its overtones"
    else:
        return []
    return [f"The fit window holds only {held}; use a later --fit-stop, or more --grid-qubits."]


def _uncertain(setup: Setup, fit: ModeFit) -> list[str]:
    mode = fit.fundamental
    radius = Discrepancy(mode.omega, 1j * mode.uncertainty)
    if radius.excess <= 1:
        return []
    return [f"The fit itself is uncertain by {radius}; use {_remedies(setup)}."]


def _drifting(observation: Observation, fit: ModeFit) -> list[str]:
    """A mode is the same in any part of the window. A pulse, an echo or a tail is not."""
    mode = fit.fundamental
    if mode.uncertainty < _STEADY * abs(mode.omega):
        return []
    drift = drift_of(observation.signal, fit, cutoff=observation.cutoff)
    size = Discrepancy(mode.omega, drift.change)
    if size.excess <= 1:
        return []
    return [
        f"The frequency drifts by {size} when the fit starts at {drift.start:.3g}, so the window "
        "holds more than a ringdown; use a later --fit-start, an earlier --fit-stop, or more "
        "--grid-qubits."
    ]
