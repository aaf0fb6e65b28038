"""The reflection about |0…0⟩, of which Grover's iterate and Szegedy's walk are made."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from qnr_kernels.arrays import Integers
from qnr_kernels.circuits.axes import bits_of
from qnr_kernels.circuits.gate import OnQubits
from qnr_kernels.circuits.operation import Images, Synthesis
from qnr_kernels.circuits.state import State
from qnr_kernels.circuits.steps import Step, synthesis_of, undone
from qnr_kernels.errors import InputError


class Reflection(OnQubits):
    """2|0…0⟩⟨0…0| − 1 on some axes and wires: n − 2 ANDs for n qubits."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (self.grid or self.on):
            raise InputError("a Reflection needs an axis or a wire")

    @cached_property
    def synthesis(self) -> Synthesis:
        size = self.grid_qubits + len(self.on)
        if size == 1:
            return synthesis_of([("z", (0,))], 1)
        flags = [0, *range(size, 2 * size - 2)]
        steps: list[Step] = [("x", (qubit,)) for qubit in range(size)]
        steps += [("and", (flags[k - 1], k, flags[k])) for k in range(1, size - 1)]
        steps += [("cz", (flags[-1], size - 1)), *undone(steps)]
        edges = tuple(1 << bit for bit in range(size))
        return replace(synthesis_of(steps, 2 * size - 2, math.pi), edges=(0, *edges))

    def apply(self, state: State) -> State:
        mask = sum(1 << bit for bit in bits_of(self.axes, state.axes))
        zeros = (*state.where((wire, 0) for wire in self.on), np.arange(state.sites) & mask == 0)
        amplitudes = -state.amplitudes
        amplitudes[zeros] = state.amplitudes[zeros]
        return state.replace(amplitudes)

    def on_basis_states(self, indices: Integers) -> Images:
        return Images(indices[:, None], np.where(indices == 0, 1 + 0j, -1)[:, None])

    def inverse(self) -> Self:
        return self
