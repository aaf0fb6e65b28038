"""The nonlinear WEBB equations by finite differences: fifth-order upwind in space, RK4 in time."""

import math
from collections.abc import Iterator

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.classical.webb_rates import source_change, transport
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.physics.grid import Grid
from qnr_kernels.physics.signal import Snapshot
from qnr_kernels.physics.webb.equations import background_slope, speeds
from qnr_kernels.physics.webb.gauge import Gauge, dynamical_gauge
from qnr_kernels.physics.webb.problem import WebbProblem

REFERENCE_QUBITS = 10
"""The size at which the solution serves as the reference on a domain like the default ones."""

_FEWEST_QUBITS, _MOST_QUBITS = 3, 20
_MOST_STEPS = 10**8
_COURANT = 0.8
_MOST_SPEED_UP = 16.0
"""How far the step shrinks to follow a dynamical gauge. One that runs away further overflows."""


def solve_webb(problem: WebbProblem, grid_qubits: int) -> Iterator[Snapshot]:
    """δq at every multiple of the sample interval, until the final time is reached.

    An evolution that overflows goes on yielding fields that are not finite, without a warning.
    """
    if not _FEWEST_QUBITS <= grid_qubits <= _MOST_QUBITS:
        raise NotApplicableError(
            f"the classical WEBB solver takes {_FEWEST_QUBITS} to {_MOST_QUBITS} grid qubits, "
            f"not {grid_qubits}; change --grid-qubits"
        )
    system = _System(problem, problem.grid(grid_qubits))
    span = max(problem.final_time, problem.sample_interval)
    steps = span * max(system.static_rate / _COURANT, 1 / problem.sample_interval)
    if steps > _MOST_STEPS:
        raise NotApplicableError(
            f"the classical WEBB solver would take {steps:.1e} steps, past its limit of "
            f"{_MOST_STEPS:.0e}; lower --final-time, --grid-qubits, --shift or --tilt"
        )
    return system.evolve()


class _System:
    """The equations on one grid."""

    def __init__(self, problem: WebbProblem, grid: Grid) -> None:
        self.problem, self.grid = problem, grid
        self.background = problem.background(grid.positions())
        self.slope = background_slope(self.background)
        self.static_speeds = self._speeds(Gauge(self.background.lapse, np.zeros(grid.sites)))
        self.static_rate = self._fastest_rate(self.static_speeds)

    def evolve(self) -> Iterator[Snapshot]:
        interval = self.problem.sample_interval
        fields = self.problem.perturbation(self.grid.positions())
        yield Snapshot(0.0, self.grid, fields)
        for sample in range(1, math.ceil(self.problem.final_time / interval * (1 - 1e-12)) + 1):
            if np.isfinite(fields).all():
                with np.errstate(all="ignore"):
                    fields = self._advance(fields, interval)
            else:
                fields = np.full_like(fields, np.nan)
            yield Snapshot(sample * interval, self.grid, fields)

    def _advance(self, fields: Reals, interval: float) -> Reals:
        rate = self.static_rate
        if self.problem.dynamical_gauge:
            current = self._fastest_rate(self._speeds(self._gauge(fields)))
            rate = float(np.fmin(current, _MOST_SPEED_UP * rate))
        steps = math.ceil(interval * rate / _COURANT)
        for _ in range(steps):
            fields = self._runge_kutta(fields, interval / steps)
        return fields

    def _runge_kutta(self, fields: Reals, step: float) -> Reals:
        first = self._rates(fields)
        second = self._rates(fields + step / 2 * first)
        third = self._rates(fields + step / 2 * second)
        fourth = self._rates(fields + step * third)
        return fields + step / 6 * (first + 2 * (second + third) + fourth)

    def _rates(self, fields: Reals) -> Reals:
        if not self.problem.dynamical_gauge:
            return self._rates_in(fields, self.background.lapse, self.static_speeds)
        gauge = self._gauge(fields)
        return self._rates_in(fields, gauge.lapse, self._speeds(gauge)) + gauge.shift * self.slope

    def _rates_in(self, fields: Reals, lapse: Reals, site_speeds: Reals) -> Reals:
        q0, radius = self.background.fields, self.background.radius
        rates = np.empty_like(fields)
        source_change(fields, q0, radius, lapse, float(self.problem.tilt), rates)
        transport(fields, site_speeds, rates)
        return rates

    def _gauge(self, fields: Reals) -> Gauge:
        return dynamical_gauge(self.background, fields, self.grid.spacing)

    def _speeds(self, gauge: Gauge) -> Reals:
        """The inward and the outward speed, in sites per unit time."""
        shift = self.problem.shift + gauge.shift
        both = speeds(self.background, shift, self.problem.tilt, gauge.lapse)
        return np.stack(both) / self.grid.spacing

    def _fastest_rate(self, site_speeds: Reals) -> float:
        """The fastest rate to resolve. On a coarse grid it is the source's, which is about 1/M."""
        problem = self.problem
        source_rate = problem.lapse_scale / (problem.mass * (1 - abs(problem.tilt)))
        return float(np.abs(site_speeds).max()) + source_rate
