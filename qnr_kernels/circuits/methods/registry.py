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

Task = TypeVar("Task")

_MOST_INSPECTED_GATES = 1200
"""A larger circuit is not built to look for Clifford angles, so all its angles count."""


@dataclass(frozen=True)
class Method(Generic[Task]):
    """One way to turn a task into gates. It raises NotApplicableError for a task beyond it."""

    synthesise: Callable[[Task, float], Synthesis]
    """From the task and the tolerance."""
    summary: str
    exact: bool = True
    """False if it needs a tolerance."""
    candidate: bool = True
    """False for a method that is used only when named, such as a costly baseline."""
    bounded: Callable[[Task, float, int], Synthesis] | None = None
    """The same, but free to give up once it needs more two-qubit gates than the third argument."""
    for_chip: bool = False
    """True if its gates join neighbours on a heavy-hex chip."""
    only_alone: bool = False
    """True if its layout suits no other primitive, so that it is not picked as part of a step."""
    only_corrected: bool = False
    """True if it is picked only for an error-corrected machine."""
    corrected: "Method[Task] | None" = None
    """The form that it takes on such a machine, if that differs."""


@dataclass(frozen=True)
class MethodRegistry(Generic[Task]):
    """The methods of one primitive."""

    primitive: str
    methods: dict[str, Method[Task]] = field(default_factory=dict)

    def named(self, name: str) -> Method[Task]:
        if name not in self.methods:
            raise unknown_name(f"{self.primitive} method", name, self.methods)
        return self.methods[name]

    def synthesise(self, task: Task, decomposition: Decomposition) -> Synthesis:
        """The gates by the named method, or else by the cheapest within the tolerance."""
        tolerance, price = decomposition.tolerance, decomposition.price
        if decomposition.method is not None:
            named = self._by(decomposition.method, task, decomposition)
            ours = price.routed and self._is_ours(decomposition.method)
            return replace(named, tuned_for_chip=ours)
        options: list[Synthesis] = []
        for name, method in self.methods.items():
            fits = price.admits(only_alone=method.only_alone)
            fits &= price.corrected or not method.only_corrected
            if method.candidate and fits and (method.exact or tolerance):
                to_beat = price.gates_to_beat(min(map(price.of, options))) if options else None
                with suppress(NotApplicableError):
                    options.append(self._by(name, task, decomposition, to_beat))
        cheapest = min(options, key=lambda option: (price.of(option), option.counts.qubits))
        return replace(cheapest, tuned_for_chip=price.routed)

    def _is_ours(self, name: str) -> bool:
        return self.methods[name].for_chip or not self.methods[name].exact

    def _by(
        self, name: str, task: Task, decomposition: Decomposition, to_beat: int | None = None
    ) -> Synthesis:
        method, tolerance = self.named(name), decomposition.tolerance
        if decomposition.price.corrected:
            method = method.corrected or method
        if not (method.exact or tolerance):
            raise NotApplicableError(f"the {name} method is approximate; give a --tolerance")
        if method.bounded is None or to_beat is None:
            synthesis = method.synthesise(task, tolerance)
        else:
            synthesis = method.bounded(task, tolerance, to_beat)
        small = synthesis.counts.size <= _MOST_INSPECTED_GATES and not synthesis.gradient
        if decomposition.price.corrected and small and synthesis.counts.totals.rotations:
            circuit = with_exact_angles(synthesis.build())
            synthesis = replace(synthesis, counts=Counts.of_circuit(circuit), build=lambda: circuit)
        return replace(synthesis, method=name, neighbourly=method.for_chip)
