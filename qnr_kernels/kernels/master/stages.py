"""The time steps of the master equation. Each alternates coin rotations and advection."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.kernels.coin import COIN
from qnr_kernels.kernels.evolution import Evolution, Reversal
from qnr_kernels.kernels.master.walk import Walk

_SUZUKI = 1 / (4 - 4 ** (1 / 3))
_STAGE_LENGTHS = {2: (1.0,), 4: (_SUZUKI, _SUZUKI, 1 - 4 * _SUZUKI, _SUZUKI, _SUZUKI)}

_MIX = np.array([[1.0, 1.0], [1.0, -1.0]])
"""From the fields (u, v) to the amplitudes (p, q)."""
SUBLATTICE_HOP = 0.5


@dataclass(frozen=True)
class Stage:
    """Half a rotation, an advection, and half a rotation, lasting a fraction of the step."""

    length: float
    advection: Kernel
    ends_between_sites: bool = False


def sliced(walk: Walk, order: int, slices: int) -> list[Stage]:
    """Strang splitting, or Suzuki's five-stage product of it. The plain walk is one slice."""
    lengths = [length / slices for length in _STAGE_LENGTHS[order]]
    return [Stage(length, walk.advection(length)) for length in lengths] * slices


def sublattice(walk: Walk) -> list[Stage]:
    """Two steps of the walk on a grid twice as fine, keeping one of its two sublattices.

    After the first, index j stands for the point between sites j and j + 1.
    """
    return [
        Stage(SUBLATTICE_HOP, walk.one_way_advection(outward=False), ends_between_sites=True),
        Stage(SUBLATTICE_HOP, walk.one_way_advection(outward=True)),
    ]


def evolution(walk: Walk, stages: list[Stage], *, symmetric_halves: bool) -> Evolution:
    """The stages in a loop. The tuned recipe merges the half rotations of neighbouring steps."""

    @cache
    def coin(duration: float, between_sites: bool = False) -> Kernel:
        return walk.coin(duration, between_sites=between_sites)

    inner: list[Kernel] = []
    for stage, following in pairwise(stages):
        length = (stage.length + following.length) / 2
        inner += [stage.advection, coin(length, stage.ends_between_sites)]
    inner.append(stages[-1].advection)
    first, last = stages[0].length / 2, stages[-1].length / 2
    merged = walk.recipe.name == "tuned"
    lead = () if merged else (coin(first),)
    last_step = Kernel((*lead, *inner, coin(last)))
    endings: tuple[Kernel, ...] = ()
    if symmetric_halves:
        half_step = Kernel((*lead, stages[0].advection, coin(first, stages[0].ends_between_sites)))
        endings = (half_step, last_step)
    problem, grid = walk.problem, walk.grid
    return Evolution(
        grid=grid,
        time_step=grid.spacing,
        final_time=problem.final_time,
        sample_interval=problem.sample_interval,
        initial_fields=lambda: np.outer([1, 0], problem.pulse(walk.positions())),
        encode=lambda fields: _MIX @ fields,
        decode=lambda amplitudes: _MIX @ amplitudes.real / 2,
        preparation=walk.preparation(),
        step=Kernel((*inner, coin(last + first))) if merged else last_step,
        opening=coin(first) if merged else None,
        endings=(last_step,) if merged else (),
        reversal=Reversal.by_x(COIN, endings),
    )
