"""How a readout's signal becomes a frequency."""

from dataclasses import dataclass

from qnr_kernels.analysis.modes import ModeFit
from qnr_kernels.arrays import Reals
from qnr_kernels.problems.observation import Observation
from qnr_kernels.problems.problem import Problem


@dataclass(frozen=True)
class ProblemFit:
    """The problem's own fit. It treats all samples alike, so they get equal shots."""

    problem: Problem

    def __call__(self, observation: Observation, *, noisy: bool = False) -> ModeFit:
        """The modes. It raises NoModeFoundError if there is none."""
        return self.problem.fit(observation, noisy=noisy)

    def shot_shares(self, times: Reals, shots: int) -> Reals | None:
        """The share of the shots for each sample time, from their mean number. None if equal."""
        return None
