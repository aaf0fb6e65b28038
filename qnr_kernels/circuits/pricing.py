"""What "cheapest" means when a method is picked."""

from dataclasses import dataclass
from typing import ClassVar

from qnr_kernels.circuits.arguments import finite, require_kind
from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.synthesis import Synthesis
from qnr_kernels.errors import InputError

T_PER_TOFFOLI = 4
"""With one clean ancilla and a measurement, which is also what qdk.qre assumes."""


@dataclass(frozen=True)
class Price:
    """Two-qubit gates with all-to-all coupling. A subclass prices another kind of machine."""

    routed: ClassVar[bool] = False
    """Whether what is picked at this price is then laid out on a chip."""
    corrected: ClassVar[bool] = False
    """Whether methods take the form that suits an error-corrected machine."""

    def of(self, synthesis: Synthesis) -> float:
        return synthesis.counts.totals.two_qubit

    def admits(self, *, only_alone: bool) -> bool:
        """Whether a method may be picked, given whether its layout suits no other primitive."""
        return not only_alone


@dataclass(frozen=True)
class Chip(Price):
    """Two-qubit gates on a heavy-hex chip, estimated where they need routing."""

    routed: ClassVar[bool] = True
    alone: bool = False
    """Whether the kernel holds no other kind of primitive, so that the layout is this one's."""

    def of(self, synthesis: Synthesis) -> float:
        overhead = 1 if synthesis.neighbourly else _routing_overhead(synthesis.counts)
        return round(super().of(synthesis) * overhead)

    def admits(self, *, only_alone: bool) -> bool:
        return self.alone or not only_alone


@dataclass(frozen=True)
class ErrorCorrected(Price):
    """T gates: those of the Toffolis and of the synthesised rotations too."""

    corrected: ClassVar[bool] = True
    t_per_rotation: int = 20
    """That of mixed fallback at a precision of about 1e-9. It grows by 2 for each factor of 10."""

    def of(self, synthesis: Synthesis) -> float:
        gates = synthesis.counts.totals
        return gates.t + T_PER_TOFFOLI * gates.toffoli + self.t_per_rotation * gates.rotations


def _routing_overhead(counts: Counts) -> float:
    """Gates on a heavy-hex chip for each logical one: a fit to routed circuits of 4 to 71 qubits.

    Toffoli gates join ever more distant qubits as a circuit widens. A parity network keeps to a
    few qubits for most of its length.
    """
    if counts.totals.toffoli:
        return 1.3 + counts.qubits / 14
    return max(1.5 - 1.4 / counts.qubits, 1.0)


@dataclass(frozen=True)
class Decomposition:
    """How a `Shift`, a `Multiplexer` or a `Preparation` is to be turned into gates.

    - `method`: a name from `qnr list`, or None for the cheapest that meets the tolerance.
    - `tolerance`: the largest error of a rotation's angle, or a preparation's infidelity.
    - `price`: what the cheapest has fewest of. By default, two-qubit gates with any pair coupled.

    >>> from qnr_kernels import Decomposition, Shift, measure_kernel
    >>> shift = Shift(6, decomposition=Decomposition("qft"))
    >>> measure_kernel(shift, target=None).component_methods
    {'other': 'qft'}
    """

    method: str | None = None
    tolerance: float = 0.0
    price: Price = Price()

    def __post_init__(self) -> None:
        if self.method is not None:
            require_kind(self.method, str, "a method")
        if not 0 <= finite(self.tolerance, "a tolerance") < 1:
            raise InputError(
                f"a tolerance cannot be {self.tolerance}: it should be from 0 to below 1"
            )
