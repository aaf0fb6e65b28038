"""The fields that only the record of an estimate fills in."""

from typing import Any

from qnr_kernels.options.base import Options


class EstimateResults(Options):
    summary: str | None = None
    """The estimate in one sentence."""
    quantum_advantage: bool | None = None
    """Whether the quantum run would beat the classical solver."""
    verdict: str | None = None
    """The sentence that says so."""
    command: str | None = None
    """The command that simulates the picked experiment without shots."""
    sampler_command: str | None = None
    """The same with its shots, if the sampler can run them."""

    reference: str | None = None
    """The judge: the `exact` frequency, the `classical` solver or a `coarser` mesh."""
    simulated_error: float | None = None
    """The relative error of the picked circuit, simulated without shots."""
    grid_error: float | None = None
    """The simulated error with exact angles, plus the reference's uncertainty."""
    loading_error: float | None = None
    """The simulated error from rounding the angles."""
    synthesis_error: float | None = None
    """The error from building rotations of T gates, estimated to first order."""
    fault_error: float | None = None
    """The error from logical faults, estimated to first order."""
    sampling_error: float | None = None
    """The error that the shots keep within."""
    confidence: float | None = None
    """The share of whole experiments for which that holds."""

    grover_iterates: int | None = None
    """In the longest circuit. Zero for plain shots."""
    linear_shots: int | None = None
    """The mean shots of a circuit by the linear response, before runs were simulated."""
    total_applications: int | None = None
    """The evolutions, forward or back, in all shots."""
    rotation_precision: float | None = None
    """To which each rotation is built."""
    t_per_rotation: int | None = None
    """The estimated T gates that this takes."""
    total_t_count: int | None = None
    """Estimated over all shots, with those of Toffoli gates and rotations."""
    total_toffoli_count: int | None = None
    """Estimated over all shots."""
    total_cycles: int | None = None
    """The estimated logical cycles of all shots, which the search lowers."""
    failure_probability: float | None = None
    """Allowed to any one shot. It sets the code distance."""

    physical_qubits: int | None = None
    """Estimated by qdk, for the longest circuit."""
    factory_qubits: int | None = None
    """Those of them that make magic states."""
    code_distance: int | None = None
    """Of the surface code."""
    runtime_seconds: float | None = None
    """Of all shots on one machine, estimated by qdk."""
    copies_seconds: dict[str, float] | None = None
    """The run time on so many copies of the machine, which share the shots."""
    frontier_qubits: list[int] | None = None
    """Of each layout that no other beats in both qubits and time."""
    frontier_seconds: list[float] | None = None
    """Their run times."""
    machines_qubits: dict[str, int] | None = None
    """For the same plan on each machine."""
    machines_seconds: dict[str, float] | None = None
    """Their run times."""
    alternatives: list[Any] | None = None
    """Where shots are lost, each scheme and protocol with its price or the reason for none."""
    classical_grid_qubits: int | None = None
    """Of the smallest grid on which the classical solver meets the accuracy."""
    classical_error: float | None = None
    """Its error there."""
    classical_seconds: float | None = None
    """Its measured time there."""

    meshes: list[Any] | None = None
    """In a break-even, both sides' cost on each mesh of N sites an axis."""
    crossings: list[Any] | None = None
    """Where each machine and each classical computer take the same time."""
    pilot_sites: int | None = None
    """N of the simulated run, on a stretched mesh, from which the shots were planned."""
    pilot_error: float | None = None
    """Its relative error in ω, against the exact one, or by a coarser mesh and the fit."""
    pilot_seconds: float | None = None
    """Its measured CPU time."""
    shots_confirmed: bool | None = None
    """Whether simulated runs bear the shots out. If not, they are the least that could do."""
    timed_sites: int | None = None
    """N of the uniform mesh on which one core was timed."""
    site_steps_a_second: dict[str, float] | None = None
    """The rate of each classical computer: one core's measured, and one GPU's published."""
    sufficient_sites: int | None = None
    """N of a stretched mesh fine enough: the pilot's, or a power of two extrapolated at order 2."""
    sufficient_seconds: float | None = None
    """One core's time on that mesh: the pilot's, or extrapolated as N⁴."""
    left_out: str | None = None
    """What the break-even does not allow for."""
