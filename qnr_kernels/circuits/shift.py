"""The primitive that moves amplitudes: a cyclic shift of the grid."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import fft

from qnr_kernels.arrays import Complexes, Integers
from qnr_kernels.circuits.arguments import finite, require_kind, whole
from qnr_kernels.circuits.axes import Axes, Axis, axes_of, bits_of
from qnr_kernels.circuits.methods import SHIFT_METHODS
from qnr_kernels.circuits.methods.shifts import Move
from qnr_kernels.circuits.operation import Images, Operation, Synthesis
from qnr_kernels.circuits.pricing import Decomposition
from qnr_kernels.circuits.state import State, Wire, distinct_wires


@dataclass(frozen=True)
class Shift(Operation):
    """Move every amplitude along an axis, cyclically: |x⟩ → |x + distance⟩.

    One site with a direction takes 9m − 16 CNOTs on m ≥ 3 qubits. A fraction of a site is a phase
    on each Fourier mode.

    - `axis`: an `Axis`, or the number of qubits of a grid that has only one.
    - `direction`: a wire. Where it is 0, the amplitude moves the other way.
    - `enable`: a wire. Where it is 0, the amplitude stays.
    - `distance`: in sites. It may be negative, or a fraction.
    - `decomposition`: the method. By default, the cheapest.

    >>> from qnr_kernels import Shift, Wire, run_kernel
    >>> run_kernel(Shift(2, direction=Wire("coin")), [[0, 1, 0, 0], [0, 2, 0, 0]]).real
    array([[1., 0., 0., 0.],
           [0., 0., 2., 0.]])
    """

    axis: Axis | int
    direction: Wire | None = None
    enable: Wire | None = None
    distance: float = 1
    decomposition: Decomposition = Decomposition()  # noqa: RUF009 (it is frozen)

    def __post_init__(self) -> None:
        if not isinstance(self.axis, Axis):
            whole(self.axis, "a Shift's axis, unless it is an Axis,", least=1)
        distinct_wires(self.wires, "a Shift")
        finite(self.distance, "a Shift's distance")
        require_kind(self.decomposition, Decomposition, "a decomposition")

    @property
    def wires(self) -> tuple[Wire, ...]:
        return tuple(wire for wire in (self.direction, self.enable) if wire is not None)

    @property
    def axes(self) -> Axes:
        return axes_of(self.axis)

    @property
    def reach(self) -> int | None:
        return abs(int(self.distance)) if self.distance == int(self.distance) else None

    @cached_property
    def synthesis(self) -> Synthesis:
        directed, enabled = self.direction is not None, self.enable is not None
        move = Move(self.grid_qubits, self.distance, directed, enabled)
        return SHIFT_METHODS.synthesise(move, self.decomposition)

    def apply(self, state: State) -> State:
        enabled = [] if self.enable is None else [(self.enable, 1)]
        branches = [(enabled, 1)]
        if self.direction is not None:
            branches = [([*enabled, (self.direction, bit)], 2 * bit - 1) for bit in (0, 1)]
        below = 1 << bits_of(self.axes, state.axes)[0]
        shape = (*state.amplitudes.shape[:-1], -1, 1 << self.grid_qubits, below)
        amplitudes = state.amplitudes.reshape(shape).copy()
        for values, sign in branches:
            branch = state.where(values)
            amplitudes[branch] = self._moved(amplitudes[branch], sign)
        return state.replace(amplitudes.reshape(state.amplitudes.shape))

    def inverse(self) -> Self:
        return replace(self, distance=-self.distance)

    def on_basis_states(self, indices: Integers) -> Images | None:
        if self.reach is None:
            return None
        sites = indices % (1 << self.grid_qubits)
        moved = (sites + self._senses(indices) * int(self.distance)) % (1 << self.grid_qubits)
        return Images((indices - sites + moved)[:, None], np.ones((len(indices), 1), np.complex128))

    def wave_phases(self, indices: Integers) -> Complexes:
        """The factor on the wave exp(−2πi k·site/sites), for indices that hold k and the wires."""
        cycles = (indices / (1 << self.grid_qubits) + 0.5) % 1 - 0.5
        return np.asarray(np.exp(2j * np.pi * self.distance * self._senses(indices) * cycles))

    def coarser(self, fewer: int) -> Self:
        pinned = replace(self.decomposition, method=self.synthesis.method)
        axis = Axis(self.axes[0].name, self.grid_qubits - fewer)
        return replace(self, axis=axis, decomposition=pinned)

    def _senses(self, indices: Integers) -> Integers:
        """1 where a basis state moves up, −1 where it moves down, and 0 where it stays."""
        senses, wires = np.ones_like(indices), indices >> self.grid_qubits
        if self.direction is not None:
            senses, wires = 2 * (wires & 1) - 1, wires >> 1
        return senses if self.enable is None else senses * wires

    def _moved(self, amplitudes: Complexes, sign: int) -> Complexes:
        if self.reach is not None:
            return np.roll(amplitudes, sign * int(self.distance), axis=-2)
        phases = self._phases if sign > 0 else self._phases.conj()
        # The QFT is the inverse FFT. The order matters for the sign of the Nyquist mode.
        return np.asarray(fft.fft(fft.ifft(amplitudes, axis=-2) * phases[:, None], axis=-2))

    @cached_property
    def _phases(self) -> Complexes:
        return np.asarray(np.exp(2j * np.pi * self.distance * fft.fftfreq(1 << self.grid_qubits)))
