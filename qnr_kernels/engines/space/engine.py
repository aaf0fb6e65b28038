"""The walk's samples by the fast stepper, from the angles and amplitudes that its gates load."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from qnr_kernels.arrays import Integers, Numbers, Reals
from qnr_kernels.circuits.operation import Synthesis
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.engines.engine import Engine
from qnr_kernels.engines.space.stepper import Medium, Stepper
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.experiment import Experiment
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.space.scheme import SzegedyScheme, walk_of
from qnr_kernels.kernels.space.walk import SpaceWalk
from qnr_kernels.physics.picture import Pictured
from qnr_kernels.physics.signal import Mean
from qnr_kernels.physics.space.plane import Plane
from qnr_kernels.readouts.overlap import OverlapReadout

_SITE_STEPS_A_SECOND, _LOADED_SITES_A_SECOND = 2e8, 1e6
_BYTES_A_SITE = 8 * 7
"""Six arrays, and the absorber's own amplitudes."""
_PICTURES = 6
_ROUNDING = 1e-10

OfSites = Callable[[Integers], Reals]


def is_space_walk(experiment: Experiment) -> bool:
    """A subclass of the scheme or the readout may run other gates, which would not be seen."""
    return (type(experiment.scheme), type(experiment.readout)) == (SzegedyScheme, OverlapReadout)


class SpaceEngine(Engine):
    """It follows the one combination of amplitudes that the overlap readout needs."""

    draws = True

    def samples(self, experiment: Experiment) -> Iterator[Mean]:
        walk = walk_of(experiment.request)
        plane = Plane(walk.loading) if experiment.request.case.spacetime else None
        return _walked(walk, experiment.evolution, plane)

    def seconds(self, experiment: Experiment) -> float:
        each = experiment.evolution.steps / _SITE_STEPS_A_SECOND + 1 / _LOADED_SITES_A_SECOND
        return each * 8.0**experiment.request.choices.grid_qubits

    def memory_bytes(self, experiment: Experiment) -> int:
        return _BYTES_A_SITE << 3 * experiment.request.choices.grid_qubits


def medium_of(walk: SpaceWalk) -> Medium:
    lapses = [_loaded(turn.angles, turn.synthesis) for turn in walk.rotations]
    leaks = [_loaded(turn.angles, turn.synthesis) for turn in walk.leaks]

    def moving(sites: Integers) -> Reals:
        sines = math.prod((np.sin(angles(sites)[:6] / 2) for angles in lapses), start=np.ones(1))
        return np.broadcast_to(sines, (6, len(sites)))

    def kept(sites: Integers) -> Reals:
        return np.cos(np.vstack([angles(sites) for angles in leaks]) / 2)

    return Medium(1 << walk.qubits, walk.wall_signs, moving, kept, _pulse(walk))


def _walked(walk: SpaceWalk, evolution: Evolution, plane: Plane | None) -> Iterator[Mean]:
    """The autocorrelation at lag 0 and after each sample step, with a few pictures of a plane."""
    stepper, steps = Stepper(medium_of(walk)), evolution.sample_steps()
    drawn = {steps[round(k * (len(steps) - 1) / (_PICTURES - 1))] for k in range(1, _PICTURES)}
    prepared, scale = walk.preparation_probability, 1.0

    def pictured(mean: Mean, plane: Plane, field: Reals) -> Pictured:
        picture = (plane.picture(field) / scale).round(4)
        return Pictured(**vars(mean), moment=mean.time / 2, frame=plane.frame, picture=picture)

    if plane is None:
        yield Mean(0.0, 1.0)
    else:
        start = stepper.initial(plane.sites)
        scale = float(np.abs(plane.picture(start)).max()) or 1.0
        yield pictured(Mean(0.0, 1.0), plane, start)
    for step, before in zip(steps, [0, *steps], strict=False):
        for _ in range(before + 1, step):
            stepper.step()
        field = stepper.recording(plane.sites) if plane and step in drawn else None
        value, weight = stepper.step()
        # A shot whose pulse failed scores 0, and the others make up for it.
        deviation = math.sqrt(max(weight / prepared - value**2, 0))
        kept = math.log(weight * prepared) if weight > 0 else -math.inf
        mean = Mean(2 * step * evolution.time_step, value, deviation, kept)
        yield pictured(mean, plane, field()) if plane and field else mean


def _pulse(walk: SpaceWalk) -> OfSites:
    if walk.computed_pulse is not None:
        return walk.computed_pulse.amplitudes
    rows = _loaded(walk.pulse.amplitudes, walk.pulse.synthesis)
    return lambda sites: rows(sites)[0]


def _loaded(profile: Profile, synthesis: Synthesis) -> OfSites:
    """What a method makes of a profile, shaped (row, site)."""
    rows = np.arange(1 << profile.select_qubits)[:, None] << profile.grid_qubits
    if synthesis.realised_at is not None:
        entries: Callable[[Integers], Numbers] = synthesis.realised_at
    elif synthesis.realised is not None:
        entries = synthesis.realised().__getitem__
    else:
        return profile.at

    def at(sites: Integers) -> Reals:
        values = entries((rows + sites).ravel())
        if values.ndim > 1 or np.abs(values.imag).max(initial=0) > _ROUNDING:
            raise NotApplicableError(
                f"the {synthesis.method} method makes the amplitudes complex, which the fast "
                "engine in 3+1 cannot follow; name another method, or use --engine aer"
            )
        return np.asarray(values.real.reshape(len(rows), -1), dtype=float)

    return at
