"""The pulse, domain and lags that suit the overlap readout, by one rule for every barrier.

The rule knows the barrier's position, height and width, the grid, and the noise to expect. A longer
last lag leaves the overtones further behind, but needs a longer domain and so a coarser grid. The
rule takes the lag at which the two errors add up to the least.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.physics.barrier import Barrier, check_defined, find_barrier, sample
from qnr_kernels.physics.discretisation import Discretisation, Noise
from qnr_kernels.physics.lags import SEAM_CLEARANCE, LagProblem
from qnr_kernels.physics.master import PULSE_REACH
from qnr_kernels.physics.potentials import Potential
from qnr_kernels.physics.tabulated import TabulatedPotential

# Lengths and lags are in widths of the barrier at half its height.
_TRIAL_LAGS = np.arange(1.2, 9, 0.05)
_DAMPING = 0.88
"""Of a 1/cosh² barrier, to first order in WKB."""
_FAR_LEFT = 6.0
_SHORTEST_WINDOW = 2.0

_GRID_ERRORS = {2: 1 / 6, 4: 0.053}
"""By order: at most the error of the damping, over (√V · hop) to that power."""
_WIDEST_TURN = 2.2
"""Radians between samples. Past π a frequency is mistaken for its alias."""
_LEAST_USED = 0.65
"""The share of the domain that the lags take, unless the pulse needs more room."""
_FEWEST_LAGS = 5


@dataclass(frozen=True)
class _NoisePolicy:
    """What the noise calls for. The figures are rough fits to simulations of several barriers."""

    pulse_width: float
    """A wide pulse rings louder, but so do its overtones."""
    clearance: float
    """Pulse widths between the last lag and the seam."""
    lags: int
    fit_errors: Reals
    """Of the damping, for each trial lag."""
    harmless: float = 0.0
    """An error of the grid to accept for the sake of fewer steps."""

    @classmethod
    def of(cls, noise: Noise) -> Self:
        def until(enough: float) -> Reals:
            return np.maximum(enough / _TRIAL_LAGS, 1) ** 4

        if noise.shots is None:
            return cls(0.19, 2 * PULSE_REACH, 64, 3e-4 * (2.8 / _TRIAL_LAGS) ** 9)
        # A device loses contrast with every step, and is paid for by the shot.
        if noise.on_device:
            return cls(0.42, 3.4, _FEWEST_LAGS, 0.06 * until(2.35), harmless=0.012)
        decades = min(max(math.log10(noise.shots) - 5, -1), 5)
        errors = 0.02 * 10 ** (-decades / 3) * until(3.7 + 0.35 * decades)
        width = max(0.34 - 0.038 * max(decades, 0), 0.18)
        return cls(width, 3.4 + 0.4 * decades, 20, errors)


def lag_problem(
    potential: Potential, discretisation: Discretisation, noise: Noise, **overrides: float
) -> LagProblem:
    """The ringdown of `potential`. What is not overridden adapts to what is."""
    barrier = find_barrier(potential)
    rule = _LagRule(barrier, discretisation, noise, overrides)
    interval = rule.choose()
    problem = LagProblem(
        potential,
        **rule.chosen,
        sample_interval=interval,
        peak=barrier.position,
        bump_lag=rule.echo,
        rough_frequency=complex(rule.frequency, -_DAMPING / barrier.width),
        far_left=_far_left(potential, barrier, rule.chosen["domain_start"]),
    )
    check_defined(problem)
    return problem


class _LagRule:
    """Fills in the fields of a problem. Those that the user gave stay; the rest are rounded."""

    def __init__(
        self, barrier: Barrier, scheme: Discretisation, noise: Noise, given: dict[str, float]
    ) -> None:
        self.barrier, self.scheme, self.chosen = barrier, scheme, dict(given)
        self.policy = policy = _NoisePolicy.of(noise)
        self.frequency = math.sqrt(barrier.height)
        self.digits = 2 - math.floor(math.log10(min(barrier.width, 10 / self.frequency)))
        self.centre = self.suggest("pulse_centre", barrier.position)
        self.onset = 2 * abs(self.centre - barrier.position)
        # The fundamental is flat over the barrier's top for about √(width / frequency).
        flat = 0.85 * math.sqrt(barrier.width / self.frequency)
        self.best_width = min(policy.pulse_width * barrier.width, flat)
        self.width = given.get("pulse_width", self.best_width)
        self.echo = min((2 * abs(bump - self.centre) for bump in barrier.bumps), default=math.inf)
        self.clearance = policy.clearance * self.width

    def suggest(self, name: str, value: float) -> float:
        return self.chosen.setdefault(name, round(float(value), self.digits))

    def choose(self) -> float:
        """Fill in every field, and return the interval between the lags."""
        chosen = self.chosen
        chosen.setdefault("observer", self.centre)
        given = chosen.get("fit_stop", chosen.get("final_time"))
        first, last = self._window()
        last = given or last
        spacing, room = self._enclose(max(last, chosen.get("final_time", 0)))
        # A pulse that falls between the sites is not the pulse that was meant.
        width = max(self.width, min(1.3 * self.scheme.hop * spacing, self.clearance / 2.5))
        width = self.suggest("pulse_width", min(width, max(room - last, room / 4) / 2.2))
        step = self.scheme.lag_step * spacing
        if given is None and step > 0:
            most = (room - SEAM_CLEARANCE * width) / step - 0.05
            last = step * min(max(round(last / step), _FEWEST_LAGS + 1), math.floor(most) or most)
            last = round(last + 10.0**-self.digits / 2, self.digits)
        chosen.setdefault("final_time", chosen.setdefault("fit_stop", last))
        return self._space(first + 2 * width, last, step or 1)

    def _window(self) -> tuple[float, float]:
        """When the ringing may be fitted.

        That is before the echo from a second bump or, if that comes too soon, once the two ring
        together.
        """
        last = self._best_lag() + PULSE_REACH * max(self.width - self.best_width, 0)
        echo, shortest = self.echo, _SHORTEST_WINDOW * self.barrier.width
        if echo - self.clearance >= min(last, shortest):
            wait, last = 0.0, min(last, echo - self.clearance)
        else:
            wait, last = echo, 2 * last + 3 * echo
        stop = max(self.onset + last, self.chosen.get("fit_start", 0) + min(last, shortest))
        return self.onset + wait, stop

    def _best_lag(self) -> float:
        scheme, lags = self.scheme, _TRIAL_LAGS * self.barrier.width
        lengths = np.minimum(lags + self.clearance, lags / _LEAST_USED)
        if {"domain_start", "domain_stop"} <= self.chosen.keys():
            # The spacing is settled, and a lag only has to fit.
            length = self.chosen["domain_stop"] - self.chosen["domain_start"]
            lengths = np.where(lengths + self.onset <= 1.1 * length, length, np.inf)
        turns = self.frequency * lengths / scheme.sites
        of_grid = _GRID_ERRORS[scheme.order] * (scheme.hop * turns) ** scheme.order
        errors = of_grid + np.maximum(self.policy.fit_errors, 1e-2 * of_grid)
        aliased = scheme.lag_step * turns > max(_WIDEST_TURN, scheme.lag_step * turns[0])
        return float(lags[np.argmin(np.where(aliased, np.inf, errors))])

    def _enclose(self, last: float) -> tuple[float, float]:
        """The grid's spacing, and the way from the pulse to the seam and back."""
        scheme, centre = self.scheme, self.centre
        spare = min(self.clearance, last / _LEAST_USED - last)
        length = last + max(spare, 1.25 * SEAM_CLEARANCE * self.width)
        turn = (self.policy.harmless / _GRID_ERRORS[scheme.order]) ** (1 / scheme.order)
        coarsest = min(turn / scheme.hop, _WIDEST_TURN / scheme.lag_step) / self.frequency
        length = min(max(length, coarsest * scheme.sites), 1.5 * length)
        # One edge alone moves the sites against the barrier, and keeps their spacing if it can.
        least = length / 2 - length / max(scheme.sites, 16)
        stop = self.chosen.get("domain_stop", centre + length / 2)
        start = self.suggest("domain_start", min(stop - length, centre - least))
        stop = self.suggest("domain_stop", max(start + length, centre + least))
        return (stop - start) / scheme.sites, 2 * min(centre - start, stop - centre)

    def _space(self, first: float, last: float, step: float) -> float:
        """Open the window, and return the interval. It is the same once all fields are given."""
        gaps, fewest = self.policy.lags - 1, _FEWEST_LAGS - 1
        wanted = (last - self.onset - 2 * self.chosen["pulse_width"]) / gaps
        stride = max(math.floor(min(wanted, _WIDEST_TURN / self.frequency) / step + 0.25), 1)
        latest = last - (fewest + 0.5) * stride * step
        if gaps == fewest and latest < last / 2:
            first = latest
        first = self.suggest("fit_start", max(min(first, last * 2 / 3, latest), 0))
        return step * max(min(stride, math.floor((last - first) / step / (fewest + 0.1))), 1)


def _far_left(potential: Potential, barrier: Barrier, start: float) -> float:
    """Where the potential has died away, or as far as it is defined."""
    positions = np.linspace(start, min(start, barrier.position - _FAR_LEFT * barrier.width), 200)
    defined = np.isfinite(sample(potential, positions))
    if isinstance(potential, TabulatedPotential):
        defined &= positions >= potential.positions[0]
    return float(positions[np.logical_and.accumulate(defined)].min(initial=start))
