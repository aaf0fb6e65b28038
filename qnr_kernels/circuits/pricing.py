"""What "cheapest" means when a method is picked."""

from qnr_kernels.circuits.operation import Synthesis

ROUTING_OVERHEAD = 1.8
"""Two-qubit gates on a chip for each logical one, in a circuit that was not made for the chip."""


def price(synthesis: Synthesis, *, routed: bool) -> tuple[int, int]:
    """Two-qubit gates, estimated where they need routing, and then qubits to break a tie."""
    gates = synthesis.counts.totals.two_qubit
    if routed and not synthesis.neighbourly:
        gates = round(ROUTING_OVERHEAD * gates)
    return gates, synthesis.counts.qubits
