"""Pricing a run before it starts, to refuse one that could not finish and announce a long one."""

import logging

from qnr_kernels.circuits.shift import Shift
from qnr_kernels.durations import duration
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.files.system import require_memory
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.measuring.setup import Setup

MAX_EVOLVED_QUBITS = {"structured": 20, "classical": 18, "aer": 12, "sampler": 12}
MAX_STEPS = 10_000_000
MAX_SECONDS = 24 * 3600
_ANNOUNCED_SECONDS = 30
_COUNT_INSTEAD = "qnr cost counts larger circuits without running them"

# Rough times on one core, good to a factor of three.
_STENCIL_SECONDS = 1e-10
"""For each site and each entry of the coin's matrix."""
_ARRAY_SECONDS, _FOURIER_SECONDS, _CALL_SECONDS = 5e-9, 2e-8, 3e-5
"""For each amplitude under one operation, or under a fractional shift; and for each operation."""
_GATE_SECONDS, _AER_SECONDS = 6e-5, 5e-10
"""For each gate, and for each amplitude under it."""
_SOLVER_SECONDS = 2e-9
"""For each field at each site, in the time that light takes to cross a site."""
_SAMPLE_SECONDS = 1e-3
_REFERENCE_SITES = 1 << 13


def require_runnable(setup: Setup) -> None:
    engine, qubits = setup.run.engine, setup.choices.grid_qubits
    if engine is None or not setup.evolves:
        return
    if (own := setup.workload) is not None:
        require_memory(own.memory_bytes, f"{qubits} grid qubits", _COUNT_INSTEAD)
    elif qubits > (most := MAX_EVOLVED_QUBITS[engine] // setup.family.dimensions):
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


def expected_seconds(setup: Setup) -> float:
    """To evolve the case and its classical reference. The sampler prices its own circuits."""
    if (own := setup.workload) is not None:
        return own.seconds
    try:
        evolution = setup.family.evolution
    except NotApplicableError:
        return 0.0  # Only the classical engine gets here without a circuit, and it has its limits.
    # A family that can step in its own way has priced its reference with that.
    own = setup.family.workload("structured")
    seconds = own.seconds if own else _solving(evolution, _REFERENCE_SITES)
    seconds += _SAMPLE_SECONDS * evolution.final_time / evolution.sample_interval
    if setup.run.engine == "classical":
        return seconds + _solving(evolution, evolution.grid.sites)
    step = evolution.step
    if setup.run.engine == "aer":
        amplitudes = 2.0**step.counts.qubits
        each = step.counts.size * (_GATE_SECONDS + _AER_SECONDS * amplitudes)
    elif step.reach is not None and _repeats_one_step(evolution):
        each = _STENCIL_SECONDS * evolution.grid.sites * 4**evolution.coin_qubits
    else:
        amplitudes = 2.0 ** (step.grid_qubits + len(step.wires))
        each = sum(
            times * (_CALL_SECONDS + amplitudes * _amplitude_seconds(leaf))
            for _, times, leaf in step.leaves()
        )
    return seconds + (setup.run.engine != "sampler") * each * evolution.steps


def _repeats_one_step(evolution: Evolution) -> bool:
    feedback = evolution.feedback
    if feedback is None:
        return True
    return not feedback.traced and feedback.step(evolution.initial_fields()) is evolution.step


def _amplitude_seconds(operation: object) -> float:
    fractional = isinstance(operation, Shift) and operation.reach is None
    return _FOURIER_SECONDS if fractional else _ARRAY_SECONDS


def _solving(evolution: Evolution, sites: int) -> float:
    crossings = evolution.final_time / evolution.time_step * sites / evolution.grid.sites
    return float(_SOLVER_SECONDS * crossings * sites * 4 ** (evolution.coin_qubits - 1))
