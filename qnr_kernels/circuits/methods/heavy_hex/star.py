"""The multiplexer with its target on a qubit that has three neighbours.

Control j lies on arm j mod 3, at distance 1 + j // 3. Gray-code order uses the first three controls
for seven steps in eight. A far control is added to the target together with those between them,
which only permutes the Walsh terms. The cost tends to 9/7 CNOTs a term.
"""

from functools import cache
from itertools import pairwise

from qiskit import QuantumCircuit

from qnr_kernels.circuits.counts import Counts
from qnr_kernels.circuits.methods.rotations import walsh_coefficients
from qnr_kernels.circuits.operation import Synthesis
from qnr_kernels.circuits.profile import Profile

_ARMS = 3


def star(angles: Profile, _tolerance: float = 0.0) -> Synthesis:
    """An RZ of the target whose angle the controls select, with CNOTs between neighbours only."""
    controls = angles.qubits

    def build() -> QuantumCircuit:
        coefficients = walsh_coefficients(angles.table)
        masks = [sum(1 << bit for bit in _path(control)) for control in range(controls)]
        cnots = [_cnots(control, controls) for control in range(controls)]
        circuit, term = QuantumCircuit(controls + 1), 0
        for step in range(1, len(coefficients) + 1):
            circuit.rz(coefficients[term], controls)
            if controls:
                control = min((step & -step).bit_length(), controls) - 1
                term ^= masks[control]
                for pair in cnots[control]:
                    circuit.cx(*pair)
        return circuit

    return Synthesis(_counts(controls), build)


def _path(control: int) -> range:
    """The control, and those between it and the target."""
    return range(control, -1, -_ARMS)


def _cnots(control: int, target: int) -> list[tuple[int, int]]:
    """Add the parity of the control's path to the target, and restore the path."""
    inward = list(pairwise([*_path(control), target]))
    return inward + inward[-2::-1]


@cache
def _counts(controls: int) -> Counts:
    def step(control: int) -> Counts:
        return Counts.of_gates(controls + 1, (("cx", pair) for pair in _cnots(control, controls)))

    counts = Counts.empty(controls + 1).then_gate("rz", controls)
    for control in range(controls):
        counts = counts.then(step(control)).then(counts)
    return counts.then(step(controls - 1)) if controls else counts
