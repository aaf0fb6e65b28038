"""The two columns of a table that give a potential: a radial coordinate, and V."""

import os
import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.errors import InputError
from qnr_kernels.files.formats import read_table
from qnr_kernels.files.quantities import Quantity, quantity
from qnr_kernels.files.series import ascending_rows
from qnr_kernels.files.table import Table, split_choice, without_unit
from qnr_kernels.wording import shortened

Coordinate = Literal["areal", "tortoise"]

_TORTOISE = re.compile(r"tort|\br[ _^{\\]*(\*|∗|⋆|star|ast\b)|^(x|rs|r_s|rst|xs)$")
_AREAL = re.compile(r"areal|\bradius|^(r|rad|r_?schw\w*|(schwarzschild|radial coordinate) r)$")
_POTENTIAL = re.compile(
    r"[vu]([_(\d ].*)?|v_?(eff|rw|z|l|odd|even).*|.*potential.*|pot|m\^?2 ?\*? ?v.*"
)


@dataclass(frozen=True)
class PotentialTable:
    """Rows in ascending order, none repeated."""

    positions: Reals
    values: Reals
    names: tuple[str, str]
    """The columns used, each as its number from 1 and its name: "1 (r)"."""
    coordinate: Coordinate | None
    """What the header calls the first column, if it says."""
    warnings: tuple[str, ...]


def read_potential_table(
    path: str | os.PathLike[str], columns: str | None = None, *, option: str = "--columns"
) -> PotentialTable:
    """`columns` is "A,B", by name or by number from 1. A refusal calls it `option`."""
    table = read_table(path)
    if columns is None:
        first, second = _by_header(table, option)
    else:
        chosen = [table.find(entry) for entry in split_choice(columns)]
        if len(chosen) != 2 or chosen[0] == chosen[1]:
            raise InputError(
                f"{option} {shortened(columns)} must give two columns: the coordinate, then V; "
                f"{table.listing()}"
            )
        first, second = chosen
    positions, values = table.reals(first), table.reals(second)
    coordinate = _coordinate(table.name(first)) or _in_remarks(table)
    rows = ascending_rows(table, positions, values, "r" if coordinate == "areal" else "x")
    names = table.label(first), table.label(second)
    return PotentialTable(positions[rows], values[rows], names, coordinate, table.warnings)


def _coordinate(name: str) -> Coordinate | None:
    bare = re.sub(r"\(.*", "", without_unit(name))
    if _TORTOISE.search(bare) or "tortoise" in name.lower():
        return "tortoise"
    return "areal" if _AREAL.search(bare) else None


def _in_remarks(table: Table) -> Coordinate | None:
    """What a heading that names no columns mentions, if it mentions just one of the two."""
    text = " ".join(table.heading).lower()
    areal = re.search(r"areal|\bv\(r\)", text) is not None
    tortoise = re.search(r"tortoise|\br_?\*(?!\w)|r_?star|\bv\(x\)", text) is not None
    return None if areal == tortoise else "areal" if areal else "tortoise"


def _by_header(table: Table, option: str) -> tuple[int, int]:
    free = [at for at in range(table.width) if not table.is_text(at) and not _counts(table, at)]
    potentials = [at for at in free if _POTENTIAL.fullmatch(without_unit(table.name(at)))]
    kinds = {at: _coordinate(table.name(at)) for at in free if at not in potentials}
    coordinates = [at for at, kind in kinds.items() if kind == "tortoise"]
    coordinates = coordinates or [at for at, kind in kinds.items() if kind == "areal"]
    if not potentials and coordinates:
        potentials = [at for at, kind in kinds.items() if kind is None]
    elif not coordinates and potentials:
        coordinates = list(kinds)
    elif not coordinates and len(free) == 2:
        return free[0], free[1]
    if len(coordinates) == len(potentials) == 1:
        return coordinates[0], potentials[0]
    raise InputError(
        f"{table.source}: the header does not say which columns hold the coordinate and V; "
        f"{table.listing()}; choose with {option} A,B, by name or by number from 1"
    )


def _counts(table: Table, index: int) -> bool:
    """Whether a column only numbers the rows."""
    name, column = table.name(index), table.values[:, index]
    is_named_so = quantity(name) is Quantity.COUNT or (bool(table.names) and not name)
    return table.width > 2 and is_named_so and bool((column == np.round(column)).all())
