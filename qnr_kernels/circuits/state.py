"""The array that an operation acts on, and the names of its qubits."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from qnr_kernels.arrays import Complexes, Numbers
from qnr_kernels.circuits.arguments import require_kind, several, whole
from qnr_kernels.circuits.axes import Axes, axes_of, bits_of
from qnr_kernels.errors import InputError


class Wire(NamedTuple):
    """A coin or ancilla qubit. Grid qubits have no wires: together they index the site.

    - `register`: "coin" holds the field's components. Any other holds ancillas, which start in |0⟩.
    - `bit`: its place in that register, from 0 for the lowest.

    >>> from qnr_kernels import Gate, Kernel, Wire
    >>> flagged = Kernel([Gate("cx", [Wire("coin", 1), Wire("flag")])])
    >>> [(register.name, register.size) for register in flagged.circuit().qregs]
    [('coin', 2), ('flag', 1)]
    """

    register: str
    bit: int = 0


COIN_REGISTER = "coin"


def coin_wires(count: int) -> tuple[Wire, ...]:
    return tuple(Wire(COIN_REGISTER, bit) for bit in range(count))


def distinct_wires(given: object, owner: str) -> tuple[Wire, ...]:
    """One wire or several, as a tuple."""
    wires = several(given, Wire, f"a wire of {owner}")
    for register, bit in wires:
        require_kind(register, str, "a wire's register")
        whole(bit, "a wire's bit")
    if len(set(wires)) < len(wires):
        raise InputError(f"{owner} is given one wire twice")
    return wires


@dataclass(frozen=True)
class State:
    """Amplitudes with one dimension a wire, the last wire first, and then the site.

    Flattened, that is Qiskit's little-endian order for the grid followed by `wires`.
    """

    wires: tuple[Wire, ...]
    amplitudes: Complexes
    axes: Axes

    @classmethod
    def embed(cls, wires: tuple[Wire, ...], rows: Numbers, axes: Axes = ()) -> Self:
        """The state whose first wires hold `rows`, shaped (value, site), and whose rest are |0⟩."""
        table = np.zeros((1 << len(wires), rows.shape[-1]), dtype=np.complex128)
        table[: len(rows)] = rows
        axes = axes or axes_of(rows.shape[-1].bit_length() - 1)
        return cls(wires, table.reshape((2,) * len(wires) + (-1,)), axes)

    @property
    def sites(self) -> int:
        return int(self.amplitudes.shape[-1])

    def rows(self) -> Complexes:
        """The amplitudes shaped (value of the wires, site)."""
        return self.amplitudes.reshape(-1, self.sites)

    def with_clean_work(self, qubits: int) -> Complexes:
        """The state as a vector on `qubits` qubits, the further ones in |0⟩."""
        return np.pad(self.amplitudes.ravel(), (0, (1 << qubits) - self.amplitudes.size))

    def axis(self, wire: Wire) -> int:
        return len(self.wires) - 1 - self.wires.index(wire)

    def replace(self, amplitudes: Numbers) -> Self:
        return type(self)(self.wires, amplitudes, self.axes)

    def where(self, values: Iterable[tuple[Wire, int]]) -> tuple[slice, ...]:
        """The index that picks given values of some wires, keeping every axis."""
        index = [slice(None)] * len(self.wires)
        for wire, value in values:
            index[self.axis(wire)] = slice(value, value + 1)
        return tuple(index)

    def spread(self, table: Numbers, wires: Sequence[Wire], axes: Axes = ()) -> Numbers:
        """A table over (value of `wires`, site or 1), shaped to broadcast over the amplitudes.

        Its sites are those of `axes`, if it depends on only some.
        """
        if axes and axes != self.axes:
            bits, sites = enumerate(bits_of(axes, self.axes)), np.arange(self.sites)
            own = sum((sites >> bit & 1) << place for place, bit in bits)
            table = table.reshape(1 << len(wires), -1)[:, own]
        others = len(self.wires) - len(wires)
        shaped = table.reshape((2,) * len(wires) + (1,) * others + (-1,))
        return np.moveaxis(shaped, range(len(wires)), [self.axis(w) for w in reversed(wires)])

    def transformed(self, matrix: Numbers, wires: Sequence[Wire]) -> Self:
        """The state after a little-endian matrix on `wires`, the same at every site."""
        axes = [self.axis(wire) for wire in reversed(wires)]
        moved = np.moveaxis(self.amplitudes, axes, range(len(axes)))
        product = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
        return self.replace(np.moveaxis(product, range(len(axes)), axes))
