"""The sampling options of a case: their defaults, and the combinations that make no sense."""

from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.options.case import Case, flag
from qnr_kernels.options.circuit import DEVICES
from qnr_kernels.options.sampling import SamplingOptions

SUPPRESSIONS = ("dynamical_decoupling", "twirling", "readout_mitigation", "zne")


def refuse_sampling_options(case: Case) -> None:
    """For a case that another engine runs, where they would be ignored."""
    for option, field in SamplingOptions.model_fields.items():
        if getattr(case, option) != field.default:
            given = flag(f"no_{option}" if field.default is True else option)
            raise NotApplicableError(f"{given} needs an evolution with --engine sampler")


def with_sampling_defaults(case: Case, evolution: Evolution) -> Case:
    protocol = case.protocol or ("stepwise" if evolution.feedback else "coherent")
    if protocol == "coherent" and evolution.feedback:
        raise NotApplicableError(
            "this scheme works on the fields between steps; use --protocol stepwise"
        )
    if case.richardson:
        raise NotApplicableError(
            "--richardson would amplify the sampler's shot noise; use --engine structured"
        )
    for option in SUPPRESSIONS:
        if getattr(case, option) and case.target not in DEVICES:
            raise NotApplicableError(f"{flag(option)} needs a device, such as --target boston")
    return case.replace(protocol=protocol, signs=case.signs or "interference")
