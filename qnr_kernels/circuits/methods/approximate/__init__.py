"""Methods that load a smooth function within a tolerance, in far fewer gates than sites."""

from qnr_kernels.circuits.methods.registry import Method
from qnr_kernels.circuits.profile import Profile

ROTATIONS: dict[str, Method[Profile]] = {}
PREPARATIONS: dict[str, Method[Profile]] = {}
