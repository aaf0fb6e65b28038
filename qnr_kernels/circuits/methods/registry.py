"""Named ways to decompose a primitive, and the choice of the cheapest."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from qnr_kernels.circuits.clifford import with_exact_angles
from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.pricing import Decomposition
from qnr_kernels.circuits.synthesis import Synthesis
from qnr_kernels.errors import NotApplicableError, unknown_name

Request = TypeVar("Request")

_MOST_INSPECTED_GATES = 1200
"""A larger circuit is not built to look for Clifford angles, so all its angles count."""


@dataclass(frozen=True)
class Method:
    """One way to turn a request into gates. It raises NotApplicableError for one beyond it."""

    synthesise: Callable[..., Synthesis]
    """From the request, a `Move` or a `Profile`, and the tolerance."""
    summary: str
    exact: bool = True
    """False if it needs a tolerance."""
    candidate: bool = True
    """False for a method that is used only when named, such as a costly baseline."""
    bounded: bool = False
    """True if it takes a third argument: None, or the price past which it may give up."""
    for_chip: bool = False
    """True if its gates join neighbours on a heavy-hex chip."""
    only_alone: bool = False
    """True if its layout suits no other primitive, so that it is not picked as part of a step."""
    only_corrected: bool = False
    """True if it is picked only for an error-corrected machine."""
    corrected: "Method | None" = None
    """The form that it takes on such a machine, if that differs."""


@dataclass(frozen=True)
class MethodRegistry(Generic[Request]):
    """The methods of one primitive."""

    primitive: str
    methods: dict[str, Method] = field(default_factory=dict)

    def named(self, name: str) -> Method:
        if name not in self.methods:
            raise unknown_name(f"{self.primitive} method", name, self.methods)
        return self.methods[name]

    def synthesise(self, request: Request, decomposition: Decomposition) -> Synthesis:
        """The gates by the named method, or else by the cheapest within the tolerance."""
        tolerance, price = decomposition.tolerance, decomposition.price
        if decomposition.method is not None:
            named = self._by(decomposition.method, request, decomposition)
            method = self.methods[decomposition.method]
            # A baseline that is asked for by name is left to Qiskit's layout.
            ours = method.for_chip or not method.exact
            return replace(named, tuned_for_chip=price.routed and ours)
        options: list[Synthesis] = []
        for name, method in self.methods.items():
            fits = price.admits(only_alone=method.only_alone)
            fits &= price.corrected or not method.only_corrected
            if method.candidate and fits and (method.exact or tolerance):
                to_beat = round(min(map(price.of, options))) if options else None
                with suppress(NotApplicableError):
                    options.append(self._by(name, request, decomposition, to_beat))
        cheapest = min(options, key=lambda option: (price.of(option), option.counts.qubits))
        return replace(cheapest, tuned_for_chip=price.routed)

    def _by(
        self, name: str, request: Request, decomposition: Decomposition, to_beat: int | None = None
    ) -> Synthesis:
        method, tolerance = self.named(name), decomposition.tolerance
        if decomposition.price.corrected:
            method = method.corrected or method
        if not (method.exact or tolerance):
            raise NotApplicableError(f"the {name} method is approximate; give a --tolerance")
        synthesis = method.synthesise(request, tolerance, *([to_beat] if method.bounded else []))
        small = synthesis.counts.size <= _MOST_INSPECTED_GATES and not synthesis.gradient
        if decomposition.price.corrected and small and synthesis.counts.totals.rotations:
            circuit = with_exact_angles(synthesis.build())
            synthesis = replace(synthesis, counts=Counts.of_circuit(circuit), build=lambda: circuit)
        return replace(synthesis, method=name, neighbourly=method.for_chip)
