"""Methods whose gates join neighbours on a heavy-hex chip."""

from qnr_kernels.circuits.methods.registry import Method
from qnr_kernels.circuits.methods.shifts import Move
from qnr_kernels.circuits.profile import Profile

SHIFTS: dict[str, Method[Move]] = {}
ROTATIONS: dict[str, Method[Profile]] = {}
