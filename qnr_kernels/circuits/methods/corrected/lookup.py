"""Rotations and preparations whose rounded angles come from a table."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from qnr_kernels.arrays import Complexes, Integers, Reals
from qnr_kernels.circuits.methods.corrected.adders import rotate
from qnr_kernels.circuits.methods.corrected.tables import LookupTable, columns_of
from qnr_kernels.circuits.methods.preparations import splitting_angles, unit_vector
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.steps import Step, Workspace, synthesis_of
from qnr_kernels.circuits.synthesis import Synthesis
from qnr_kernels.errors import NotApplicableError

MAX_ADDRESS_QUBITS = 15
MAX_PICKED_QUBITS = 12
"""A larger table takes seconds to count, so it is used only when named."""
MAX_BITS = 52


def unit_of(bits: int) -> float:
    """The angle that 1 stands for. An RZ has the period 4π."""
    return math.ldexp(4 * math.pi, -bits)


def rotation(angles: Profile, tolerance: float, to_beat: int | None = None) -> Synthesis:
    """Look the angle up, add it into the phase gradient, and unload it."""
    _require_small(angles, to_beat)
    bits, error = _fewest_bits(
        lambda bits: np.abs(_rounded(angles.table, bits) - angles.table).max(), tolerance
    )
    space, target = Workspace(angles.qubits + 1), angles.qubits
    steps = turn_by_table(space, range(target), _turns(angles.table, bits), bits, target)
    forward = z_rotation(steps, space, target)
    return replace(forward, realised=lambda: _rounded(angles.table, bits), error=error)


def z_rotation(steps: list[Step], space: Workspace, target: int) -> Synthesis:
    """An unloading cannot run backward, so the inverse is the same gates between X gates."""
    flip: Step = ("x", (target,))
    backward = partial(synthesis_of, [flip, *steps, flip], space.qubits)
    return replace(synthesis_of(steps, space.qubits), undo=backward)


def turn_by_table(
    space: Workspace, address: Sequence[int], turns: Integers, bits: int, target: int
) -> list[Step]:
    """RZ of the target by a whole number of units, which the address picks."""
    while bits > 2 and not (turns & 1).any():
        turns, bits = turns >> 1, bits - 1
    if not (columns := columns_of(turns, bits)).any():
        return []
    table = LookupTable(space, address, columns)
    return [*table.load(), *rotate(space, table.bits, target), *table.unload()]


def preparation(amplitudes: Profile, tolerance: float, to_beat: int | None = None) -> Synthesis:
    """The tree of RY gates, with each level's angles looked up (Low et al., 2018)."""
    _require_small(amplitudes, to_beat)
    wanted, size = unit_vector(amplitudes), amplitudes.qubits
    levels, vacuum = splitting_angles(wanted), np.eye(1, len(wanted), dtype=np.complex128)

    def made(bits: int) -> Reals:
        return _through_tree([_rounded(level, bits) for level in levels], 1, vacuum).real.ravel()

    def infidelity(bits: int) -> float:
        state = made(bits)
        return float(np.linalg.norm(state - (wanted @ state) * wanted) ** 2)

    bits, error = _fewest_bits(infidelity, tolerance)

    def tree(sense: int) -> Synthesis:
        space = Workspace(size)
        steps: list[Step] = []
        for target in range(size)[::-sense]:
            turns = _turns(levels[target], bits)
            if turn := turn_by_table(space, range(target + 1, size), turns, bits, target):
                enter, leave = ("sx", "sxdg")[::sense]
                steps += [(enter, (target,)), *turn, (leave, (target,))]
        action = partial(_through_tree, [_rounded(level, bits) for level in levels], sense)
        return replace(synthesis_of(steps, space.qubits), action=action)

    return replace(tree(1), realised=partial(made, bits), error=error, undo=partial(tree, -1))


def _through_tree(levels: Sequence[Reals], sense: int, rows: Complexes) -> Complexes:
    """Each row after the tree, or after its inverse if `sense` is −1."""
    for target in range(len(levels))[::-sense]:
        halves = sense * levels[target][:, None] / 2
        cosine, sine = np.cos(halves), np.sin(halves)
        zero, one = np.moveaxis(rows.reshape(len(rows), -1, 2, 1 << target), 2, 0)
        turned = np.stack([cosine * zero - sine * one, sine * zero + cosine * one], axis=2)
        rows = turned.reshape(rows.shape)
    return rows


def _turns(angles: Reals, bits: int) -> Integers:
    return np.asarray(np.rint(angles / unit_of(bits)) % 2.0**bits, dtype=np.int64)


def _rounded(angles: Reals, bits: int) -> Reals:
    return np.asarray(np.rint(angles / unit_of(bits)) * unit_of(bits))


def _fewest_bits(error_of: Callable[[int], float], tolerance: float) -> tuple[int, float]:
    for bits in range(2, MAX_BITS + 1):
        if (error := float(error_of(bits))) <= tolerance:
            return bits, error
    raise NotApplicableError(
        f"the lookup method cannot reach {tolerance:g} within {MAX_BITS} bits; raise --tolerance"
    )


def _require_small(profile: Profile, to_beat: int | None) -> None:
    most = MAX_ADDRESS_QUBITS if to_beat is None else MAX_PICKED_QUBITS
    if profile.qubits > most:
        raise NotApplicableError(
            f"the lookup method is limited to tables of 2^{most} entries, and this has "
            f"2^{profile.qubits}; use the arithmetic method for a rotation, or mps for a state, "
            "or name no method"
        )
