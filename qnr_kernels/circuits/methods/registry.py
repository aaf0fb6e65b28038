"""Named ways to decompose a primitive, and the choice of the cheapest."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from qnr_kernels.circuits.operation import Decomposition, Synthesis
from qnr_kernels.circuits.pricing import price
from qnr_kernels.errors import NotApplicableError, unknown_name

Task = TypeVar("Task")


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
        tolerance = decomposition.tolerance
        if decomposition.method is not None:
            return self._by(decomposition.method, task, tolerance)
        options = []
        for name, method in self.methods.items():
            if method.candidate and (method.exact or tolerance):
                try:
                    options.append(self._by(name, task, tolerance))
                except NotApplicableError:
                    continue
        if len(options) == 1:
            return options[0]
        return min(options, key=lambda option: price(option, routed=decomposition.routed))

    def _by(self, name: str, task: Task, tolerance: float) -> Synthesis:
        method = self.named(name)
        if not (method.exact or tolerance):
            raise NotApplicableError(f"the {name} method is approximate; give a --tolerance")
        return replace(method.synthesise(task, tolerance), method=name)
