"""The effort that each sample needs for an accuracy in ω, by the fit's linear response."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import ndtri

from qnr_kernels.analysis.modes import Mode
from qnr_kernels.arrays import Complexes, Reals
from qnr_kernels.estimating.grover import with_iterates
from qnr_kernels.estimating.plan import (
    CONFIDENCE,
    SYSTEMATIC_SHARE,
    Margins,
    Plan,
    sampling_allowance,
    state_errors,
)
from qnr_kernels.estimating.response import Response
from qnr_kernels.estimating.sampling import SamplingMethod, Shots
from qnr_kernels.estimating.trial import Samples, distance
from qnr_kernels.estimating.work import Circuits

_SHARING_ROUNDS, _SCALING_ROUNDS = 8, 3
_EVEN_SHARE = 0.03
"""Of the cost. It keeps every lag in the fit, which must first find the mode at all."""
_MOST_BIAS = 0.8
_MOST_HALVINGS = 12


def _normal_pairs(count: int) -> Reals:
    """Standard normal points in the plane, evenly spread along a spiral."""
    ranks = np.arange(count) + 0.5
    points = np.sqrt(-2 * np.log(ranks / count)) * np.exp(1j * np.pi * (3 - math.sqrt(5)) * ranks)
    return np.stack([points.real, points.imag])


_PAIRS = _normal_pairs(1000)


@dataclass(frozen=True)
class Design:
    accuracy: float
    reference: Mode
    response: Response
    exact: Samples
    """With every angle loaded exactly."""
    samples: Samples
    """The same, within its tolerance."""
    sampling: SamplingMethod
    efforts: Reals

    @property
    def scale(self) -> float:
        return abs(self.reference.omega)

    @property
    def grid_error(self) -> float:
        return distance(self.exact.trial.mode, self.reference)

    @property
    def deviations(self) -> Reals:
        return self.sampling.deviations(self.samples.spreads, self.efforts)

    @cached_property
    def influence(self) -> Complexes:
        return self.response.influence(self.exact.signal, self.deviations)

    @property
    def _anchor(self) -> complex:
        assert self.exact.trial.mode is not None
        return self.exact.trial.mode.omega

    @property
    def centre(self) -> complex:
        """Where the grid and the loading put ω. The sampling error is measured from here."""
        change = self.samples.signal.values - self.exact.signal.values
        return self._anchor + complex(self.influence @ change)

    @property
    def loading_error(self) -> float:
        """The shift of ω, without noise or at the noise of the shots, whichever is larger."""
        if (loaded := self.samples.trial.mode) is None:
            return math.inf
        return max(abs(loaded.omega - self._anchor), abs(self.centre - self._anchor)) / self.scale

    @property
    def radius(self) -> float:
        """What the shots, and the overtones that their noise hides, may add to the error of ω."""
        return self.scale * sampling_allowance(self.accuracy, self.grid_error + self.loading_error)

    @property
    def bias(self) -> complex:
        return self.response.bias(self.exact.signal, self.influence, self._anchor)

    @property
    def feasible(self) -> bool:
        return self.grid_error + self.loading_error <= SYSTEMATIC_SHARE * self.accuracy

    def sharpened(self, factor: float) -> Self:
        """With the noise of every sample divided by `factor`."""
        return replace(self, efforts=self.efforts * factor ** (1 / self.sampling.power))

    def balanced(self, costs: Reals) -> Self | None:
        """With the cheapest efforts that meet the radius, given the cost of each circuit."""
        weighs, design = self.samples.setup.family.weighs_noise, self
        for turn in range(_SHARING_ROUNDS + _SCALING_ROUNDS if weighs else 1):
            for _ in range(_MOST_HALVINGS):
                if not design.feasible:
                    return None
                if abs(design.bias) < _MOST_BIAS * design.radius:
                    break
                design = design.sharpened(2)
            else:
                return None
            efforts = design._shared(costs) if weighs and turn < _SHARING_ROUNDS else design.efforts
            moves = design.influence * self.sampling.deviations(self.samples.spreads, efforts)
            excess = _excess(moves, design.bias, design.radius, weighs)
            design = replace(design, efforts=efforts).sharpened(excess)
        return design if design.feasible and abs(design.bias) < design.radius else None

    def _shared(self, costs: Reals) -> Reals:
        """The least Σ cost · effort at a given variance, by a Lagrange multiplier."""
        variances = np.abs(self.influence * self.samples.spreads) ** 2
        spent = costs * (variances / costs) ** (1 / (2 * self.sampling.power + 1))
        shares = (1 - _EVEN_SHARE) * spent / spent.sum() + _EVEN_SHARE / spent.size
        return np.asarray(shares * (costs @ self.efforts) / costs)

    def margins(self, circuits: Circuits) -> Margins:
        """How imperfect a machine may be that reads the samples with these circuits."""
        samples, setup = self.samples, self.samples.setup
        leverage = np.abs(self.influence) / self.scale
        largest = setup.readout.largest_reading(setup.family, setup.evolution)
        # A state that moves by δ moves a mean by 2δ deviations of one shot. Over M applications
        # such errors add up to 2Mδ in Mφ, which is the same error in φ.
        return Margins.of(
            self.accuracy,
            by_precision=2 * float(leverage * samples.spreads @ state_errors(circuits)),
            by_failure=largest * float(leverage @ self.sampling.fragility(self.efforts)),
        )

    @cached_property
    def plan(self) -> Plan:
        """Its sampling error is the radius allowed, until runs have been simulated."""
        samples, setup, mode = self.samples, self.samples.setup, self.samples.trial.mode
        assert mode is not None
        schedules = tuple(map(self.sampling.schedule, self.efforts))
        circuits = samples.circuits
        if not isinstance(self.sampling, Shots):
            circuits = with_iterates(circuits, setup.evolution, samples.depths[-1])
        runs, distinct = np.sum([(float(s.runs), len(s.shots)) for s in schedules], axis=0)
        return Plan(
            setup=setup,
            sampling=self.sampling,
            protocol="coherent",
            steps=samples.depths[-1],
            circuits=circuits,
            schedules=schedules,
            margins=self.margins(circuits),
            simulated_error=abs(mode.omega - self.reference.omega) / self.scale,
            grid_error=self.grid_error,
            loading_error=self.loading_error,
            sampling_error=self.radius / self.scale,
            linear_shots=math.ceil(runs / distinct),
            omega=mode.omega,
        )


def _excess(moves: Complexes, bias: complex, radius: float, round_enough: bool) -> float:
    """The factor by which noise must fall, if each sample's noise moves ω by so much."""
    if not round_enough:
        # This holds whatever the shape of the error ellipse.
        return float(ndtri((1 + CONFIDENCE) / 2) * np.linalg.norm(moves) / radius)
    axes, lengths, _ = np.linalg.svd(np.stack([moves.real, moves.imag]), full_matrices=False)
    # The symmetric root does not depend on the signs that a library gives the axes.
    points = np.array([1, 1j]) @ (axes * lengths) @ axes.T @ _PAIRS
    along, room = (points * bias.conjugate()).real, radius**2 - abs(bias) ** 2
    # For each point, the factor that puts bias + point / factor on the circle.
    factors = (along + np.sqrt(along**2 + np.abs(points) ** 2 * room)) / room
    return float(np.quantile(factors, CONFIDENCE))
