"""A case, resolved once into its experiment and the way to compile and run it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qnr_kernels.analysis.modes import ModeFit, NoModeFoundError
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.cost.machine import machine_named
from qnr_kernels.cost.targets import needs_routing, require_noise_model
from qnr_kernels.engines.engine import Engine
from qnr_kernels.engines.registry import engine_for
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.experiment import Experiment
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.registry import (
    SCHEMES,
    check_names,
    kind_of,
    require_compatible,
    scheme_of,
)
from qnr_kernels.kernels.scheme import Request
from qnr_kernels.options.case import Case, flag
from qnr_kernels.options.parts import Choices, Compilation, Run, Sampling
from qnr_kernels.options.sampling import SUPPRESSIONS, SamplingOptions
from qnr_kernels.physics.discretisation import Noise
from qnr_kernels.physics.signal import Sample
from qnr_kernels.problems.observation import Observation
from qnr_kernels.problems.problem import Problem
from qnr_kernels.readouts.readout import Readout
from qnr_kernels.readouts.registry import readout_named

if TYPE_CHECKING:
    from qnr_kernels.engines.sampler.sampler import Sampler


@dataclass(frozen=True)
class Setup:
    asked: Case
    experiment: Experiment
    compilation: Compilation
    run: Run

    @property
    def problem(self) -> Problem:
        return self.experiment.problem

    @property
    def readout(self) -> Readout[Any]:
        return self.experiment.readout

    @property
    def choices(self) -> Choices:
        return self.experiment.request.choices

    @property
    def evolves(self) -> bool:
        return self.experiment.evolves

    @property
    def evolution(self) -> Evolution:
        return self.experiment.evolution

    @property
    def kernel(self) -> Kernel:
        return self.experiment.kernel

    @property
    def sampling(self) -> Sampling:
        return self.experiment.sampling

    @property
    def noisy(self) -> bool:
        """Whether shots suffer a device's noise."""
        return self.run.engine == "sampler" and self.compilation.on_device and self.sampling.noise

    @property
    def engine(self) -> Engine:
        """The one that gives the exact samples."""
        return engine_for(self.run.engine, self.experiment)

    @cached_property
    def sampler(self) -> "Sampler":
        from qnr_kernels.engines.sampler.sampler import Sampler

        return Sampler(self.experiment)

    @cached_property
    def filled(self) -> Case:
        """The flat options with every default filled in, as the record shows them."""
        case, problem = self.experiment.request.case, self.problem
        sampling = dict(self.sampling) if self.evolves and self.run.engine == "sampler" else {}
        used = {"engine": self.run.engine, "target": self.compilation.target}
        named = {"model": case.model or next(iter(problem.models)), "readout": _readout_name(case)}
        return case.replace(**{**named, **problem.filled, **sampling, **used})

    def varied(self, **changes: object) -> "Setup":
        """The same problem, with other options."""
        return resolve(self.filled.replace(**changes))

    def samples(self) -> Iterator[Sample]:
        """Evolve without shots or noise."""
        return self.engine.samples(self.experiment)

    def observe(self, samples: Iterable[Sample]) -> Observation:
        observation = self.experiment.observe(samples)
        if self.run.engine == "classical":
            return replace(observation, cutoff=self.problem.solver_cutoff)
        return observation

    def modes(self, observation: Observation, *, noisy: bool = False) -> ModeFit | None:
        """The readout's fit, or None if it finds no mode."""
        try:
            return self.experiment.fit(observation, noisy=noisy)
        except NoModeFoundError:
            return None

    def frequency(self, observation: Observation) -> complex | None:
        fit = self.modes(observation)
        return None if fit is None else fit.fundamental.omega


def _readout_name(case: Case) -> str:
    return case.readout or kind_of(case).readout


def readout_of(case: Case) -> Readout[Any]:
    return readout_named(_readout_name(case))


def check_case(case: Case) -> None:
    """Refuse a misspelt name."""
    check_names(case)
    readout_of(case)
    if case.machine is not None:
        machine_named(case.machine)


def resolve(case: Case) -> Setup:
    """The case with its problem, scheme and readout. What makes no sense is refused."""
    check_case(case)
    require_compatible(case)
    runs = case.kernel == "evolution" or (case.kernel, case.engine) == ("preparation", "sampler")
    run = case.part(Run, engine=case.engine if runs else None)
    compilation = case.part(Compilation, target=None if run.engine == "classical" else case.target)
    choices = case.part(Choices, on_device=needs_routing(compilation.target))
    sampled = case.engine == "sampler"
    noise = Noise(case.shots * case.repeats, choices.on_device) if sampled else Noise()
    setup = Setup(case, experiment_of(case, choices, noise), compilation, run)
    setup.problem.require_stable()
    _require_sound_sampling(setup)
    return setup


def experiment_of(case: Case, choices: Choices, noise: Noise) -> Experiment:
    """The scheme fills in its options. Then the readout states the problem to suit them both."""
    scheme, readout = SCHEMES[name := scheme_of(case)], readout_of(case)
    case = scheme.completed(case.model_copy(update={"scheme": name}))
    problem = readout.problem(kind_of(case), case, scheme.discretisation(case), noise)
    return Experiment(Request(scheme, problem, choices, case), readout)


def _require_sound_sampling(setup: Setup) -> None:
    sampler = setup.run.engine == "sampler"
    for option, field in SamplingOptions.model_fields.items():
        # A histogram of a prepared state takes the noise, and no other of them.
        if option in setup.asked.given and not (sampler and (setup.evolves or option == "noise")):
            given = flag(f"no_{option}" if field.default is True else option)
            raise NotApplicableError(f"{given} needs an evolution with --engine sampler")
    if sampler:
        require_noise_model(setup.compilation.target)
    if sampler and setup.evolves:
        _require_sound_shots(setup)


def require_protocol(setup: Setup, protocol: str) -> None:
    """Refuse a protocol that the scheme or the readout cannot follow."""
    if protocol == "coherent" and setup.evolution.feedback:
        raise NotApplicableError(
            "this scheme works on the fields between steps; use --protocol stepwise"
        )
    if protocol == "stepwise" and not setup.readout.gives_fields:
        raise NotApplicableError(
            "--protocol stepwise prepares the fields again at each step; use --readout field"
        )
    if protocol == "stepwise" and setup.evolution.times:
        raise NotApplicableError(
            "this scheme has a circuit for each time, and no step to repeat; drop --protocol"
        )


def _require_sound_shots(setup: Setup) -> None:
    require_protocol(setup, setup.sampling.protocol)
    if setup.run.richardson:
        raise NotApplicableError(
            "--richardson would amplify the sampler's shot noise; use --engine structured"
        )
    for option in SUPPRESSIONS:
        if getattr(setup.sampling, option) and not setup.compilation.on_device:
            raise NotApplicableError(f"{flag(option)} needs a device, such as --target boston")
