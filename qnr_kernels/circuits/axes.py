"""The axes of a grid. Each is a register, and a site's index holds the first in its lowest bits."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from qnr_kernels.arrays import Integers, integers
from qnr_kernels.circuits.arguments import settle, several, whole
from qnr_kernels.errors import InputError

GRID = "grid"
"""The name of the axis of a grid that has only one."""


@dataclass(frozen=True)
class Axis:
    """One direction of a grid: a register whose value is the index of a site.

    - `name`: the register's name in the circuit. Operations that give one name share the axis.
    - `qubits`: its size. The axis has 2^qubits sites, and its first qubit is the lowest bit.

    >>> from qnr_kernels import Axis
    >>> Axis("x", 3).sites
    8
    """

    name: str
    qubits: int

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name):
            raise InputError('an axis takes a name and then its qubits, as in Axis("x", 4)')
        settle(self, qubits=whole(self.qubits, f"the qubits of the axis {self.name}", least=1))

    @property
    def sites(self) -> int:
        return 1 << self.qubits


Axes = tuple[Axis, ...]
GridLike = int | Axis | Sequence[Axis]
"""Some axes, or the qubits of a grid that has only one."""


def axes_of(grid: GridLike) -> Axes:
    if isinstance(grid, Axis):
        return (grid,)
    if isinstance(grid, Sequence):
        axes = several(grid, Axis, "an axis")
        if len({axis.name for axis in axes}) < len(axes):
            raise InputError("a grid is given one axis twice")
        return axes
    return (Axis(GRID, grid),) if grid != 0 else ()


def merged(axes: Iterable[Axis]) -> Axes:
    """Each axis once, in the order of first mention."""
    found: dict[str, Axis] = {}
    for axis in axes:
        if (first := found.setdefault(axis.name, axis)) != axis:
            raise InputError(
                f"the axis {axis.name!r} has {first.qubits} qubits in one operation and "
                f"{axis.qubits} in another"
            )
    return tuple(found.values())


def bits_of(some: Axes, among: Axes) -> list[int]:
    """The bits of a site's index that belong to some of the axes."""
    owners = [axis for axis in among for _ in range(axis.qubits)]
    return [owners.index(axis) + bit for axis in some for bit in range(axis.qubits)]


def indices_of(sites: Integers, axes: Axes) -> list[Integers]:
    """The index of each site along each axis."""
    if len(axes) <= 1:
        return [sites]
    starts = accumulate((axis.qubits for axis in axes), initial=0)
    each = zip(axes, starts, strict=False)
    return [integers(sites >> start & axis.sites - 1, axis.qubits) for axis, start in each]
