"""Loading signed real amplitudes into a register that starts in |0…0⟩."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qnr_kernels.arrays import Numbers
from qnr_kernels.circuits.methods import PREPARATION_METHODS
from qnr_kernels.circuits.methods.preparations import unit_vector
from qnr_kernels.circuits.operation import Decomposition, Operation, Synthesis
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.state import State, Wire


@dataclass(frozen=True, eq=False)
class Preparation(Operation):
    """Take the grid and the wires `on` from |0…0⟩ to `amplitudes`, normalised.

    The tolerance bounds the infidelity. On any other input the action is not defined.
    """

    amplitudes: Profile
    on: tuple[Wire, ...] = ()
    decomposition: Decomposition = Decomposition()  # noqa: RUF009 (it is frozen)

    @property
    def wires(self) -> tuple[Wire, ...]:
        return self.on

    @property
    def grid_qubits(self) -> int:
        return self.amplitudes.grid_qubits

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

    def apply(self, state: State) -> State:
        vacuum = state.amplitudes[state.where((wire, 0) for wire in self.on)][..., :1]
        return state.replace(np.asarray(vacuum * state.spread(self._loaded, self.on)))
