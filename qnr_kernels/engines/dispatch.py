"""From a case to the stream of snapshots that its engine gives."""

from collections.abc import Iterator

from qnr_kernels.engines.sampler.settings import refuse_sampling_options, with_sampling_defaults
from qnr_kernels.engines.structured import StructuredSimulator
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.registry import family_of
from qnr_kernels.options.case import Case
from qnr_kernels.physics.signal import Snapshot

MAX_EVOLVED_QUBITS = {"structured": 20, "classical": 18, "aer": 12, "sampler": 12}
MAX_STEPS = 10_000_000


def check_size(case: Case) -> None:
    """Refuse a grid that the case's engine could not finish."""
    limit = MAX_EVOLVED_QUBITS.get(case.engine or "")
    if limit is not None and case.grid_qubits > limit:
        raise NotApplicableError(
            f"{case.grid_qubits} grid qubits is past the {case.engine} engine's limit of {limit}; "
            "qnr cost counts larger circuits without running them"
        )


def with_engine_defaults(case: Case) -> Case:
    """A resolved case with the sampler's options filled in, or refused if another engine runs."""
    if case.engine != "sampler":
        refuse_sampling_options(case)
        return case
    return with_sampling_defaults(case, family_of(case).evolution(case))


def snapshots(case: Case) -> Iterator[Snapshot]:
    """Evolve a resolved case without shots or noise."""
    family = family_of(case)
    if case.engine == "classical":
        return family.solve(case)
    evolution = family.evolution(case)
    _check_steps(evolution)
    if case.engine == "aer":
        from qnr_kernels.engines.aer import AerCircuitSimulator

        return AerCircuitSimulator().evolve(evolution)
    return StructuredSimulator().evolve(evolution)


def _check_steps(evolution: Evolution) -> None:
    if evolution.steps > MAX_STEPS:
        raise NotApplicableError(
            f"this evolution has {evolution.steps:,} steps, past the limit of {MAX_STEPS:,}; "
            "use an earlier --final-time or fewer grid qubits"
        )
