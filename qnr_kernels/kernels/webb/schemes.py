"""The schemes for the WEBB fields: the paper's, and ours that converge."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.scheme import AnyRequest, Scheme
from qnr_kernels.kernels.webb.cases import with_defaults
from qnr_kernels.kernels.webb.catalogue import KERNELS, lattice_of
from qnr_kernels.kernels.webb.stepping import Stepping
from qnr_kernels.kernels.webb.variant import WebbVariant
from qnr_kernels.options.case import Case
from qnr_kernels.physics.discretisation import Discretisation
from qnr_kernels.physics.labels import AS_PRINTED, OF_THE_PAPER
from qnr_kernels.problems.webb.problem import WebbFields

_OF_COLLISION = ("collision", "collision_control", "collision_method")
_OF_STEP = (
    *("field_order", "qubit_order", "lapse", "carleman_order"),
    *("boundary", "leak_probability", "step_smoothing"),
)


@dataclass(frozen=True, kw_only=True)
class WebbScheme(Scheme, WebbVariant):
    solves = (WebbFields,)
    kernels = MappingProxyType(KERNELS)
    options = frozenset({*_OF_COLLISION, *_OF_STEP})

    tags: tuple[str, ...] = (OF_THE_PAPER,)

    def evolution(self, request: AnyRequest) -> Evolution:
        return Stepping(lattice_of(request)).evolution()

    def completed(self, case: Case) -> Case:
        return with_defaults(case, self)

    def discretisation(self, case: Case) -> Discretisation:
        padded = case.field_order == 4
        return Discretisation(
            1 << case.grid_qubits - padded, light_speed=self.tortoise, linear=not self.read_out
        )

    @classmethod
    def names(cls) -> Mapping[str, Iterable[str]]:
        return {"collision_method": KERNELS["collision"].methods()}

    def idle_options(self, case: Case) -> Mapping[str, str]:
        idle = dict[str, str]()
        if case.kernel not in ("collision", "step", "evolution"):
            idle |= dict.fromkeys((*_OF_COLLISION, "trotter_slices"), "there is no collision")
        if case.kernel not in ("step", "evolution"):
            idle |= dict.fromkeys(("boundary", "step_smoothing"), "there is no whole step")
        if (case.kernel, case.engine) == ("evolution", "classical"):
            # A tortoise scheme still chooses the solver's coordinate.
            unused = self.options if self.tortoise else {*self.options, "scheme"}
            idle |= dict.fromkeys(unused, "the classical solver has no circuit")
        return idle


WEBB_SCHEMES = {
    "interference": WebbScheme(
        summary="the paper's gates, with an ancilla that lets the source act; first order; coherent"
    ),
    "paper": WebbScheme(
        summary="as printed; does not converge; not coherent: read out and prepared at each step",
        as_printed=True,
        tags=(OF_THE_PAPER, AS_PRINTED),
    ),
    "block": WebbScheme(summary="a block-encoded source; first order; coherent", block=True),
    "tortoise": WebbScheme(
        summary="block in half steps on a tortoise grid, with no lapse; second order; coherent",
        block=True,
        tortoise=True,
        implied_by=frozenset({"late_time"}),
    ),
    "balanced": WebbScheme(
        summary="tortoise on scaled fields, which keeps far more shots; second order; coherent",
        block=True,
        tortoise=True,
        balanced=True,
    ),
    "relinearised": WebbScheme(
        summary="nonlinear, from the Jacobian at the readout; first order; not coherent",
        relinearised=True,
        implied_by=frozenset({"dynamical_gauge"}),
    ),
    "carleman": WebbScheme(
        summary="nonlinear, by a fixed matrix on products of fields; first order; not coherent",
        lifted=True,
    ),
}
