"""The schemes, grids and rounded angles that an estimate tries."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from qnr_kernels.circuits.shift import Shift
from qnr_kernels.errors import InputError, NotApplicableError
from qnr_kernels.kernels.registry import kind_of, schemes_for
from qnr_kernels.measuring.setup import Setup, readout_of, resolve
from qnr_kernels.options.case import Case

BY_T_GATES = {"price": "error-corrected"}
EXACT_ANGLES = {**BY_T_GATES, "rotation_method": "multiplexer", "preparation_method": "tree"}
"""Naming the methods saves the search for the cheapest, where only the signal is wanted."""
_ROUNDING_METHOD = "lookup"
_SIZES = range(4, 15)
"""Grid qubits."""
_MOST_LOSSY_QUBITS, _MOST_QUBITS_WITH_FEEDBACK = 9, 7
_MORE_IF_NAMED = 2
"""Grid qubits, for a lossy scheme that is the only one searched."""

# A simulation's work is counted in spectral updates of one site, and not in seconds, so that a
# search ends alike on every computer.
_MOST_WORK = 6e7
_MOST_WORK_EACH = _MOST_WORK / 5
_STAGE_OVERHEAD = 1000
_STENCIL_GAIN = 40

Option = TypeVar("Option")
Made = TypeVar("Made")


def unrefused(
    make: Callable[[Option], Made],
    options: Iterable[Option],
    refusal: type[InputError] = NotApplicableError,
) -> list[Made]:
    """What is made of each option that is not refused. If all are, the first refusal is raised."""
    made, refusals = [], []
    for option in options:
        try:
            made.append(make(option))
        except refusal as error:
            refusals.append(error)
    if not made:
        raise refusals[0]
    return made


@dataclass(frozen=True, eq=False)
class Algorithm:
    """A scheme with one of its refinements, on a grid that is yet to be chosen."""

    case: Case
    small: Setup
    """On a small grid, for its structure."""
    named: bool
    """Whether the user asked for this scheme."""

    @property
    def lossy(self) -> bool:
        """Whether it loses shots, or reads out at each step. Its size then says little of cost."""
        return self.small.evolution.postselects or self.small.evolution.feedback is not None

    @property
    def stages(self) -> int:
        """The shifts in one step, each with its rotation."""
        leaves = self.small.evolution.step.leaves()
        return sum(isinstance(leaf, Shift) for _, _, leaf in leaves) or 1

    @property
    def most_qubits(self) -> int:
        if not self.lossy:
            return _SIZES[-1]
        most = _MOST_QUBITS_WITH_FEEDBACK if self.small.evolution.feedback else _MOST_LOSSY_QUBITS
        return most + _MORE_IF_NAMED * self.named

    def simulation_work(self, qubits: int) -> float:
        evolution, sites = self.small.evolution, 1 << qubits
        step, laps = (
            evolution.step,
            evolution.final_time / (evolution.grid.stop - evolution.grid.start),
        )
        work = self.stages * laps * sites * (sites ** len(step.axes) + _STAGE_OVERHEAD)
        return float(work if step.reach is None else work / _STENCIL_GAIN)


class Configuration(NamedTuple):
    algorithm: Algorithm
    grid_qubits: int

    @property
    def case(self) -> Case:
        """With exact angles."""
        return self.algorithm.case.replace(**EXACT_ANGLES, grid_qubits=self.grid_qubits)

    @property
    def size(self) -> int:
        """Roughly the cost of a circuit: the gates of a stage and the steps each go as 2^m."""
        return self.algorithm.stages << 2 * self.grid_qubits


def algorithms(asked: Case) -> list[Algorithm]:
    """Each scheme that suits the case, or the one that is named, with each of its refinements."""

    def algorithm(case: Case) -> Algorithm:
        small = resolve(case.replace(**EXACT_ANGLES, grid_qubits=5))
        _ = small.evolution  # The scheme and the readout may refuse each other.
        return Algorithm(case, small, asked.scheme is not None)

    cases = (
        asked.replace(scheme=name, **refinement)
        for name, scheme in schemes_for(kind_of(asked)).items()
        if asked.scheme in (None, name)
        for refinement in scheme.refinements
    )
    return unrefused(algorithm, cases)


def configurations(rivals: Sequence[Algorithm]) -> Iterator[Configuration]:
    """By rising size, within the work allowed."""
    every = [
        Configuration(a, qubits) for a in rivals for qubits in _SIZES if qubits <= a.most_qubits
    ]
    spent = 0.0
    for algorithm, qubits in sorted(every, key=lambda configuration: configuration.size):
        work = 0.0 if algorithm.lossy else algorithm.simulation_work(qubits)
        if work <= _MOST_WORK_EACH and spent + work <= _MOST_WORK:
            spent += work
            yield Configuration(algorithm, qubits)


def with_rounding(case: Case, bits: int | None, method: str | None) -> Case:
    """With angles good to 2^−bits, or exact. `method` is the user's choice of rotation."""
    if bits is None:
        return case.replace(
            **BY_T_GATES, tolerance=0.0, rotation_method=method, preparation_method=None
        )
    return case.replace(
        **BY_T_GATES,
        tolerance=float(f"{2.0**-bits:.1e}"),
        rotation_method=method or _ROUNDING_METHOD,
        # The sampler prepares a state exactly if it sets a reference beside it.
        preparation_method="tree" if readout_of(case).gives_fields else None,
    )
