"""Methods that load a smooth function within a tolerance, in far fewer gates than sites."""

from qnr_kernels.circuits.methods.approximate.arithmetic import arithmetic
from qnr_kernels.circuits.methods.approximate.mps import mps
from qnr_kernels.circuits.methods.approximate.pieces import pieces
from qnr_kernels.circuits.methods.approximate.qsp import qsp
from qnr_kernels.circuits.methods.approximate.rows import guarded
from qnr_kernels.circuits.methods.approximate.walsh import walsh
from qnr_kernels.circuits.methods.registry import Method
from qnr_kernels.circuits.profile import Profile

ROTATIONS: dict[str, Method[Profile]] = {
    name: Method(guarded(method), summary, exact=False, bounded=guarded(method))
    for name, method, summary in (
        ("pieces", pieces, "a short Walsh series on each of some dyadic pieces"),
        ("walsh", walsh, "a truncated Walsh series"),
        ("arithmetic", arithmetic, "a piecewise polynomial in fixed point, with phase kickback"),
        ("qsp", qsp, "a block encoding by quantum signal processing"),
    )
}
PREPARATIONS: dict[str, Method[Profile]] = {
    "mps": Method(mps, "a matrix product state of low rank", exact=False),
}
