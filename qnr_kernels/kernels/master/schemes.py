"""The walks of a wave on a line, as schemes."""

from collections.abc import Callable
from dataclasses import dataclass
from types import MappingProxyType

from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.master import stages
from qnr_kernels.kernels.master.ring import on_ring, suits_ring
from qnr_kernels.kernels.master.stages import SUBLATTICE_HOP, Stage
from qnr_kernels.kernels.master.walk import Walk
from qnr_kernels.kernels.recipes import Recipe
from qnr_kernels.kernels.scheme import KernelEntry, Request, Scheme, stepping_kernels
from qnr_kernels.options.case import Case
from qnr_kernels.physics.discretisation import Discretisation
from qnr_kernels.physics.labels import SHOWCASE
from qnr_kernels.problems.wave.problem import WaveAutocorrelation, WaveOnLine

_WaveRequest = Request["MasterScheme", WaveOnLine]


def _walk(request: _WaveRequest, part: str | None = None) -> Walk:
    """For the kernel that is one `part`, or else for a step."""
    scheme, choices, settings = request.scheme, request.choices, request.problem.settings
    # A recipe's whole-site cascades cannot make fractional shifts.
    if scheme.sliced and part is None and choices.advection_method is None:
        choices = choices.model_copy(update={"advection_method": "qft"})
    grid = settings.grid(choices.grid_qubits)
    return Walk(settings, grid, Recipe.of(choices, part), scheme.stretch_hop)


def _stages(request: _WaveRequest, walk: Walk) -> list[Stage]:
    return request.scheme.stages(walk, request.case.trotter_order or 2, request.case.trotter_slices)


_VARIANTS = (
    {"scheme": "sublattice"},
    {"scheme": "spectral", "trotter_slices": 2},
    {"scheme": "spectral", "trotter_order": 4},
    {"scheme": "stretched"},
)
_KERNELS = {
    "preparation": KernelEntry(
        lambda of: _walk(of, "preparation").preparation(), "the initial pulse", "preparation"
    ),
    "advection": KernelEntry(
        lambda of: _stages(of, _walk(of, "advection"))[-1].advection,
        "the shift that the coin directs",
        "advection",
        variants=_VARIANTS[:2],
    ),
    "coin": KernelEntry(
        lambda of: _walk(of, "rotation").coin(), "the site-dependent rotation", "rotation"
    ),
    "u2-coin": KernelEntry(
        lambda of: _walk(of, "rotation").general_coin(), "the general U(2) coin", "rotation"
    ),
    **stepping_kernels(_VARIANTS, _VARIANTS),
}


@dataclass(frozen=True, kw_only=True)
class MasterScheme(Scheme):
    solves = (WaveOnLine,)
    kernels = MappingProxyType(_KERNELS)
    options = frozenset({"trotter_order"})

    stages: Callable[[Walk, int, int], list[Stage]]
    """From the walk, the Trotter order and the slices."""
    sliced: bool = False
    """Whether it moves by fractions of a site, and so has Trotter slices and orders."""
    stretch_hop: float = 0.0
    """The hop whose error its grid is stretched to cancel, or 0 for a uniform grid."""
    symmetric_halves: bool = False
    """Whether reversing time about the middle of a step gives the step back."""

    def evolution(self, request: _WaveRequest) -> Evolution:
        walk, halves = _walk(request), self.symmetric_halves
        plain = stages.evolution(walk, _stages(request, walk), symmetric_halves=halves)
        # An autocorrelation reads no site, so the sites may be numbered in any order.
        if halves and isinstance(request.problem, WaveAutocorrelation) and suits_ring(walk):
            return on_ring(walk, plain)
        return plain

    def completed(self, case: Case) -> Case:
        order = case.trotter_order or 2
        if not self.sliced and (case.trotter_slices, order) != (1, 2):
            raise NotApplicableError(
                f"the {case.scheme} scheme moves by whole sites, so it has one second-order "
                "Trotter slice; use --scheme spectral"
            )
        return case.replace(trotter_order=order)

    def discretisation(self, case: Case) -> Discretisation:
        sites, order = 1 << case.grid_qubits, case.trotter_order or 2
        if self.symmetric_halves:
            return Discretisation(sites, SUBLATTICE_HOP, 4 if self.stretch_hop else 2, lag_step=1)
        # Suzuki's longest stage takes about half of the slice.
        return Discretisation(sites, 2 / order / case.trotter_slices, order)


MASTER_SCHEMES = {
    "walk": MasterScheme(
        summary="the unitary walk; second order; coherent", stages=stages.plain, tags=(SHOWCASE,)
    ),
    "spectral": MasterScheme(
        summary="Trotter slices of order 2 or 4, shifting in the Fourier basis; coherent",
        stages=stages.spectral,
        sliced=True,
        refinements=tuple(
            {"trotter_order": order, "trotter_slices": slices}
            for order, slices in ((2, 2), (2, 4), (4, 1), (4, 2), (4, 4))
        ),
    ),
    "sublattice": MasterScheme(
        summary="one sublattice of the walk, as accurate as one more grid qubit; coherent",
        stages=stages.sublattice,
        symmetric_halves=True,
    ),
    "stretched": MasterScheme(
        summary="sublattice, on a grid stretched to make the frequencies fourth order; coherent",
        stages=stages.sublattice,
        symmetric_halves=True,
        stretch_hop=SUBLATTICE_HOP,
    ),
}
