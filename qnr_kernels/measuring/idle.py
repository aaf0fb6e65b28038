"""The options that have no effect on a case. One that was given gets a warning."""

from collections.abc import Iterable, Iterator

from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.preparation import Preparation
from qnr_kernels.circuits.shift import Shift
from qnr_kernels.kernels.registry import foreign_options
from qnr_kernels.measuring.setup import Setup
from qnr_kernels.options.case import flag
from qnr_kernels.options.problem import MasterOptions, ProblemOptions
from qnr_kernels.options.sampling import SamplingOptions
from qnr_kernels.readouts.registry import READOUTS

_PRIMITIVES = {"advection": Shift, "rotation": Multiplexer, "preparation": Preparation}
_CIRCUIT = (
    *("method", "trotter_slices", "tolerance", "price", "target", "optimization_level", "drawing"),
    *(f"{part}_method" for part in _PRIMITIVES),
)


def idle_warnings(setup: Setup) -> list[str]:
    """A sentence for each option that was given and does nothing."""
    reasons = {option: reason for options, reason in _idle(setup) for option in options}
    case = setup.experiment.request.case
    reasons |= {**setup.problem.idle_options(case), **setup.experiment.scheme.idle_options(case)}
    return [
        f"{flag(option)} has no effect here: {reasons[option]}."
        for option in setup.asked.given
        # "none" asks for nothing, and gets it.
        if option in reasons and getattr(setup.asked, option) is not None
    ]


def inapplicable(setup: Setup) -> list[str]:
    """The options that a record holds as null, because its case has none such."""
    unused = foreign_options(type(setup.problem), setup.experiment.scheme)
    if setup.run.engine != "sampler":
        unused += SamplingOptions.model_fields
    of_shots = (option for options, _ in _of_shots(setup) for option in options)
    return [*unused, *(option for option in of_shots if option not in setup.asked.given)]


_Reasons = Iterator[tuple[Iterable[str], str]]


def _idle(setup: Setup) -> _Reasons:
    yield from _of_shots(setup)
    if not setup.evolves:
        yield ("readout",), f"the {setup.choices.kernel} kernel is not read out"
    if setup.run.engine is None or not setup.evolves:
        yield ("richardson", "spacetime"), "nothing is evolved"
    if setup.run.engine is None:
        yield ("engine",), "only an evolution is run"
    if not (setup.readout.gives_fields or setup.engine.draws):
        yield ("spacetime",), "this readout does not give the fields"
    yield from (((option,), reason) for option, reason in setup.readout.idle_options.items())
    if setup.run.engine == "classical":
        yield _CIRCUIT, "the classical solver has no circuit"
    else:
        yield from _of_circuit(setup)


def _of_shots(setup: Setup) -> _Reasons:
    sampler, device = setup.run.engine == "sampler", setup.compilation.on_device
    if not (sampler or device):
        yield ("shots",), "there is no shot noise without --engine sampler"
    if sampler and not (device and setup.sampling.noise):
        yield ("trajectories",), "no noise is simulated"
    if sampler and not device:
        yield ("noise",), "only a device --target has noise"
    for name, readout in READOUTS.items():
        yield readout.options.keys() - setup.readout.options.keys(), f"it is for --readout {name}"


def _of_circuit(setup: Setup) -> _Reasons:
    name, choices = f"the {setup.choices.kernel} kernel", setup.choices
    leaves = [leaf for _, _, leaf in setup.kernel.leaves()]
    has = {part: any(isinstance(x, kind) for x in leaves) for part, kind in _PRIMITIVES.items()}
    if setup.compilation.target is None:
        yield ("optimization_level",), "nothing is transpiled without a --target"
    part = setup.experiment.scheme.kernels[choices.kernel].part
    if part and getattr(choices, f"{part}_method") not in (None, choices.method):
        yield ("method",), f"{flag(f'{part}_method')} overrides it"
    for part in _PRIMITIVES:
        if not has[part]:
            yield (f"{part}_method",), f"{name} has no {part}"
    if not (has["rotation"] or has["preparation"]):
        yield ("tolerance",), f"{name} has no angles to approximate"
    if all(isinstance(leaf, Shift) or not leaf.axes for leaf in leaves):
        of_problem = (*ProblemOptions.model_fields, *MasterOptions.model_fields)
        yield of_problem, f"{name} is the same for every problem"
