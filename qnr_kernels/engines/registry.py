"""Which engine gives an experiment's exact samples."""

from qnr_kernels.engines.aer import AerEngine
from qnr_kernels.engines.classical import ClassicalEngine
from qnr_kernels.engines.engine import Engine
from qnr_kernels.engines.space.engine import SpaceEngine
from qnr_kernels.engines.structured import StructuredEngine
from qnr_kernels.experiment import Experiment

_ENGINES: dict[str, tuple[Engine, ...]] = {
    "structured": (SpaceEngine(), StructuredEngine()),
    "aer": (AerEngine(),),
    "classical": (ClassicalEngine(),),
    # What its shots tend to, as they grow many.
    "sampler": (StructuredEngine(),),
}


def engine_for(name: str | None, experiment: Experiment) -> Engine:
    """The first of that name that suits."""
    return next(engine for engine in _ENGINES[name or "structured"] if engine.suits(experiment))
