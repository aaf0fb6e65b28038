"""The WEBB kernels that can be costed, exported and swept."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.scheme import AnyRequest, KernelEntry, Variant
from qnr_kernels.kernels.webb.advection import advection
from qnr_kernels.kernels.webb.boundary import leakage
from qnr_kernels.kernels.webb.cases import WebbChoices
from qnr_kernels.kernels.webb.collision import OWN_METHODS
from qnr_kernels.kernels.webb.encoding import Encoding
from qnr_kernels.kernels.webb.integrator import dynamical_lapse, dynamical_shift
from qnr_kernels.kernels.webb.lapse import Subroutine, lapse, shifts
from qnr_kernels.kernels.webb.lattice import LAPSE, Lattice
from qnr_kernels.kernels.webb.stepping import Stepping
from qnr_kernels.kernels.webb.tilt import tilt_phase


def lattice_of(request: AnyRequest) -> Lattice:
    settings, options = request.problem.settings, request.case.part(WebbChoices)
    return Lattice(settings, request.scheme, options, request.choices, request.recipe)


def _entry(
    build: Callable[[Lattice], Kernel],
    summary: str,
    part: str | None = None,
    variants: Iterable[Variant] = (),
    extra_methods: tuple[str, ...] = (),
) -> KernelEntry:
    def framed(request: AnyRequest) -> Kernel:
        lattice = lattice_of(request)
        kernel = build(lattice)
        # One encoding of the lapse has no need of the coin.
        coin = 0 if kernel.wires == (LAPSE,) else Encoding(lattice).coin_qubits
        return replace(kernel, coin_qubits=coin, register_order=lattice.register_order)

    return KernelEntry(framed, summary, part, extra_methods, tuple(variants))


def _parts(subroutine: Callable[[Lattice], Subroutine]) -> Callable[[Lattice], Kernel]:
    return lambda lattice: Kernel(subroutine(lattice).parts(lattice.options.lapse))


def _shift(lattice: Lattice) -> Kernel:
    if not lattice.problem.shift:
        raise NotApplicableError("--shift 0 leaves nothing to move; give another value")
    return Kernel(shifts(lattice)[0].parts())


def _collision(lattice: Lattice) -> Kernel:
    stepping = Stepping(lattice)
    return stepping.collision(read=stepping.first_reading())


def _each(option: str, *values: object) -> list[Variant]:
    return [{option: value} for value in values]


KERNELS = {
    "preparation": _entry(
        lambda lattice: Stepping(lattice).preparation(),
        "the initial fields",
        "preparation",
        [{"scheme": "paper", "field_order": order} for order in (1, 2, 3, 4)],
    ),
    "advection": _entry(
        lambda lattice: advection(lattice, LAPSE if lattice.options.lapse == "control" else None),
        "each pair's sum moves inward and its difference outward",
        "advection",
        _each("lapse", "control"),
    ),
    "lapse": _entry(
        _parts(lapse),
        "one encoding of the lapse; --lapse picks other parts of its subroutine",
        "rotation",
        [*_each("lapse", "decode", "undecoded", "whole"), {"lapse_scale": 2.0}],
    ),
    "shift": _entry(_shift, "the static shift's subroutine", variants=_each("shift", -0.5)),
    "collision": _entry(
        _collision,
        "the source term's gate; --scheme block and carleman have their own",
        "rotation",
        [
            *_each("collision", "heuristic", "effective", "split", "simplified"),
            *_each("collision_control", "whole", "ancilla"),
            *_each("scheme", "block", "carleman"),
            {"trotter_slices": 2},
        ],
        OWN_METHODS,
    ),
    "leakage": _entry(
        leakage, "the boundary that leaks to an ancilla", variants=_each("leak_probability", 0.5)
    ),
    "tilt": _entry(_parts(lapse), "transport at the two speeds of A_r ≠ 0"),
    "tilt-phase": _entry(tilt_phase, "the paper's phase gate for A_r ≠ 0, which moves nothing"),
    "dynamical-lapse": _entry(_parts(dynamical_lapse), "the paper's integrator of a_r"),
    "dynamical-shift": _entry(_parts(dynamical_shift), "the paper's integrator of K_R"),
    "step": _entry(
        lambda lattice: Stepping(lattice).evolution().step,
        "one time step",
        variants=[
            *_each("scheme", "paper", "block", "tortoise", "balanced", "relinearised"),
            {"scheme": "carleman", "carleman_order": 1},
            {"scheme": "paper", "lapse": "undecoded", "field_order": 2, "qubit_order": 1},
            {"scheme": "paper", "collision_control": "before", "qubit_order": 2},
            {"scheme": "paper", "field_order": 4, "qubit_order": 3},
            {"shift": -0.3, "tilt": 0.3},
            {"dynamical_gauge": True},
        ],
    ),
    "evolution": _entry(
        lambda lattice: Stepping(lattice).evolution().kernel(),
        "preparation, every step and the measurement",
        variants=_each("scheme", "paper", "tortoise", "balanced"),
    ),
}
