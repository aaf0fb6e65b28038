"""Szegedy's walk as a scheme: its kernels and its evolution."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from weakref import WeakKeyDictionary

import numpy as np

from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.methods.preparations import unit_vector
from qnr_kernels.kernels.evolution import Evolution, Reversal
from qnr_kernels.kernels.scheme import KernelEntry, Request, Scheme, stepping_kernels
from qnr_kernels.kernels.space.walk import SpaceWalk
from qnr_kernels.options.case import Case
from qnr_kernels.physics.grid import Grid
from qnr_kernels.physics.space.loading import Loading
from qnr_kernels.problems.space.problem import WaveInSpace

SpaceRequest = Request["SzegedyScheme", WaveInSpace]

_VARIANTS = ({"mesh": "uniform"}, {"model": "binary-3d", "ell": 3})
_KERNELS = {
    "preparation": KernelEntry(
        lambda of: walk_of(of).preparation(), "the initial pulse", "preparation"
    ),
    "lapse": KernelEntry(
        lambda of: walk_of(of).lapse(), "the rotation that sets the speed", "rotation"
    ),
    "advection": KernelEntry(
        lambda of: walk_of(of).advection(), "the move along three axes", "advection"
    ),
    "reflection": KernelEntry(
        lambda of: walk_of(of).reflection(), "the reflection about the coin at rest"
    ),
    "leakage": KernelEntry(
        lambda of: walk_of(of).leakage(), "the absorber at each horizon", "rotation"
    ),
    **stepping_kernels(_VARIANTS, _VARIANTS[:1]),
}
_WALKS = WeakKeyDictionary[SpaceRequest, SpaceWalk]()
"""Kept while the request lives, because it takes seconds to fit a profile's arithmetic."""


def walk_of(request: SpaceRequest) -> SpaceWalk:
    if request not in _WALKS:
        loading = Loading(request.problem.settings)
        signs = tuple(line.wall_sign for line in loading.problem.lines)
        leaks = (loading.leakage(loading.time_step), loading.leakage(loading.time_step / 2))
        _WALKS[request] = SpaceWalk(loading, signs, loading.lapse, leaks, request.recipe)
    return _WALKS[request]


@dataclass(frozen=True, kw_only=True)
class SzegedyScheme(Scheme):
    solves = (WaveInSpace,)
    kernels = MappingProxyType(_KERNELS)

    def evolution(self, request: SpaceRequest) -> Evolution:
        walk, settings = walk_of(request), request.problem.settings
        return Evolution(
            grid=Grid(0, settings.domain_stop, settings.qubits, centred=True),
            time_step=walk.loading.time_step,
            final_time=settings.final_time,
            sample_interval=request.problem.lag_interval,
            initial_fields=lambda: unit_vector(walk.pulse.amplitudes)[None],
            encode=lambda fields: np.pad(fields, ((0, (1 << len(walk.coin)) - 1), (0, 0))),
            decode=lambda amplitudes: np.real(amplitudes[:1]),
            preparation=Kernel((walk.preparation(),), coin_qubits=len(walk.coin)),
            step=walk.step(),
            reversal=Reversal(walk.coin, endings=(walk.last_step(),)),
        )

    def idle_options(self, case: Case) -> Mapping[str, str]:
        if case.engine == "structured":
            return {}
        return {"spacetime": "only the structured engine draws"}

    def facts(self, request: SpaceRequest) -> Mapping[str, object]:
        kernel, engine = request.case.kernel, request.case.engine
        if kernel == "preparation" or (kernel == "evolution" and engine != "classical"):
            return {"preparation_probability": walk_of(request).preparation_probability}
        return {}


SPACE_SCHEMES = {
    "szegedy": SzegedyScheme(summary="the lapse subroutine with a reflection for its measurement")
}
