"""The engine with no circuit: the problem's own solver."""

from collections.abc import Iterator

from qnr_kernels.engines.engine import Engine
from qnr_kernels.experiment import Experiment
from qnr_kernels.physics.signal import Sample


class ClassicalEngine(Engine):
    def samples(self, experiment: Experiment) -> Iterator[Sample]:
        return experiment.readout.solved(experiment.problem)

    def seconds(self, experiment: Experiment) -> float:
        return experiment.problem.solver_cost.seconds

    def memory_bytes(self, experiment: Experiment) -> float:
        return experiment.problem.solver_cost.memory_bytes
