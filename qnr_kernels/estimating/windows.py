"""The pulses and windows that an estimate tries for an autocorrelation.

Each is the readout's own rule for some level of noise, with the pulse and the last lag rescaled.
What the user has set is left alone.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from qnr_kernels.measuring.setup import Setup, experiment_of
from qnr_kernels.options.case import Case
from qnr_kernels.options.parts import Choices
from qnr_kernels.physics.discretisation import Noise
from qnr_kernels.readouts.lag_fit import LagFit

_WIDTH_RATIO, _LAG_RATIO = 1.2, 1.07
_MOVES = ((1, 1), (1, 0), (0, 1), (0, -1), (-1, 0), (1, -1))
"""The likeliest to pay come first: a wider pulse rings louder."""
_SET_BY_RULE = ("pulse_width", "domain_start", "domain_stop", "final_time", "fit_start", "fit_stop")
_FINE_ACCURACY = 3e-4
"""Below it, the rule for exact values is tried too."""


class Window(NamedTuple):
    shots: int | None = None
    """Those that the rule is told of, or None for its choice without noise."""
    wider: int = 0
    longer: int = 0
    """Steps of `_WIDTH_RATIO` in the pulse, and of `_LAG_RATIO` in the last lag."""


def fits_lags(setup: Setup) -> bool:
    """Whether the signal is an autocorrelation, whose fit weighs each lag by its noise."""
    return isinstance(setup.experiment.fit, LagFit)


def first_windows(accuracy: float) -> list[Window]:
    # Plain shots grow as about the inverse cube of the error.
    shots = 10 ** min(max(round(-3 * math.log10(accuracy)) - 1, 3), 12)
    return [Window(shots), *[Window()] * (accuracy < _FINE_ACCURACY)]


def neighbours(window: Window, asked: Case) -> Iterator[Window]:
    for wider, longer in _MOVES:
        if not ((wider and asked.pulse_width) or (longer and (asked.fit_stop or asked.final_time))):
            yield Window(window.shots, window.wider + wider, window.longer + longer)


def with_window(case: Case, window: Window) -> Case:
    """The case with that window spelt out, so that it means the same under every engine."""
    if window == Window():
        return case

    def ruled(**given: float) -> dict[str, Any]:
        told, choices = case.replace(**given), case.part(Choices, on_device=False)
        filled = experiment_of(told, choices, Noise(window.shots)).problem.filled
        return {name: filled[name] for name in _SET_BY_RULE}

    plain = ruled()
    changes = {
        "pulse_width": plain["pulse_width"] * _WIDTH_RATIO**window.wider if window.wider else None,
        "fit_stop": plain["fit_stop"] * _LAG_RATIO**window.longer if window.longer else None,
    }
    rounded = {name: float(f"{value:.3g}") for name, value in changes.items() if value}
    return case.replace(**(ruled(**rounded) if rounded else plain))
