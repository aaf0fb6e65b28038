"""The walks of a wave on a line, as schemes."""

from dataclasses import dataclass, replace
from types import MappingProxyType

from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution
from qnr_kernels.kernels.master import stages
from qnr_kernels.kernels.master.ring import on_ring, suits_ring
from qnr_kernels.kernels.master.stages import SUBLATTICE_HOP, Stage
from qnr_kernels.kernels.master.walk import Walk
from qnr_kernels.kernels.scheme import KernelEntry, Request, Scheme, stepping_kernels
from qnr_kernels.options.case import Case
from qnr_kernels.physics.discretisation import Discretisation
from qnr_kernels.physics.labels import SHOWCASE
from qnr_kernels.problems.wave.problem import WaveAutocorrelation, WaveOnLine

_WaveRequest = Request["MasterScheme", WaveOnLine]


def _walk(request: _WaveRequest) -> Walk:
    scheme, choices, recipe = request.scheme, request.choices, request.recipe
    # A recipe's whole-site cascades cannot make fractional shifts.
    if scheme.sliced and choices.kernel in ("step", "evolution") and not choices.advection_method:
        recipe = replace(recipe, advection=replace(recipe.advection, method="qft"))
    settings = request.problem.settings
    return Walk(settings, settings.grid(choices.grid_qubits), recipe, scheme.stretch_hop)


def _stages(request: _WaveRequest, walk: Walk) -> list[Stage]:
    if request.scheme.sublattice:
        return stages.sublattice(walk)
    return stages.sliced(walk, request.case.trotter_order or 2, request.case.trotter_slices)


_VARIANTS = (
    {"scheme": "sublattice"},
    {"scheme": "spectral", "trotter_slices": 2},
    {"scheme": "spectral", "trotter_order": 4},
    {"scheme": "stretched"},
)
_KERNELS = {
    "preparation": KernelEntry(
        lambda of: _walk(of).preparation(), "the initial pulse", "preparation"
    ),
    "advection": KernelEntry(
        lambda of: _stages(of, _walk(of))[-1].advection,
        "the shift that the coin directs",
        "advection",
        variants=_VARIANTS[:2],
    ),
    "coin": KernelEntry(lambda of: _walk(of).coin(), "the site-dependent rotation", "rotation"),
    "u2-coin": KernelEntry(
        lambda of: _walk(of).general_coin(), "the general U(2) coin", "rotation"
    ),
    **stepping_kernels(_VARIANTS, _VARIANTS),
}


@dataclass(frozen=True, kw_only=True)
class MasterScheme(Scheme):
    solves = (WaveOnLine,)
    kernels = MappingProxyType(_KERNELS)
    options = frozenset({"trotter_order"})

    sliced: bool = False
    """Whether it moves by fractions of a site, and so has Trotter slices and orders."""
    stretch_hop: float = 0.0
    """The hop whose error its grid is stretched to cancel, or 0 for a uniform grid."""
    sublattice: bool = False
    """Whether a step is two steps of a finer walk, either of which can end a circuit."""

    def evolution(self, request: _WaveRequest) -> Evolution:
        walk = _walk(request)
        plain = stages.evolution(walk, _stages(request, walk), symmetric_halves=self.sublattice)
        # An autocorrelation reads no site, so the sites may be numbered in any order.
        if (
            self.sublattice
            and isinstance(request.problem, WaveAutocorrelation)
            and suits_ring(walk)
        ):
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
        if self.sublattice:
            return Discretisation(sites, SUBLATTICE_HOP, 4 if self.stretch_hop else 2, lag_step=1)
        # Suzuki's longest stage takes about half of the slice.
        return Discretisation(sites, 2 / order / case.trotter_slices, order)


MASTER_SCHEMES = {
    "walk": MasterScheme(summary="the unitary walk; second order; coherent", tags=(SHOWCASE,)),
    "spectral": MasterScheme(
        summary="Trotter slices of order 2 or 4, shifting in the Fourier basis; coherent",
        sliced=True,
        refinements=tuple(
            {"trotter_order": order, "trotter_slices": slices}
            for order, slices in ((2, 2), (2, 4), (4, 1), (4, 2), (4, 4))
        ),
    ),
    "sublattice": MasterScheme(
        summary="one sublattice of the walk, as accurate as one more grid qubit; coherent",
        sublattice=True,
    ),
    "stretched": MasterScheme(
        summary="sublattice, on a grid stretched to make the frequencies fourth order; coherent",
        sublattice=True,
        stretch_hop=SUBLATTICE_HOP,
    ),
}
