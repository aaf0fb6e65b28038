"""Pricing a run before it starts, to refuse one that could not finish and announce a long one."""

import logging

from qnr_kernels.durations import duration
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.files.system import require_memory
from qnr_kernels.measuring.setup import Setup

MAX_EVOLVED_QUBITS = {"structured": 20, "classical": 18, "aer": 12, "sampler": 12}
"""For an engine that does not state its memory."""
MAX_STEPS = 10_000_000
MAX_SECONDS = 24 * 3600
_ANNOUNCED_SECONDS = 30
_COUNT_INSTEAD = "qnr cost counts larger circuits without running them"
_SAMPLE_SECONDS = 1e-3
"""Roughly, to read and keep one sample."""


def require_runnable(setup: Setup) -> None:
    """Here or on a device."""
    engine, qubits = setup.run.engine, setup.choices.grid_qubits
    if engine is None or not setup.evolves:
        return
    if memory := setup.engine.memory_bytes(setup.experiment):
        memory = max(memory, setup.problem.reference_cost.memory_bytes)
        require_memory(memory, f"{qubits} grid qubits", _COUNT_INSTEAD)
    elif qubits > (most := MAX_EVOLVED_QUBITS[engine] // setup.problem.dimensions):
        raise NotApplicableError(
            f"{qubits} grid qubits is past the {engine} engine's limit of {most}; {_COUNT_INSTEAD}"
        )
    if engine != "classical" and setup.evolution.steps > MAX_STEPS:
        raise NotApplicableError(
            f"this evolution has {setup.evolution.steps:,} steps, past the limit of "
            f"{MAX_STEPS:,}; use an earlier --final-time or fewer grid qubits"
        )
    if (seconds := expected_seconds(setup)) > MAX_SECONDS:
        raise NotApplicableError(
            f"this evolution would take about {duration(seconds)}, past the limit of "
            f"{duration(MAX_SECONDS)}; use fewer grid qubits or Trotter slices, or an earlier "
            "--final-time"
        )
    if seconds > _ANNOUNCED_SECONDS:
        logging.getLogger("qnr_kernels").warning(
            "This evolution will take roughly %s.", duration(seconds)
        )


def require_simulable(setup: Setup) -> None:
    """Here. A device can take shots of circuits that are too wide for that."""
    require_runnable(setup)
    if setup.evolves and setup.run.engine == "sampler":
        from qnr_kernels.engines.sampler.simulation.limits import check_simulable

        check_simulable(setup.sampler, noisy=setup.noisy)


def expected_seconds(setup: Setup) -> float:
    """To evolve the case and its classical reference. The sampler prices its own circuits."""
    seconds = setup.problem.reference_cost.seconds
    if setup.run.engine != "classical":
        seconds += _SAMPLE_SECONDS * setup.evolution.final_time / setup.evolution.sample_interval
    if setup.run.engine != "sampler":
        seconds += setup.engine.seconds(setup.experiment)
    return seconds
