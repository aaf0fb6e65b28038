"""A function of the site, evaluated only when someone needs its values."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from qnr_kernels.arrays import Integers, Reals, integers
from qnr_kernels.circuits.arguments import require_kind, whole
from qnr_kernels.circuits.axes import Axes, Axis, GridLike, axes_of, indices_of
from qnr_kernels.errors import InputError, NotApplicableError
from qnr_kernels.physics.space.radial import Radial

MAX_TABLE_QUBITS = 22


@dataclass(frozen=True, eq=False)
class Profile:
    """A real function of the site: a `Multiplexer`'s angles, or a `Preparation`'s amplitudes.

    Counting gates never tabulates it, so it works on grids too large for memory.

    - `function`: from an array of indices for each axis to values shaped (site,) or (row, site).
    - `grid`: an `Axis` or several, or the number of qubits of a grid that has only one.
    - `select_qubits`: further qubits that the values depend on. There is a row for each value.
    - `support`: the only sites with values other than 0, where those are few.

    >>> from qnr_kernels import Axis, Profile
    >>> Profile(lambda x, y: x + 10.0 * y, [Axis("x", 1), Axis("y", 1)]).table
    array([ 0.,  1., 10., 11.])
    """

    function: Callable[..., Reals]
    grid: GridLike
    select_qubits: int = 0
    support: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError("a Profile takes a function; for an array use Profile.from_table")
        whole(self.select_qubits, "select_qubits")
        sites = 1 << self.grid_qubits
        if any(whole(site, "a site of the support") >= sites for site in self.support or ()):
            raise InputError(f"a profile's support should lie among its {sites} sites")

    @classmethod
    def from_table(cls, values: Reals, axes: GridLike = ()) -> Self:
        """The profile of given values, shaped (site,) or (row, site)."""
        rows = np.atleast_2d(values)
        select_qubits, grid_qubits = (max(size.bit_length() - 1, 0) for size in rows.shape[:2])
        axes = axes_of(axes) or axes_of(grid_qubits)
        if rows.shape != (1 << select_qubits, 1 << sum(axis.qubits for axis in axes)):
            raise InputError(
                f"a table is shaped (site,) or (row, site), in powers of two that suit its axes, "
                f"and not {np.shape(values)}"
            )
        table = rows.reshape(len(rows), *([axis.sites for axis in reversed(axes)] or [1]))
        return cls(lambda *indices: table[:, *reversed(indices)], axes, select_qubits)

    @property
    def axes(self) -> Axes:
        return axes_of(self.grid)

    @property
    def grid_qubits(self) -> int:
        return sum(axis.qubits for axis in self.axes)

    @property
    def qubits(self) -> int:
        return self.grid_qubits + self.select_qubits

    @property
    def tabulable(self) -> bool:
        return self.grid_qubits <= MAX_TABLE_QUBITS

    @property
    def supported_entries(self) -> tuple[int, ...]:
        """The table's indices at the sites of `support`."""
        rows = range(0, 1 << self.qubits, 1 << self.grid_qubits)
        return tuple(row + site for site in self.support or () for row in rows)

    def at(self, sites: Integers) -> Reals:
        """The values at some sites, shaped (row, site)."""
        values = np.asarray(self.function(*indices_of(sites, self.axes)))
        if np.iscomplexobj(values):
            raise InputError("a profile holds a value that is not a finite real number")
        shape = (1 << self.select_qubits, len(sites))
        if values.ndim == 0:
            return np.full(shape, values)
        transposed = min(shape) > 1 and values.ndim > 1 and values.shape[-1] != len(sites)
        if transposed or values.size != shape[0] * shape[1]:
            raise InputError(
                f"a profile's function should give values shaped {shape} for {len(sites)} sites, "
                f"and not {values.shape}"
            )
        return values.reshape(shape)

    def entries(self, indices: Integers) -> Reals:
        """What the table holds at indices of any shape, even if it is too large to be made."""
        if self.tabulable:
            return self.table[indices]
        flat, bits = integers(indices.ravel(), self.qubits), self.grid_qubits
        rows, sites = integers(flat >> bits, self.select_qubits), flat & (1 << bits) - 1
        return self.at(sites)[rows, np.arange(len(sites))].reshape(indices.shape)

    @cached_property
    def table(self) -> Reals:
        """Every value, at index row · 2^grid_qubits + site."""
        if not self.tabulable:
            raise NotApplicableError(
                f"this needs a value at every site, and {self.grid_qubits} grid qubits is past "
                f"the limit of {MAX_TABLE_QUBITS} for that"
            )
        return self.at(np.arange(1 << self.grid_qubits)).ravel()

    def scaled(self, factor: float) -> Self:
        if isinstance(radial := self.function, Radial):
            outer = replace(radial, outer=lambda argument: factor * radial.outer(argument))
            return replace(self, function=outer)
        return replace(self, function=lambda *indices: factor * self.function(*indices))

    def coarser(self, fewer: int) -> Self:
        """Evenly spaced samples, both ends among them. The longest axes lose the qubits."""
        sizes = [axis.qubits for axis in self.axes]
        for _ in range(fewer):
            sizes[sizes.index(max(sizes))] -= 1
        axes = tuple(Axis(axis.name, size) for axis, size in zip(self.axes, sizes, strict=True))

        def function(*indices: Integers) -> Reals:
            each = zip(indices, self.axes, axes, strict=True)
            return self.function(*(i * (old.sites - 1) // (new.sites - 1) for i, old, new in each))

        return replace(self, function=function, grid=axes, support=None)


def require_rows(profile: Profile, wires: int, owner: str) -> None:
    """Refuse a profile that has not one row for each value of some wires."""
    require_kind(profile, Profile, f"the values of {owner}")
    if profile.select_qubits != wires:
        raise InputError(
            f"{owner} has {wires} wires to pick a row, and its profile has select_qubits="
            f"{profile.select_qubits}"
        )
