"""Methods that load a smooth function within a tolerance, in far fewer gates than sites."""

from qnr_kernels.circuits.methods.approximate.walsh import walsh
from qnr_kernels.circuits.methods.registry import Method
from qnr_kernels.circuits.profile import Profile

ROTATIONS: dict[str, Method[Profile]] = {
    "walsh": Method(walsh, "a truncated Walsh series", exact=False),
}
PREPARATIONS: dict[str, Method[Profile]] = {}
