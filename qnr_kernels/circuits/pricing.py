"""What "cheapest" means when a method is picked."""

from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.operation import Synthesis


def price(synthesis: Synthesis, *, routed: bool) -> tuple[int, int]:
    """Two-qubit gates, estimated where they need routing, and then qubits to break a tie."""
    counts = synthesis.counts
    gates = counts.totals.two_qubit
    if routed and not synthesis.neighbourly:
        gates = round(gates * _routing_overhead(counts))
    return gates, counts.qubits


def _routing_overhead(counts: Counts) -> float:
    """Gates on a heavy-hex chip for each logical one: a fit to routed circuits of 4 to 71 qubits.

    Toffoli gates join ever more distant qubits as a circuit widens. A parity network keeps to a
    few qubits for most of its length.
    """
    if counts.totals.toffoli:
        return 1.3 + counts.qubits / 14
    return max(1.5 - 1.4 / counts.qubits, 1.0)
