"""The arithmetic method: compute the angle, rotate by its bits, and uncompute it.

This is the method that the paper outlines. On an error-corrected machine the angle is added into
the phase gradient, and on any other each of its bits makes one RZ.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
from qiskit import QuantumCircuit

from qnr_kernels.arrays import Integers, Reals
from qnr_kernels.circuits.axes import bits_of
from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.methods.approximate.blocks import DyadicBlock, edges_of
from qnr_kernels.circuits.methods.approximate.reach import Limit, within_reach
from qnr_kernels.circuits.methods.approximate.rows import guarded
from qnr_kernels.circuits.methods.corrected.adders import rotate
from qnr_kernels.circuits.methods.corrected.amplitudes import AmplitudeAngle, Arccosine
from qnr_kernels.circuits.methods.corrected.horner import (
    GRAIN,
    MAX_DEGREE,
    MAX_PIECES,
    fewest_toffolis,
    fewest_two_qubit_gates,
    horner,
    toffolis,
)
from qnr_kernels.circuits.methods.corrected.lookup import z_rotation
from qnr_kernels.circuits.methods.corrected.polynomials import FixedPoint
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
"""Shares of the tolerance to aim for, until the error at the cells that are tested is within it."""


def is_radial(angles: Profile) -> bool:
    return isinstance(angles.function, Radial | Arccosine)


def arithmetic(
    angles: Profile, tolerance: float, to_beat: int | None = None, *, ands: bool = False
) -> Synthesis:
    """It takes many work qubits, but its gates hardly grow with the grid."""
    if is_radial(angles):
        return by_distance(angles, tolerance)
    return guarded(partial(_by_index, ands=ands))(angles, tolerance, to_beat)


def _by_index(angles: Profile, tolerance: float, to_beat: int | None, *, ands: bool) -> Synthesis:
    """A piecewise polynomial in the index of the table."""
    whole = DyadicBlock.whole(angles)

    def cheapest(allowed: float) -> FixedPoint | None:
        if not ands:
            return fewest_two_qubit_gates(whole, allowed, to_beat)
        best = fewest_toffolis(whole, lambda _: allowed)
        return best if best and (to_beat is None or 2 * toffolis(best) <= to_beat) else None

    polynomials = within_reach(cheapest, tolerance, _LIMIT, explain=to_beat is None)
    if not (error := polynomials.error()) <= tolerance:
        raise _LIMIT.refusal(tolerance, error)
    space, target = Workspace(angles.qubits + 1), angles.qubits
    computed = horner(polynomials, space, range(target), ands=ands)
    return replace(
        (_into_gradient if ands else kickback)(space, *computed, polynomials, target),
        realised=lambda: polynomials(np.arange(1 << angles.qubits)),
        realised_at=polynomials,
        error=error,
        edges=edges_of(polynomials.pieces),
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
        _into_gradient(space, *computed, angle.outer, target),
        realised=lambda: realised_at(np.arange(len(angles.table))),
        realised_at=realised_at,
        error=error,
        edges=_entries(*part.cells_to_check(cells), angles),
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


def _into_gradient(
    space: Workspace, steps: list[Step], result: Sequence[int], angle: FixedPoint, target: int
) -> Synthesis:
    turns = signed(result, max(round(math.log2(GRAIN / angle.unit)), 2))
    return z_rotation([*steps, *rotate(space, turns, target), *undone(steps)], space, target)


def kickback(
    space: Workspace, steps: list[Step], result: Sequence[int], angle: FixedPoint, target: int
) -> Synthesis:
    """Bit k of the result is (1 − Z)/2, so it adds one RZ of its parity with the target."""
    weights = [angle.unit * 2**bit for bit in range(len(result))]
    weights[-1] *= -1
    angles = [angle.middle + sum(weights) / 2, *(-weight / 2 for weight in weights)]
    copies: list[Step] = [("cx", (target, qubit)) for qubit in result]
    rotations: list[Step] = [("rz", (qubit,)) for qubit in (target, *result)]
    steps = [*steps, *copies, *rotations, *copies, *undone(steps)]

    def build() -> QuantumCircuit:
        circuit, turns = QuantumCircuit(space.qubits), iter(angles)
        for name, on in steps:
            getattr(circuit, name)(*([next(turns)] if name == "rz" else []), *on)
        return circuit

    return Synthesis(Counts.of_gates(space.qubits, steps), build)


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
