"""The state of a circuit without noise."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from qnr_kernels.arrays import Complexes, Reals
from qnr_kernels.circuits.statevector import run_unitary
from qnr_kernels.engines.sampler.program import Segment


@dataclass(frozen=True)
class PureState:
    """A statevector, whose squared norm is the chance of the post-selections so far."""

    vector: Complexes

    @classmethod
    def zero(cls, qubits: int) -> Self:
        return cls(np.eye(1, 1 << qubits, dtype=np.complex128)[0])

    def after(self, segment: Segment) -> Self:
        gates = segment.circuit
        if gates.num_clbits or "delay" in gates.count_ops():
            gates = gates.copy_empty_like()
            gates.data = [s for s in segment.circuit.data if s.name not in ("measure", "delay")]
        vector = run_unitary(gates, self.vector)
        for qubit in segment.postselected:
            vector = (vector.reshape(-1, 2, 1 << qubit) * [[1], [0]]).ravel()
        return type(self)(vector)

    def chances(self) -> Reals:
        return np.asarray(np.abs(self.vector) ** 2)
