"""The schemes, grids and rounded angles that an estimate tries."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qnr_kernels.circuits.shift import Shift
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.registry import kind_of, schemes_for
from qnr_kernels.measuring.setup import readout_of, resolve
from qnr_kernels.options.case import Case

PRICED = {"price": "error-corrected"}
EXACTLY = {**PRICED, "rotation_method": "multiplexer", "preparation_method": "tree"}
"""Naming the methods saves the search for the cheapest, where only the signal is wanted."""
_ROUNDING_METHOD = "lookup"
_SIZES = range(4, 15)
_MOST_LOSSY_QUBITS, _MOST_QUBITS_WITH_FEEDBACK = 9, 7
_MORE_IF_NAMED = 2
"""Grid qubits, for a lossy scheme that is the only one searched."""

# Work is counted in spectral updates of one site, so that a search ends alike on every machine.
_MOST_WORK = 6e7
_MOST_WORK_EACH = _MOST_WORK / 5
_STAGE_OVERHEAD = 1000
_STENCIL_GAIN = 40


@dataclass(frozen=True, eq=False)
class Algorithm:
    """A scheme with one of its refinements, on a grid that is yet to be chosen."""

    case: Case
    small: Evolution
    """On a small grid, for its structure."""
    named: bool

    @property
    def lossy(self) -> bool:
        """Whether it loses shots, or reads out at each step. Its size then says little of cost."""
        return self.small.postselects or self.small.feedback is not None

    @property
    def stages(self) -> int:
        """The shifts in one step, each with its rotation."""
        return sum(isinstance(leaf, Shift) for _, _, leaf in self.small.step.leaves()) or 1

    @property
    def most_qubits(self) -> int:
        if not self.lossy:
            return _SIZES[-1]
        most = _MOST_QUBITS_WITH_FEEDBACK if self.small.feedback else _MOST_LOSSY_QUBITS
        return most + _MORE_IF_NAMED * self.named

    def work(self, qubits: int) -> float:
        step, sites = self.small.step, 1 << qubits
        laps = self.small.final_time / (self.small.grid.stop - self.small.grid.start)
        work = self.stages * laps * sites * (sites ** len(step.axes) + _STAGE_OVERHEAD)
        return float(work if step.reach is None else work / _STENCIL_GAIN)


class Configuration(NamedTuple):
    algorithm: Algorithm
    grid_qubits: int

    @property
    def case(self) -> Case:
        """With exact angles."""
        return self.algorithm.case.replace(**EXACTLY, grid_qubits=self.grid_qubits)

    @property
    def size(self) -> int:
        """Roughly the cost of a circuit: the gates of a stage and the steps each go as 2^m."""
        return self.algorithm.stages << 2 * self.grid_qubits


def algorithms(asked: Case) -> list[Algorithm]:
    """Each scheme that suits the case, or the one that is named, with each of its refinements."""
    found, refusals = list[Algorithm](), list[NotApplicableError]()
    for name, scheme in schemes_for(kind_of(asked)).items():
        for refinement in scheme.refinements if asked.scheme in (None, name) else ():
            case = asked.replace(scheme=name, **refinement)
            try:
                small = resolve(case.replace(**EXACTLY, grid_qubits=5)).evolution
            except NotApplicableError as error:
                refusals.append(error)
            else:
                found.append(Algorithm(case, small, asked.scheme is not None))
    if not found:
        raise refusals[0]
    return found


def configurations(rivals: Sequence[Algorithm]) -> Iterator[Configuration]:
    """By rising size, within the work allowed."""
    every = [
        Configuration(a, qubits) for a in rivals for qubits in _SIZES if qubits <= a.most_qubits
    ]
    spent = 0.0
    for algorithm, qubits in sorted(every, key=lambda configuration: configuration.size):
        work = 0.0 if algorithm.lossy else algorithm.work(qubits)
        if work <= _MOST_WORK_EACH and spent + work <= _MOST_WORK:
            spent += work
            yield Configuration(algorithm, qubits)


def loaded(case: Case, bits: int | None, method: str | None) -> Case:
    """With angles good to 2^−bits, or exact. `method` is the user's choice of rotation."""
    if bits is None:
        return case.replace(
            **PRICED, tolerance=0.0, rotation_method=method, preparation_method=None
        )
    return case.replace(
        **PRICED,
        tolerance=float(f"{2.0**-bits:.1e}"),
        rotation_method=method or _ROUNDING_METHOD,
        # The sampler prepares a state exactly if it sets a reference beside it.
        preparation_method="tree" if readout_of(case).gives_fields else None,
    )
