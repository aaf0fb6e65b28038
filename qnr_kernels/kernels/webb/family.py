"""The paper's WEBB system as a family: its kernels, reference and fits."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from types import MappingProxyType

import numpy as np

from qnr_kernels.analysis.modes import ModeFit
from qnr_kernels.classical.webb import REFERENCE_QUBITS, solve_webb
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.family import Family, Observation
from qnr_kernels.kernels.webb import observation as observing
from qnr_kernels.kernels.webb.cases import BLOCK_SCHEMES, problem_of, resolved
from qnr_kernels.kernels.webb.catalogue import KERNELS
from qnr_kernels.kernels.webb.lattice import Lattice
from qnr_kernels.kernels.webb.schemes import SCHEMES, Scheme
from qnr_kernels.options.case import Case
from qnr_kernels.options.webb import WebbOptions
from qnr_kernels.physics.grid import Grid
from qnr_kernels.physics.signal import Signal, Snapshot
from qnr_kernels.physics.webb.problem import WebbProblem

_SITES_A_WIDTH = 16
_FINEST_REFERENCE = 13
_FAINT = 1e-60
"""Scales any pulse into the linear limit."""


@lru_cache(maxsize=32)
def _reference(problem: WebbProblem, qubits: int, bins_of: Grid) -> Observation:
    return observing.observe(solve_webb(problem, qubits), problem, bins_of)


def _solved(case: Case, problem: WebbProblem) -> Observation:
    """On a grid that is fine enough for the pulse, and is never that of the run which it judges."""
    widths = (problem.domain_stop - problem.domain_start) / problem.pulse_width
    wanted = math.ceil(min(math.log2(_SITES_A_WIDTH * widths), _FINEST_REFERENCE))
    qubits = max(wanted, REFERENCE_QUBITS)
    itself = case.engine == "classical" and case.grid_qubits == qubits
    return _reference(problem, qubits + itself, Lattice.of(case).grid)


def _is_linear(case: Case) -> bool:
    return case.engine != "classical" and case.scheme in ("interference", *BLOCK_SCHEMES)


def _overflow_time(solved: Observation) -> float | None:
    assert solved.bins is not None
    lost = solved.bins.times[~np.isfinite(solved.bins.fields).all(axis=(1, 2))]
    return float(lost[0]) if len(lost) else None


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
        further = observing.initial_profiles(lattice.problem) if case.spacetime else {}
        if _is_linear(case) and (time := _overflow_time(_solved(case, lattice.problem))):
            further["reason"] = (
                f"the nonlinear equations overflow by t = {time:.4g}, so this linear scheme is "
                "judged against their linear limit"
            )
        return replace(observed, monitors={**observed.monitors, **further})

    def reference(self, case: Case) -> Observation:
        problem = problem_of(case)
        solved = _solved(case, problem)
        if (time := _overflow_time(solved)) and _is_linear(case):
            solved = _solved(case, replace(problem, amplitude=_FAINT * problem.amplitude))
            solved = replace(
                solved, signal=Signal(solved.signal.times, solved.signal.values / _FAINT)
            )
            time = _overflow_time(solved)
        if time:
            raise NotApplicableError(
                f"the classical solution overflowed by t = {time:.4g}, so there is no frequency; "
                "lower --amplitude or --final-time"
            )
        return solved

    def fit(self, case: Case, observation: Observation) -> ModeFit:
        return observing.fit(case, problem_of(case), observation)

    def exact_frequency(self, case: Case) -> None:
        """By Birkhoff's theorem there is no quasinormal mode to compare with."""
