"""What "cheapest" means when a method is picked."""

from qnr_kernels.circuits.operation import Synthesis


def price(synthesis: Synthesis, *, routed: bool) -> tuple[int, int]:
    """Two-qubit gates, and then qubits to break a tie."""
    return synthesis.counts.totals.two_qubit, synthesis.counts.qubits
