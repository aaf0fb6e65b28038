"""T gates on an error-corrected machine, where every rotation must be synthesised."""

import math

from qnr_kernels.circuits.counts import Weight

T_PER_TOFFOLI = 4
"""With one clean ancilla and a measurement, which is also what qdk.qre assumes."""

_T_PER_BIT = 3
_T_OVERHEAD = 2.5


def t_per_rotation(precision: float) -> int:
    """The mean T count of Qiskit's `gridsynth_rz` for a generic angle, rounded up.

    The result is within `precision` of the rotation, in the operator norm.
    """
    return math.ceil(_T_PER_BIT * math.log2(1 / min(precision, 1)) + _T_OVERHEAD)


def t_count(gates: Weight, precision: float) -> int:
    """T gates, with those of the Toffolis and of the rotations, all taken as generic."""
    return gates.t + T_PER_TOFFOLI * gates.toffoli + t_per_rotation(precision) * gates.rotations
