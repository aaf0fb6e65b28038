"""A rotation by an angle that is computed, added into the phase gradient, and uncomputed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from qnr_kernels.arrays import Integers, Reals, integers
from qnr_kernels.circuits.axes import bits_of
from qnr_kernels.circuits.methods.approximate.blocks import Block, edges_of
from qnr_kernels.circuits.methods.approximate.reach import Limit, within_reach
from qnr_kernels.circuits.methods.corrected.adders import rotate
from qnr_kernels.circuits.methods.corrected.amplitudes import AmplitudeAngle, Arccosine
from qnr_kernels.circuits.methods.corrected.curves import GRAIN, MAX_DEGREE, MAX_PIECES, Curve
from qnr_kernels.circuits.methods.corrected.lookup import z_rotation
from qnr_kernels.circuits.methods.corrected.products import signed
from qnr_kernels.circuits.methods.corrected.radial import RadialPart, sample_cells
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.steps import Step, Workspace, undone
from qnr_kernels.circuits.synthesis import Synthesis
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.physics.space.radial import Radial

_LIMIT = Limit("arithmetic", f"{MAX_PIECES:,} pieces of degree {MAX_DEGREE}")
_EVERY_ENTRY_QUBITS = 18
_SLAB = 1 << 16
_TIGHTENINGS = (1, 1 / 4, 1 / 16)


def is_radial(angles: Profile) -> bool:
    return isinstance(angles.function, Radial | Arccosine)


def by_index(angles: Profile, tolerance: float, to_beat: int | None = None) -> Synthesis:
    """A piecewise polynomial in the index of the table."""
    whole = Block.whole(angles)
    curve = within_reach(
        lambda allowed: Curve.cheapest(whole, lambda _: allowed),
        tolerance,
        _LIMIT,
        explain=to_beat is None,
    )
    if to_beat is not None and 2 * curve.toffolis > to_beat:
        raise _LIMIT.refusal(tolerance)

    def realised_at(entries: Integers) -> Reals:
        return np.asarray(curve.unit * curve.values(entries))

    pieces = curve.polynomials.pieces
    sampled = [(piece.start, *piece.samples()) for piece in pieces]
    samples = [(start + integers(at, whole.bits), values) for start, at, values in sampled]
    error = max(float(np.abs(realised_at(at) - values).max()) for at, values in samples)
    if not error <= tolerance:
        raise _LIMIT.refusal(tolerance, error)
    space = Workspace(angles.qubits + 1)
    gates = _turned(space, *curve.compute(space, range(angles.qubits)), curve.unit, angles.qubits)
    return replace(
        gates,
        realised=lambda: realised_at(np.arange(1 << angles.qubits)),
        realised_at=realised_at,
        error=error,
        edges=edges_of(pieces),
    )


# A rotation and its inverse share one profile.
@lru_cache(maxsize=8)
def by_distance(angles: Profile, tolerance: float) -> Synthesis:
    """Squares, then piecewise polynomials in the squared distances. It grows as the qubits²."""
    function, sizes = angles.function, tuple(axis.qubits for axis in angles.axes)
    radial = function.radial if isinstance(function, Arccosine) else function
    assert isinstance(radial, Radial)
    cells = sample_cells(radial, sizes, seed=1)
    if angles.qubits <= _EVERY_ENTRY_QUBITS:
        cells = _split(np.arange(1 << angles.grid_qubits), sizes)[0]
    rows = np.arange(1 << angles.select_qubits)[:, None]
    for share in _TIGHTENINGS:
        angle = _angle(angles, sizes, share * tolerance)
        unit = angle.outer.unit
        error = float(np.abs(unit * angle.values(cells, rows) - function(*cells)).max())
        if error <= tolerance:
            break
    else:
        raise _LIMIT.refusal(tolerance, error)

    def realised_at(entries: Integers) -> Reals:
        slabs = np.array_split(entries.ravel(), entries.size // _SLAB or 1)
        values = np.concatenate([angle.values(*_split(slab, sizes)) for slab in slabs])
        return np.asarray(unit * values.reshape(entries.shape))

    space, target = Workspace(angles.qubits + 1), angles.qubits
    axes = [bits_of((axis,), angles.axes) for axis in angles.axes]
    computed = angle.compute(space, axes, range(angles.grid_qubits, target))
    part = angle.part if isinstance(angle, AmplitudeAngle) else angle
    return replace(
        _turned(space, *computed, unit, target),
        realised=lambda: realised_at(np.arange(len(angles.table))),
        realised_at=realised_at,
        error=error,
        edges=_entries(*part.landmarks(cells), angles),
    )


def _angle(
    angles: Profile, sizes: tuple[int, ...], tolerance: float
) -> RadialPart | AmplitudeAngle:
    function = angles.function
    if isinstance(function, Arccosine):
        return AmplitudeAngle(function, sizes, tolerance)
    assert isinstance(function, Radial)
    if any(any(powers) for _, powers in function.polynomial):
        raise NotApplicableError("the arithmetic method takes an angle of the distances alone")
    scale = sum(weight for weight, _ in function.polynomial)
    return RadialPart(function, sizes, tolerance, scale, lambda _: np.ones(1))


def _turned(
    space: Workspace, steps: list[Step], result: Sequence[int], unit: float, target: int
) -> Synthesis:
    turns = signed(result, max(round(math.log2(GRAIN / unit)), 2))
    return z_rotation([*steps, *rotate(space, turns, target), *undone(steps)], space, target)


def _split(entries: Integers, sizes: Sequence[int]) -> tuple[list[Integers], Integers]:
    """The index along each axis, and the row. Entries of over 62 bits come as Python's integers."""
    indices = []
    for size in sizes:
        indices.append((entries & (1 << size) - 1).astype(np.int64))
        entries = entries >> size
    return indices, entries.astype(np.int64)


def _entries(cells: Integers, rows: Integers, angles: Profile) -> tuple[int, ...]:
    """The reverse of `_split`."""
    starts = [bits_of((axis,), angles.axes)[0] for axis in angles.axes]
    return tuple(
        sum(index << start for index, start in zip(cell, starts, strict=True))
        + (row % (1 << angles.select_qubits) << angles.grid_qubits)
        for cell, row in zip(cells.T.tolist(), rows.tolist(), strict=True)
    )
