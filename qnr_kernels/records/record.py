"""The record: one flat JSON object a case. What was not measured is null."""

from collections.abc import ItemsView, KeysView, Mapping, ValuesView
from typing import TYPE_CHECKING, Any, Literal

from pydantic import ConfigDict, Field, create_model

from qnr_kernels.options.case import AllOptions
from qnr_kernels.options.circuit import ALL_TO_ALL
from qnr_kernels.options.display import as_call, as_html
from qnr_kernels.physics.labels import Labels, labels_of_first_release
from qnr_kernels.records.estimate import EstimateResults

SCHEMA_VERSION = 1

Status = Literal["ok", "skipped", "failed", "timeout"]
FAILURES = ("failed", "timeout")
_HEADLINE = (
    *("case_id", "status", "reason", "counted", "qubits", "two_qubit_gates", "gates_checked"),
    *("data_source", "omega_real", "omega_imag", "error_vs_leaver", "signal_error", "warnings"),
)


if TYPE_CHECKING:
    _NullableOptions = AllOptions
else:
    _NullableOptions = create_model(
        "Options",
        __base__=AllOptions,
        **{
            name: (field.annotation | None, field)
            for name, field in AllOptions.model_fields.items()
        },
    )


class _Results(_NullableOptions):
    schema_version: int = SCHEMA_VERSION
    """The version of the record's format."""
    case_id: str
    """The options that were not left at their default. Resuming and comparing go by it."""
    study: str | None = None
    """The name of the study that the case is from."""
    status: Status = "ok"
    """Whether the case was measured, did not apply, failed or passed its time limit."""
    reason: str | None = None
    """Why it is not ok. One that is ok can have a reason too, such as "no mode found"."""
    warnings: list[str] = Field(default_factory=list)
    """Sentences with a remedy: on the frequency, an idle option, or how an input was read."""
    doubtful: bool | None = None
    """Whether any of the warnings is that the frequency is not resolved."""
    labels: Labels | None = None
    """The names and units of the signal, time and frequency, the reference, and any caveat."""
    gates_checked: Literal["whole", "parts", "smaller"] | None = None
    """How much was run gate by gate against its intended action. Wrong gates fail a case."""
    transpiled_checked: bool | None = None
    """Whether the transpiled circuit was run against the logical one. Null if none was counted."""

    counted: Literal["transpiled", "composed", "formula"] | None = None
    """How the next five were obtained: from the transpiled circuit, its parts, or formulas."""
    qubits: int | None = None
    """The qubits of the widest circuit, with any that routing passes through."""
    depth: int | None = None
    """The longest chain of gates and measurements, summed over the circuits."""
    two_qubit_gates: int | None = None
    """Gates on two qubits, summed over the circuits."""
    two_qubit_depth: int | None = None
    """The longest chain of two-qubit gates. Null if counted by formula."""
    gate_counts: dict[str, int] | None = None
    """The number of each gate, by name."""

    logical_qubits: int | None = None
    """The qubits before transpiling, work qubits included."""
    logical_depth: int | None = None
    """The depth before transpiling, with one layer for each logical gate."""
    logical_two_qubit_gates: int | None = None
    """Two-qubit gates before transpiling, by formula."""
    toffoli_count: int | None = None
    """Toffoli gates, by formula."""
    t_count: int | None = None
    """Explicit T gates, by formula. Those inside Toffoli gates and rotations are left out."""
    rotation_count: int | None = None
    """Gates with an angle, by formula."""
    component_two_qubit_gates: dict[str, int] | None = None
    """The logical two-qubit gates of each component."""
    component_methods: dict[str, str] | None = None
    """The method picked for each component."""
    angle_error: float | None = None
    """The largest error of any rotation's angle."""
    preparation_infidelity: float | None = None
    """The largest infidelity of any state preparation."""
    preparation_probability: float | None = None
    """In 3+1, the chance that the pulse's preparation succeeds, by formula."""
    circuit_drawing: str | None = None
    """A small circuit as text, with --drawing."""
    steps: int | None = None
    """The time steps of the evolution."""
    shortened_from_steps: int | None = None
    """The steps of the whole evolution, if a sampler run stopped before its end."""
    circuits: int | None = None
    """The distinct circuits that the case needs."""
    total_shots: int | None = None
    """The shots of all circuits together."""
    total_two_qubit_gates: int | None = None
    """Over every shot of every circuit."""
    coherent: bool | None = None
    """False if the state is read out and prepared again at each step."""

    build_seconds: float | None = None
    """Measured time to build the circuit, less any that the process has cached."""
    transpile_seconds: float | None = None
    """Measured time to transpile. Under 0.2 s, it is the median of three runs."""
    simulate_seconds: float | None = None
    """Measured time to simulate. Under 0.2 s, it is the median of three runs."""
    warm_up_seconds: float | None = None
    """Measured time to load libraries and compile, which the other times leave out."""
    transpile_seconds_spread: float | None = None
    """The range of the three times to transpile."""
    simulate_seconds_spread: float | None = None
    """The range of the three times to simulate."""
    peak_memory_bytes: int | None = None
    """The measured peak of the whole process."""
    case_memory_bytes: int | None = None
    """The measured rise of the process's memory during the case."""

    circuit_seconds: float | None = None
    """The duration of the longest circuit, estimated from the device's calibration."""
    qpu_seconds_estimated: float | None = None
    """What IBM would charge for every shot, by its formula."""
    qpu_seconds_measured: float | None = None
    """What IBM charged. It comes from IBM alone."""
    fidelity_estimated: float | None = None
    """The chance that no error spoils a shot, estimated from the calibration."""
    postselection_probability: float | None = None
    """The simulated share of shots kept. Null if too small for a float."""
    postselection_log10: float | None = None
    """The logarithm of that share, which holds it however small it is."""
    step_postselection_probability: float | None = None
    """The share kept in one step, as a geometric mean over the steps."""

    data_source: Literal["ideal", "noise-model", "device", "classical"] | None = None
    """Where the signal came from."""
    trajectories_used: int | None = None
    """The noise histories behind noise-model data. Null if their distribution was exact."""
    job_ids: list[str] | None = None
    """The jobs of a run by qnr hardware."""
    omega_real: float | None = None
    """The real part of the frequency fitted to the counted circuit's signal."""
    omega_imag: float | None = None
    """Its imaginary part, which is negative if the mode decays."""
    raw_omega_real: float | None = None
    """The real part before the echo's correction."""
    raw_omega_imag: float | None = None
    """The imaginary part before the echo's correction."""
    omega_uncertainty: float | None = None
    """The 68% radius of the fit and any shots. It leaves out the grid's error."""
    overtones_real: list[float] | None = None
    """The real parts of the overtones, from the first."""
    overtones_imag: list[float] | None = None
    """Their imaginary parts."""
    overtones_uncertainty: list[float] | None = None
    """Their 68% radii."""
    leaver_real: float | None = None
    """The real part of the exact frequency: Leaver's, or a closed form. Null if unknown."""
    leaver_imag: float | None = None
    """Its imaginary part."""
    classical_omega_real: float | None = None
    """The real part of the frequency fitted to the classical solver's signal."""
    classical_omega_imag: float | None = None
    """Its imaginary part."""
    error_vs_leaver: float | None = None
    """The distance from the exact frequency, as a share of its size."""
    error_vs_classical: float | None = None
    """The distance from the classical solver's frequency, as a share of its size."""
    real_error_vs_leaver: float | None = None
    """The error of the real part, as a share of the exact real part."""
    imag_error_vs_leaver: float | None = None
    """The error of the imaginary part, as a share of the exact imaginary part."""
    real_error_vs_classical: float | None = None
    """The error of the real part, as a share of the classical one."""
    imag_error_vs_classical: float | None = None
    """The error of the imaginary part, as a share of the classical one."""
    signal_error: float | None = None
    """The relative L2 distance from the classical solver's signal."""
    observed_order: float | None = None
    """With --richardson, the order of convergence over this grid and two coarser ones."""
    richardson_real: float | None = None
    """The real part of the frequency extrapolated from those grids."""
    richardson_imag: float | None = None
    """Its imaginary part."""
    richardson_error_vs_leaver: float | None = None
    """The error of the extrapolated frequency."""

    signal_times: list[float] | None = None
    """The times of at most 256 samples of the signal. --signal writes them all."""
    signal_real: list[float] | None = None
    """The signal's real part at those times, to 6 digits."""
    signal_imag: list[float] | None = None
    """Its imaginary part, if it is complex."""
    classical_times: list[float] | None = None
    """The times of at most 256 samples of the classical solver's signal."""
    classical_real: list[float] | None = None
    """Its real part at those times."""
    classical_imag: list[float] | None = None
    """Its imaginary part, if it is complex."""
    spacetime_times: list[float] | None = None
    """With --spacetime, the times of a coarse diagram of the wave."""
    spacetime_positions: list[float] | None = None
    """The positions of that diagram."""
    spacetime_values: list[list[float]] | None = None
    """The wave, by time and then by position."""
    slice_times: list[float] | None = None
    """In 3+1, when the wave is shown on a plane through the holes."""
    slice_x: list[float] | None = None
    """Positions across that plane."""
    slice_y: list[float] | None = None
    """Positions up that plane."""
    slice_values: list[list[list[float]]] | None = None
    """The wave there: by time, then by `slice_y`, then by `slice_x`."""
    slice_axes: list[str] | None = None
    """The names of the plane's two coordinates."""
    slice_holes: list[list[float]] | None = None
    """Each hole's two coordinates there, and the radius inside which the wave is absorbed."""
    profile_positions: list[float] | None = None
    """For WEBB with --spacetime, the positions of the next two."""
    initial_fields: dict[str, list[float]] | None = None
    """Each field at the start."""
    lapse_profile: list[float] | None = None
    """The lapse."""
    state_probabilities: list[float] | None = None
    """For a sampled preparation on up to 10 qubits, the chance of each outcome."""
    state_shot_shares: list[float] | None = None
    """The share of the shots that gave each outcome."""
    constraint_times: list[float] | None = None
    """For WEBB, the times at which the constraints were evaluated."""
    momentum_constraint: list[float] | None = None
    """The root mean square violation of the momentum constraint."""
    energy_constraint: list[float] | None = None
    """The root mean square violation of the energy constraint."""

    versions: dict[str, str] | None = None
    """The versions of Python and of the libraries that can change a figure."""
    commit: str | None = None
    """The git commit of this package, if it is known."""
    source_digest: str | None = None
    """A digest of this package's source."""
    input_digest: str | None = None
    """A digest of the case's own inputs, such as its potential and plugin."""
    calibration_date: str | None = None
    """The date of the device's calibration."""
    cpu: str | None = None
    """The processor's model."""


class Record(EstimateResults, _Results):
    """A case's options, with defaults filled in and null where one does not apply, and results.

    Its fields are attributes, and can also be read as those of a dictionary.

    >>> from qnr_kernels import Case, measure
    >>> record = measure(Case(kernel="advection", grid_qubits=8, target=None))
    >>> record.two_qubit_gates, record["counted"], record.omega_real
    (56, 'formula', None)
    """

    # Fields that a later release adds are carried along.
    model_config = ConfigDict(extra="allow")

    target: str | None = ALL_TO_ALL
    """What the circuit is compiled for. A backend of your own is named as name@digest."""
    machine_description: str | None = None
    """The error rate and the times of an estimate's machine."""

    @property
    def described(self) -> Labels:
        """Its labels, which a record of the first release does not hold."""
        return self.labels or labels_of_first_release(self.model, self.scheme)

    def __repr__(self) -> str:
        return as_call("Record", self._headline()).removesuffix(")") + ", …)"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        shown = self._headline()
        rest = {name: value for name, value in self if name not in shown and value is not None}
        return as_html("Record", shown, rest)

    def _headline(self) -> dict[str, object]:
        return {name: self[name] for name in _HEADLINE if self[name] not in (None, [])}

    def _fields(self) -> dict[str, Any]:
        return vars(self) | self.model_extra if self.model_extra else vars(self)

    def __getitem__(self, name: str) -> Any:
        declared = self.__dict__
        return declared[name] if name in declared else (self.model_extra or {})[name]

    def __contains__(self, name: object) -> bool:
        return name in self._fields()

    def __len__(self) -> int:
        return len(self._fields())

    def get(self, name: str, default: Any = None) -> Any:
        return self._fields().get(name, default)

    def keys(self) -> KeysView[str]:
        return self._fields().keys()

    def values(self) -> ValuesView[Any]:
        return self._fields().values()

    def items(self) -> ItemsView[str, Any]:
        return self._fields().items()


# pandas makes a row of a Mapping. Iterating a record gives (name, value), as for any model.
Mapping.register(Record)
