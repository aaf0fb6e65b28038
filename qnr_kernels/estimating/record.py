"""An estimate as one JSON object."""

from collections.abc import Callable
from typing import Any, Literal

from pydantic import model_serializer

from qnr_kernels.options.base import Options
from qnr_kernels.options.problem import MasterOptions, ProblemOptions
from qnr_kernels.options.space import SpaceOptions
from qnr_kernels.physics.labels import Labels
from qnr_kernels.records.estimate import EstimateResults


class Alternative(Options):
    """One scheme that loses shots, under one protocol."""

    scheme: str
    protocol: str
    grid_qubits: int
    grid_error: float | None
    postselection_probability: float | None = None
    total_shots: int | None = None
    total_t_count: int | None = None
    physical_qubits: int | None = None
    runtime_seconds: float | None = None
    reason: str | None = None
    """Why it has no price, if it has none."""


class Mesh(Options):
    """Both sides on one uniform mesh."""

    sites: int
    """N, along each axis."""
    steps: int
    """Of the longest circuit, and of the classical run. Counted."""
    logical_qubits: int
    toffoli_count: int
    """In one shot of the longest circuit. Counted by formula."""
    machines_qubits: dict[str, int]
    machines_seconds: dict[str, float]
    """Of all shots, estimated by qdk. A machine that has no layout is left out."""
    classical_seconds: dict[str, float]
    """On one core at the rate measured here, and on one GPU at a published rate."""
    memory_bytes: int


class Crossing(Options):
    """Where a machine and a classical computer take the same time. All of it is estimated."""

    machine: str
    classical: str
    sites: float
    seconds: float
    physical_qubits: int
    memory_bytes: float
    extrapolated: bool
    """Whether it lies outside the meshes on which this machine was priced."""


class Estimate(EstimateResults, SpaceOptions, MasterOptions, ProblemOptions):
    """A problem, the experiment picked for it, and its price at one size or at several.

    Its fields mean what a record's do, but `machine` describes the machine that `machine_name`
    names. What is unknown is null. The JSON leaves out what only the other kind of price has.
    """

    schema_version: int
    status: Literal["ok"]
    reason: str | None
    """Why a physical estimate is missing, if one is."""
    warnings: list[str]
    labels: Labels
    accuracy: float
    model: str
    seed: int
    readout: str
    sampling: str
    scheme: str
    price: str
    tolerance: float
    circuits: int
    total_shots: int
    machine_name: str
    machine: str | None
    versions: dict[str, str] | None
    commit: str | None
    source_digest: str | None
    input_digest: str | None
    cpu: str | None

    # At one size.
    protocol: str | None = None
    grid_qubits: int | None = None
    trotter_slices: int | None = None
    trotter_order: int | None = None
    rotation_method: str | None = None
    preparation_method: str | None = None
    gates_checked: Literal["whole", "parts", "smaller"] | None = None
    omega_real: float | None = None
    omega_imag: float | None = None
    steps: int | None = None
    shots: int | None = None
    postselection_probability: float | None = None
    logical_qubits: int | None = None
    two_qubit_gates: int | None = None
    toffoli_count: int | None = None
    rotation_count: int | None = None
    t_count: int | None = None
    circuit_seconds: float | None = None
    alternatives: list[Alternative] | None = None

    # At several.
    meshes: list[Mesh] | None = None
    crossings: list[Crossing] | None = None

    @model_serializer(mode="wrap")
    def _given_fields(self, whole: Callable[["Estimate"], dict[str, Any]]) -> dict[str, Any]:
        return {key: value for key, value in whole(self).items() if key in self.model_fields_set}

    def __repr__(self) -> str:
        return f"<{'BreakEven' if self.meshes else 'Estimate'}: {self.summary}>"

    __str__ = __repr__
