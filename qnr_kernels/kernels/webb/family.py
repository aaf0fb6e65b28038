"""The paper's WEBB system as a family: its kernels, reference and fits."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from types import MappingProxyType

from qnr_kernels.analysis.modes import ModeFit
from qnr_kernels.classical.webb import REFERENCE_QUBITS, solve_webb
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.family import Family, Observation
from qnr_kernels.kernels.webb import observation as observing
from qnr_kernels.kernels.webb.cases import problem_of, resolved
from qnr_kernels.kernels.webb.catalogue import KERNELS
from qnr_kernels.kernels.webb.lattice import Lattice
from qnr_kernels.kernels.webb.schemes import SCHEMES, Scheme
from qnr_kernels.options.case import Case
from qnr_kernels.options.webb import WebbOptions
from qnr_kernels.physics.grid import Grid
from qnr_kernels.physics.signal import Snapshot
from qnr_kernels.physics.webb.problem import WebbProblem

_SITES_A_WIDTH = 16
_FINEST_REFERENCE = 13


@lru_cache(maxsize=32)
def _reference(problem: WebbProblem, qubits: int, bins_of: Grid) -> Observation:
    return observing.observe(solve_webb(problem, qubits), problem, bins_of)


class WebbFamily(Family):
    """Einstein's equations in spherical symmetry, on a frozen Schwarzschild geometry."""

    models = MappingProxyType({"webb": "the paper's four fields; its modes are not a black hole's"})
    schemes = MappingProxyType(SCHEMES)
    kernels = MappingProxyType(KERNELS)
    options = frozenset(WebbOptions.model_fields)

    def resolve(self, case: Case) -> Case:
        return resolved(case)

    def evolution(self, case: Case) -> Evolution:
        return Scheme(Lattice.of(case)).evolution()

    def solve(self, case: Case) -> Iterator[Snapshot]:
        return solve_webb(problem_of(case), case.grid_qubits)

    def observe(self, case: Case, snapshots: Iterable[Snapshot]) -> Observation:
        lattice = Lattice.of(case)
        observed = observing.observe(snapshots, lattice.problem, lattice.grid)
        profiles = observing.initial_profiles(lattice.problem) if case.spacetime else {}
        return replace(observed, monitors={**observed.monitors, **profiles})

    def reference(self, case: Case) -> Observation:
        """Fine enough for the pulse, and never the very run that it judges."""
        lattice = Lattice.of(case)
        problem = lattice.problem
        widths = (problem.domain_stop - problem.domain_start) / problem.pulse_width
        wanted = math.ceil(min(math.log2(_SITES_A_WIDTH * widths), _FINEST_REFERENCE))
        qubits = max(wanted, REFERENCE_QUBITS)
        itself = case.engine == "classical" and case.grid_qubits == qubits
        return _reference(problem, qubits + itself, lattice.grid)

    def fit(self, case: Case, observation: Observation) -> ModeFit:
        return observing.fit(case, problem_of(case), observation)

    def exact_frequency(self, case: Case) -> None:
        """By Birkhoff's theorem there is no quasinormal mode to compare with."""
