"""The primitive that depends on the site: a rotation whose angle the grid selects."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from qnr_kernels.arrays import Integers, Numbers
from qnr_kernels.circuits.arguments import require_kind, settle
from qnr_kernels.circuits.axes import Axes
from qnr_kernels.circuits.counts import INVERSES
from qnr_kernels.circuits.gate import Gate
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.methods import ROTATION_METHODS
from qnr_kernels.circuits.methods.corrected.computed import is_radial
from qnr_kernels.circuits.operation import Images, Operation, Synthesis
from qnr_kernels.circuits.pricing import Decomposition
from qnr_kernels.circuits.profile import Profile, require_rows
from qnr_kernels.circuits.state import State, Wire, distinct_wires
from qnr_kernels.errors import InputError

_MOST_TABULATED_QUBITS = 18
_TO_Z = {"X": "h", "Y": "sx"}
_SIGNS_AFTER_FLIP = {"Y": np.array([-1j, 1j]), "Z": np.array([1, -1])}


@dataclass(frozen=True, eq=False)
class Multiplexer(Operation):
    """A rotation that depends on the site: |x⟩|ψ⟩ → |x⟩ exp(−iθ(x)P/2)|ψ⟩, for a Pauli string P.

    Made exactly, one target takes 2^k CNOTs for k grid and select qubits. With a tolerance, a
    smooth θ takes far fewer.

    - `paulis`: one of X, Y and Z for each target, so "Y" is a multiplexed RY.
    - `targets`: the wire or wires that are rotated.
    - `angles`: the `Profile` of θ in radians, with a row for each value of `selects`.
    - `selects`: wires that choose θ together with the site, lowest bit first.
    - `decomposition`: the method and the tolerance. By default, the cheapest exact method.
    - `backward`: whether it is the inverse of that rotation's circuit, as `inverse()` gives.

    >>> import numpy as np
    >>> from qnr_kernels import Multiplexer, Profile, Wire, run_kernel
    >>> turn = Multiplexer("Y", Wire("coin"), Profile(lambda site: np.pi * site, 1))
    >>> run_kernel(turn, [[1, 1], [0, 0]]).real.round(6)
    array([[1., 0.],
           [0., 1.]])
    """

    paulis: str
    targets: tuple[Wire, ...]
    angles: Profile
    selects: tuple[Wire, ...] = ()
    decomposition: Decomposition = Decomposition()  # noqa: RUF009 (it is frozen)
    backward: bool = False

    def __post_init__(self) -> None:
        owner = "a Multiplexer"
        targets, selects = (distinct_wires(on, owner) for on in (self.targets, self.selects))
        settle(self, targets=targets, selects=selects)
        distinct_wires(self.wires, owner)
        letters = self.paulis if isinstance(self.paulis, str) else ""
        if not letters or letters.strip("XYZ") or len(letters) != len(targets):
            raise InputError(
                f"{owner} takes one of X, Y and Z for each target, and is given {self.paulis!r} "
                f"for {len(targets)}"
            )
        require_rows(self.angles, len(selects), owner)
        require_kind(self.decomposition, Decomposition, "a decomposition")

    @property
    def wires(self) -> tuple[Wire, ...]:
        return self.selects + self.targets

    @property
    def axes(self) -> Axes:
        return self.angles.axes

    def inverse(self) -> Self:
        # An approximation of −θ need not be minus that of θ.
        if self.decomposition.tolerance:
            return replace(self, backward=not self.backward)
        return replace(self, angles=self.angles.scaled(-1))

    @cached_property
    def _rotation(self) -> Synthesis:
        return ROTATION_METHODS.synthesise(self.angles, self.decomposition)

    @cached_property
    def synthesis(self) -> Synthesis:
        """A method's Z rotation of the first target, between the gates that turn P into that Z."""
        rotation = self._rotation
        if self.backward:
            whole, some = rotation.realised, rotation.realised_at
            rotation = replace(
                rotation.inverse(),
                realised=(lambda: self._directed(whole())) if whole else None,
                realised_at=(lambda entries: self._directed(some(entries))) if some else None,
            )
        first_target = self.angles.qubits
        first_work = first_target + len(self.targets)
        width = rotation.counts.qubits + len(self.targets) - 1
        rotated = [*range(first_target + 1), *range(first_work, width)]
        # Gate by gate, for a kernel would claim every lower qubit of the coin too.
        enter, leave = (
            [
                (gate.synthesis, [self.grid_qubits + self.wires.index(w) for w in gate.wires])
                for gate in side.operations
            ]
            for side in self._frame
        )
        joined = Synthesis.joined(width, [*enter, (rotation, rotated), *leave])
        edges = rotation.edges or self.angles.supported_entries
        return replace(
            rotation, counts=joined.counts, build=joined.build, undo=joined.undo, edges=edges
        )

    @cached_property
    def _frame(self) -> tuple[Kernel, Kernel]:
        letters = zip(self.paulis, self.targets, strict=True)
        gates = [Gate(_TO_Z[axis], (wire,)) for axis, wire in letters if axis != "Z"]
        gates += [Gate("cx", (wire, self.targets[0])) for wire in self.targets[1:]]
        undone = [Gate(INVERSES.get(gate.name, gate.name), gate.on) for gate in reversed(gates)]
        return Kernel(tuple(gates)), Kernel(tuple(undone))

    @cached_property
    def _loaded(self) -> Numbers:
        # An exact rotation need not be synthesised, which matters when one is made for each step.
        realised = self._rotation.realised if self.decomposition.tolerance else None
        return self._directed(realised() if realised else self.angles.table)

    def _directed(self, loaded: Numbers) -> Numbers:
        if not self.backward:
            return loaded
        return -loaded if loaded.ndim == 1 else loaded.conj().swapaxes(1, 2)

    @cached_property
    def _cosine_and_sine(self) -> tuple[Numbers, Numbers]:
        return np.cos(self._loaded / 2), -1j * np.sin(self._loaded / 2)

    def apply(self, state: State) -> State:
        if self._loaded.ndim > 1:
            return self._apply_matrices(state)
        cosine, sine = (self._spread(state, part) for part in self._cosine_and_sine)
        flipped = state.amplitudes
        for axis, wire in zip(self.paulis, self.targets, strict=True):
            if axis != "Z":
                flipped = np.flip(flipped, state.axis(wire))
            if axis != "X":
                sine = sine * state.spread(_SIGNS_AFTER_FLIP[axis], (wire,))
        return state.replace(cosine * state.amplitudes + sine * flipped)

    def on_basis_states(self, indices: Integers) -> Images | None:
        values = (indices >> self.angles.qubits).astype(np.int64)
        entries = indices & (1 << self.angles.qubits) - 1
        direct = self.angles.qubits > _MOST_TABULATED_QUBITS and self._rotation.realised_at
        if self.angles.tabulable and not direct:
            loaded = self._loaded[entries]
        elif self._rotation.realised_at:
            loaded = self._directed(self._rotation.realised_at(entries))
        elif self._rotation.realised:
            return None
        else:
            loaded = self._directed(self.angles.entries(entries))
        if loaded.ndim == 1:
            loaded = np.exp(0.5j * np.outer(loaded, [-1, 1]))[:, :, None] * np.eye(2)
        size = 1 << len(self.targets)
        frame = self._frame[0].apply(State.embed(self.targets, np.eye(size))).rows()
        turned = np.einsum("nab,hbn->nha", loaded, frame[:, values].reshape(size // 2, 2, -1))
        outputs = entries[:, None] + (np.arange(size, dtype=indices.dtype) << self.angles.qubits)
        return Images(outputs, turned.reshape(-1, size) @ frame.conj())

    def coarser(self, fewer: int) -> Self | None:
        if self.synthesis.method == "arithmetic" and is_radial(self.angles):
            return None  # Samples of it are no function of distances.
        pinned = replace(self.decomposition, method=self.synthesis.method)
        return replace(self, angles=self.angles.coarser(fewer), decomposition=pinned)

    def _spread(self, state: State, table: Numbers) -> Numbers:
        return state.spread(table, self.selects, self.axes)

    def _apply_matrices(self, state: State) -> State:
        """For a method whose error tilts the axis: it realises a 2×2 matrix in place of each RZ."""
        enter, leave = self._frame
        state = enter.apply(state)
        zero, one = (state.amplitudes[state.where([(self.targets[0], bit)])] for bit in (0, 1))
        rows = [
            self._spread(state, self._loaded[:, row, 0]) * zero
            + self._spread(state, self._loaded[:, row, 1]) * one
            for row in (0, 1)
        ]
        return leave.apply(state.replace(np.concatenate(rows, state.axis(self.targets[0]))))
