"""The error budget, and the least effort for each sample that meets it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from qnr_kernels.analysis.shares import cheapest_shares
from qnr_kernels.arrays import Numbers, Reals
from qnr_kernels.estimating.response import Response
from qnr_kernels.estimating.sampling import SamplingMethod
from qnr_kernels.estimating.trial import Trial

SYNTHESIS_SHARE = FAULT_SHARE = 0.02
"""Of the accuracy. Their cost grows only as the logarithm of their error."""
SYSTEMATIC_SHARE = 0.8
"""The most that the grid and the loading may take together."""
_MOST_SAMPLING_ERROR = 0.1
"""Past this, noise hides a mode altogether."""
_EVEN_SHARE = 0.03
"""Of the cost. It keeps every sample in the fit, which must first find the mode at all."""
_FIRST_NOISE = 0.03
"""Of the accuracy times the largest sample. It is only where the balancing starts."""
_MOST_BIAS = 0.8
"""Of the radius. Noise that hides more of the overtones than that is halved."""
_MOST_HALVINGS = 12


@dataclass(frozen=True)
class Allocation:
    """How the accuracy is spent: on the grid, on rounded angles, and on each circuit's shots."""

    accuracy: float
    response: Response
    rounded: Trial
    """The response's own trial, with its angles rounded or not."""
    method: SamplingMethod
    efforts: Reals
    """For each circuit, the times that it is applied."""
    ignores_bias: bool = False
    """If so the efforts pay for the scatter alone, and are a lower bound."""

    @classmethod
    def even(cls, accuracy: float, response: Response, method: SamplingMethod) -> Self:
        """A first guess."""
        exact, spreads = response.exact, response.spreads(response.exact)
        largest = np.abs(exact.signal.values[response.read]).max()
        noise = _FIRST_NOISE * accuracy * largest / spreads.max()
        efforts = np.full(spreads.size, (method.constant / noise) ** (1 / method.power))
        return cls(accuracy, response, exact, method, efforts)

    @property
    def spreads(self) -> Reals:
        return self.response.spreads(self.rounded)

    @property
    def deviations(self) -> Reals:
        return self.method.deviations(self.spreads, self.efforts)

    @cached_property
    def influence(self) -> Numbers:
        return self.response.influence(self.deviations)

    @property
    def sensitivities(self) -> Reals:
        """The error of the answer for a unit error of each circuit."""
        return np.asarray(np.linalg.norm(self.influence, axis=0))

    @cached_property
    def loading_error(self) -> float:
        return self.response.loading_error(self.rounded, self.influence)

    @property
    def feasible(self) -> bool:
        return self.response.grid_error + self.loading_error <= SYSTEMATIC_SHARE * self.accuracy

    @property
    def radius(self) -> float:
        """The error that is left for the shots. Errors add by size, so none can cancel another."""
        left = (1 - SYNTHESIS_SHARE - FAULT_SHARE) * self.accuracy
        return min(left - self.response.grid_error - self.loading_error, _MOST_SAMPLING_ERROR)

    @property
    def bias(self) -> complex:
        return 0j if self.ignores_bias else self.response.bias(self.influence)

    def with_less_noise(self, factor: float) -> Self:
        """With the noise of every sample divided by `factor`."""
        return replace(self, efforts=self.efforts * factor ** (1 / self.method.power))

    def balanced(self, costs: Reals) -> Self | None:
        """With the cheapest efforts that meet the radius, if any do, given each circuit's cost."""
        response, found = self.response, self
        # A fit's weights depend on the noise, so new efforts change the influence.
        for turn in range(response.sharing_rounds + response.scaling_rounds):
            for _ in range(_MOST_HALVINGS):
                if not found.feasible:
                    return None
                if abs(found.bias) < _MOST_BIAS * found.radius:
                    break
                found = found.with_less_noise(2)
            else:
                return None
            efforts = found._shared(costs) if turn < response.sharing_rounds else found.efforts
            moves = found.influence * self.method.deviations(self.spreads, efforts)
            excess = response.noise_excess(moves, found.bias, found.radius)
            found = replace(found, efforts=efforts).with_less_noise(excess)
        return found if found.feasible and abs(found.bias) < found.radius else None

    def _shared(self, costs: Reals) -> Reals:
        errors = self.sensitivities * self.spreads
        shares = cheapest_shares(errors, _EVEN_SHARE, costs, self.method.power)
        return np.asarray(shares * (costs @ self.efforts) / costs)
