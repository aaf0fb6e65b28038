"""Which engine gives an experiment's exact samples."""

from qnr_kernels.engines.aer import AerCircuitSimulator
from qnr_kernels.engines.engine import ClassicalEngine, Engine
from qnr_kernels.engines.space.engine import SpaceEngine, is_space_walk
from qnr_kernels.engines.structured import StructuredSimulator
from qnr_kernels.experiment import Experiment


def engine_for(name: str | None, experiment: Experiment) -> Engine:
    """The sampler's is the one whose samples its shots tend to, as they grow many."""
    if name == "classical":
        return ClassicalEngine()
    if name == "aer":
        return AerCircuitSimulator()
    fast = name != "sampler" and is_space_walk(experiment)
    return SpaceEngine() if fast else StructuredSimulator()
