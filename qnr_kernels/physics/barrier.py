"""The ringdown that suits a potential: everything is placed by its peak and timed by its width."""

import hashlib
import math
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Self

import numpy as np

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.errors import InputError, unknown_name
from qnr_kernels.physics.master import PULSE_REACH, MasterProblem
from qnr_kernels.physics.potentials import Potential
from qnr_kernels.physics.superpotential import superpotential
from qnr_kernels.physics.tabulated import TabulatedPotential

# In widths at half height. For Regge–Wheeler these give about the default problem.
_PULSE_OFFSET = 0.15
_PULSE_WIDTH = 0.25
_OBSERVER_OFFSET = 0.55
_SETTLING = 1.3
_WINDOW = 5.5
_SHORTEST_WINDOW = 2.5
_LONGEST_WINDOW = 9.5
_AFTER_WINDOW = 0.5
_SAMPLE_INTERVAL = 0.05
_FARTHEST_ECHO = 20.0
"""A bump farther off would cost the grid more resolution than its echo is worth by default."""

_FAINTEST_BUMP = 3e-4
"""As a share of the barrier's height."""
_SEARCH_DECADES = 7


@dataclass(frozen=True)
class Barrier:
    """The highest peak of a potential."""

    position: float
    height: float
    width: float
    bumps: tuple[float, ...]
    """The near edges of other peaks and wells, which send back echoes."""


def problem_for(potential: Potential, **overrides: float) -> MasterProblem:
    """A ringdown of `potential`, in its own units. What is not overridden adapts to what is.

    `overrides` are fields of `MasterProblem`. With a second bump the fit takes the ringing before
    the first echo, and the evolution goes on to show that echo. If the echo comes too soon for
    that, the fit waits for the modes of the two together.
    """
    known = [field.name for field in fields(MasterProblem) if field.name != "potential"]
    for name, value in overrides.items():
        if name not in known:
            raise unknown_name("setting", name, known)
        positive = name in ("pulse_width", "sample_interval", "final_time", "fit_stop")
        if not math.isfinite(value) or (positive and value <= 0):
            kind = "positive" if positive else "finite"
            raise InputError(f"--{name.replace('_', '-')} must be a {kind} number, not {value}")

    barrier = find_barrier(potential)
    settings = _Settings(overrides, digits=2 - math.floor(math.log10(barrier.width)))
    _place(settings, barrier)
    _schedule(settings, barrier)
    _enclose(settings)
    problem = MasterProblem(potential, **settings)
    check_defined(problem)
    superpotential(problem)  # Refuses a bound state, whichever engine is to run.
    return problem


def check_defined(problem: MasterProblem) -> None:
    """Refuse a potential that does not cover the whole domain."""
    potential = problem.potential
    if isinstance(potential, TabulatedPotential):
        potential.check_covers(problem.domain_start, problem.domain_stop)
    positions = problem.grid(12).positions()
    broken = ~np.isfinite(sample(potential, positions))
    if broken.any():
        raise InputError(
            f"the potential is not finite at x = {positions[broken][0]:g}; define it from "
            f"{problem.domain_start:g} to {problem.domain_stop:g}"
        )


class _Settings(dict[str, float]):
    """The fields of a problem. Those that the user gave stay as they are; the rest are rounded."""

    def __init__(self, overrides: dict[str, float], digits: int) -> None:
        super().__init__(overrides)
        self.last_digit, self._digits = 10.0**-digits, digits

    def suggest(self, name: str, value: float) -> float:
        return self.setdefault(name, round(float(value), self._digits))


def _place(settings: _Settings, barrier: Barrier) -> None:
    settings.suggest("pulse_centre", barrier.position + _PULSE_OFFSET * barrier.width)
    settings.suggest("pulse_width", _PULSE_WIDTH * barrier.width)
    settings.suggest("observer", barrier.position + _OBSERVER_OFFSET * barrier.width)
    # The ringing turns by about √V radians in unit time.
    interval = min(_SAMPLE_INTERVAL * barrier.width, 1 / math.sqrt(barrier.height))
    settings.setdefault("sample_interval", float(f"{interval:.2g}"))


def _schedule(settings: _Settings, barrier: Barrier) -> None:
    width, pulse, observer = barrier.width, settings["pulse_centre"], settings["observer"]
    reach = PULSE_REACH * settings["pulse_width"]

    def by_way_of(position: float) -> float:
        return abs(pulse - position) + abs(observer - position)

    start = by_way_of(barrier.position) + reach / 2 + _SETTLING * width
    # A low barrier rings slowly, and its window is lengthened towards two periods.
    periods = 4 * math.pi / math.sqrt(barrier.height)
    length, shown = min(max(_WINDOW * width, periods), _LONGEST_WINDOW * width), 0.0
    if barrier.bumps:
        echo = min(map(by_way_of, barrier.bumps))
        room = echo - reach - settings.get("fit_start", start)
        if room >= _SHORTEST_WINDOW * width:
            length, shown = min(length, room), echo + start + _SHORTEST_WINDOW * width
        else:
            start, length = start + echo, length + 2 * echo

    # A domain or a final time that the user gave ends the window early.
    to_seam = [
        min(x - settings.get("domain_start", -math.inf), settings.get("domain_stop", math.inf) - x)
        for x in (pulse, observer)
    ]
    wraps = sum(to_seam) - reach - settings.last_digit
    stop = settings.get("fit_start", start) + length
    if wraps >= stop - length + _SHORTEST_WINDOW * width:
        stop, shown = min(stop, wraps), min(shown, wraps)
    if settings.get("final_time", math.inf) < stop + settings.last_digit:
        settings.setdefault("fit_stop", settings["final_time"])
    stop = settings.suggest("fit_stop", stop)
    settings.suggest("fit_start", min(start, max(stop - _SHORTEST_WINDOW * width, stop * 2 / 3)))
    settings.suggest("final_time", max(stop + _AFTER_WINDOW * width, shown))


def _enclose(settings: _Settings) -> None:
    """A domain whose seam, where its ends join, is not felt in time. The observer is midway."""
    reach = PULSE_REACH * settings["pulse_width"]
    apart = abs(settings["pulse_centre"] - settings["observer"])
    half = max((settings["final_time"] + reach) / 2, reach) + apart + settings.last_digit
    half = math.ceil(half / settings.last_digit) * settings.last_digit
    settings.suggest("domain_start", settings["observer"] - half)
    settings.suggest("domain_stop", settings["observer"] + half)


@lru_cache(maxsize=32)
def find_barrier(potential: Potential) -> Barrier:
    """Search a table's range, or 1e-7 < |x| < 1e7 for a function, then look closely."""
    positions = potential.positions if isinstance(potential, TabulatedPotential) else _everywhere()
    rough = _survey(potential, positions)
    offsets = np.linspace(-_FARTHEST_ECHO, _FARTHEST_ECHO, 8001)
    return _survey(potential, rough.position + rough.width * offsets)


def _everywhere() -> Reals:
    outward = np.logspace(-_SEARCH_DECADES, _SEARCH_DECADES, 60_000)
    return np.concatenate([-outward[::-1], outward])


def _survey(potential: Potential, positions: Reals) -> Barrier:
    from scipy.signal import find_peaks, peak_widths  # Slow to import, and few runs come here.

    values = sample(potential, positions)
    # A formula may overflow far from the barrier, where nothing will be asked of it.
    positions, values = positions[np.isfinite(values)], values[np.isfinite(values)]
    # Rounding errors on a flat top would be thousands of peaks, and SciPy's time is their square.
    shape: Reals = (values / (float(np.abs(values).max(initial=0)) or 1.0)).round(12)

    def edges(curve: Reals, peaks: Integers, drop: float) -> Reals:
        """Where the curve has fallen by a share of each peak's prominence, left and right."""
        crossings = peak_widths(curve, peaks, drop)[2:]
        return np.asarray(np.interp(crossings, np.arange(positions.size), positions))

    peaks, found = find_peaks(shape, height=_FAINTEST_BUMP, prominence=1e-6)
    if not peaks.size:
        raise _no_barrier(potential, positions, values)
    highest = np.argmax(shape[peaks])
    top, prominence = peaks[highest], found["prominences"][highest]
    # Half way down to the higher of V = 0 and the peak's base.
    (left,), (right,) = edges(shape, np.array([top]), min(shape[top] / prominence, 1) / 2)
    faintest = _FAINTEST_BUMP * shape[top]
    bumps = find_peaks(np.abs(shape), height=faintest, prominence=faintest)[0]
    facing = np.where(bumps > top, *edges(np.abs(shape), bumps, 0.99))[bumps != top].tolist()
    return Barrier(float(positions[top]), float(values[top]), float(right - left), tuple(facing))


def _no_barrier(potential: Potential, positions: Reals, values: Reals) -> InputError:
    name = potential.name if isinstance(potential, TabulatedPotential) else "the potential"
    if not values.size:
        return InputError(f"{name} is not finite anywhere")
    if values.min() < min(0, values[0], values[-1]):
        return InputError(
            f"{name} is a well, not a barrier: it has a bound state, so the wave grows instead of "
            "ringing down; check the sign of V"
        )
    return InputError(
        f"{name} has no barrier: V has no positive peak between x = {positions[0]:g} and "
        f"{positions[-1]:g}; if that range is too short, extend it until V falls on both sides"
    )


@dataclass(frozen=True)
class UserFunction:
    """Solutions are cached by the potential, and a function may read a variable that changes."""

    function: Potential
    digest: bytes
    """Of its values, when the case was resolved."""

    @classmethod
    def of(cls, function: Potential) -> Self:
        return cls(function, hashlib.sha256(sample(function, _everywhere()).tobytes()).digest())

    def __call__(self, positions: Reals) -> Reals:
        return self.function(positions)


def sample(potential: Potential, positions: Reals) -> Reals:
    """The values of a user's function, or one line on why it has none."""
    try:
        hash(potential)
        with np.errstate(all="ignore"):
            return np.broadcast_to(np.asarray(potential(positions), dtype=float), positions.shape)
    except (TypeError, ValueError) as error:
        raise InputError(
            "a potential must be a hashable function from any NumPy array of x to an array of V "
            f"(numpy.vectorize makes one), but this one gave: {str(error).splitlines()[0]}"
        ) from error
