"""Our Toffoli counts beside Qualtran's. Each difference is asserted, with its reason.

It needs the `qualtran` extra, and prints its table with `pytest -s`.
"""

import numpy as np
import pytest

from qnr_kernels.circuits.methods.corrected.adders import add, rotate
from qnr_kernels.circuits.methods.corrected.distances import Distance
from qnr_kernels.circuits.methods.corrected.tables import LookupTable, columns_of
from qnr_kernels.circuits.methods.shifts import Move, and_ladder
from qnr_kernels.circuits.reflection import Reflection
from qnr_kernels.circuits.steps import Workspace, synthesis_of

pytest.importorskip("qualtran")

from qualtran import QUInt
from qualtran.bloqs.arithmetic import Add, AddK, SumOfSquares
from qualtran.bloqs.data_loading import QROAMClean
from qualtran.bloqs.data_loading.qroam_clean import QROAMCleanAdjoint
from qualtran.bloqs.mcmt import MultiControlZ
from qualtran.bloqs.rotations.phase_gradient import AddIntoPhaseGrad
from qualtran.resource_counting import QECGatesCost, get_cost_value


def built(steps, space):
    return synthesis_of(list(steps), space.qubits)


def compared(what, synthesis, bloq):
    """Qualtran's Toffolis less those of our built circuit, which must be those counted."""
    ours = synthesis.build().count_ops().get("and", 0)
    assert ours == synthesis.counts.totals.toffoli
    gates = get_cost_value(bloq, QECGatesCost())
    # It counts each controlled swap of a look-up as four T gates.
    theirs = int(gates.toffoli + gates.and_bloq + gates.t // 4)
    print(f"\n{what}: ours {ours}, Qualtran's {theirs}")
    return theirs - ours


@pytest.mark.parametrize("bits", [8, 20])
def test_addition(bits):
    space = Workspace(2 * bits)
    ours = built(add(space, range(bits), range(bits, 2 * bits)), space)
    assert compared(f"addition, {bits} bits", ours, Add(QUInt(bits))) == 0


@pytest.mark.parametrize("bits", [13, 30])
def test_rotation_by_the_phase_gradient(bits):
    space = Workspace(bits + 1)
    ours = built(rotate(space, range(bits), bits), space)
    assert compared(f"rotation, {bits} bits", ours, AddIntoPhaseGrad(bits, bits)) == 0


@pytest.mark.parametrize("bits", [5, 16])
def test_shift(bits):
    # Qualtran adds 1 with a general adder, whose first carry is an AND with a known bit.
    ours = and_ladder(Move(bits, directed=False))
    assert compared(f"shift, {bits} bits", ours, AddK(QUInt(bits), 1)) == 1


@pytest.mark.parametrize("qubits", [6, 49])
def test_reflection(qubits):
    theirs = MultiControlZ((0,) * (qubits - 1))
    assert compared(f"reflection, {qubits} qubits", Reflection(qubits).synthesis, theirs) == 0


@pytest.mark.parametrize(("size", "bits", "folds"), [(4, 14, 0), (8, 13, 2), (10, 16, 3)])
def test_look_up_and_unloading(size, bits, folds):
    data, space = np.random.default_rng(0).integers(1 << bits, size=1 << size), Workspace(size)
    table = LookupTable(space, range(size), columns_of(data, bits))
    load, unload = built(table.load(), space), built(table.unload(), space)
    name = f"2^{size} entries of {bits} bits"
    theirs = QROAMClean.build_from_bitsize((1 << size,), (bits,), log_block_sizes=(folds,))
    # A skewed tree needs no AND for a product of one address bit. Qualtran's balanced tree saves
    # only that of the top bit.
    assert compared(f"look-up, {name}", load, theirs) == size - folds - 1
    theirs = QROAMCleanAdjoint.build_from_bitsize(
        (1 << size,), (bits,), log_block_sizes=(size // 2,)
    )
    # The same saving, in each half of the address.
    assert compared(f"unloading, {name}", unload, theirs) == size - 2


@pytest.mark.parametrize("bits", [8, 16])
def test_squared_distance(bits):
    space = Workspace(3 * bits)
    axes = [range(k * bits, (k + 1) * bits) for k in range(3)]
    ours = built(Distance((bits,) * 3, (0, 0, 0), False).compute(space, axes, ())[0], space)
    # Qualtran's 3n² − n − 1 has an AND for each product of two bits, besides the adders'. Digits
    # ±1 need only the adders'.
    saved = compared(f"three squares, {bits} bits", ours, SumOfSquares(bits, 3))
    assert saved == (3 * bits**2 - bits - 1) - 3 * bits * (bits + 3) // 2
