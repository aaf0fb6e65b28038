"""Loading signed real amplitudes into a register that starts in |0…0⟩."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from qnr_kernels.arrays import Integers, Numbers
from qnr_kernels.circuits.arguments import require_kind, settle
from qnr_kernels.circuits.axes import Axes, bits_of
from qnr_kernels.circuits.methods import PREPARATION_METHODS
from qnr_kernels.circuits.methods.preparations import unit_vector
from qnr_kernels.circuits.operation import Operation, Synthesis
from qnr_kernels.circuits.pricing import Decomposition
from qnr_kernels.circuits.profile import Profile, require_rows
from qnr_kernels.circuits.state import State, Wire, distinct_wires
from qnr_kernels.circuits.statevector import by_gates


@dataclass(frozen=True, eq=False)
class Preparation(Operation):
    """Load real amplitudes: |0…0⟩ → Σ a(x)|x⟩ / ‖a‖, on the profile's axes and some wires.

    Made exactly, n qubits take 2^n − n − 1 CNOTs. Any other input gets what the gates make of it.

    - `amplitudes`: the `Profile` of a, with a row for each value of `on`. It may be negative.
    - `on`: wires that are prepared together with the grid, lowest bit first.
    - `decomposition`: the method and the tolerance, which here bounds the infidelity.

    >>> from qnr_kernels import Preparation, Profile, run_kernel
    >>> run_kernel(Preparation(Profile.from_table([3, -4]))).real
    array([ 0.6, -0.8])
    """

    amplitudes: Profile
    on: tuple[Wire, ...] = ()
    decomposition: Decomposition = Decomposition()  # noqa: RUF009 (it is frozen)

    def __post_init__(self) -> None:
        settle(self, on=distinct_wires(self.on, "a Preparation"))
        require_rows(self.amplitudes, len(self.on), "a Preparation")
        require_kind(self.decomposition, Decomposition, "a decomposition")

    @property
    def wires(self) -> tuple[Wire, ...]:
        return self.on

    @property
    def axes(self) -> Axes:
        return self.amplitudes.axes

    @property
    def reach(self) -> None:
        return None

    @cached_property
    def synthesis(self) -> Synthesis:
        return PREPARATION_METHODS.synthesise(self.amplitudes, self.decomposition)

    @cached_property
    def _loaded(self) -> Numbers:
        realised = self.synthesis.realised
        return realised() if realised else unit_vector(self.amplitudes)

    def loaded_at(self, indices: Integers) -> Numbers:
        """Some amplitudes of the state that it makes, with no table if the method needs none."""
        realised_at = None if self.amplitudes.tabulable else self.synthesis.realised_at
        return realised_at(indices) if realised_at else self._loaded[indices]

    def coarser(self, fewer: int) -> Self:
        pinned = replace(self.decomposition, method=self.synthesis.method)
        return replace(self, amplitudes=self.amplitudes.coarser(fewer), decomposition=pinned)

    def apply(self, state: State) -> State:
        vacuum = state.amplitudes[state.where((wire, 0) for wire in self.on)]
        cleared = sum(1 << bit for bit in bits_of(self.axes, state.axes))
        at_origin = vacuum[..., np.arange(state.sites) & cleared == 0]
        if np.count_nonzero(at_origin) < np.count_nonzero(state.amplitudes):
            return by_gates(self.synthesis, self.axes, self.on, state)
        vacuum = vacuum[..., np.arange(state.sites) & ~cleared]
        return state.replace(np.asarray(vacuum * state.spread(self._loaded, self.on, self.axes)))
