"""Methods whose gates join neighbours on a heavy-hex chip."""

from qnr_kernels.circuits.methods.heavy_hex.line import line
from qnr_kernels.circuits.methods.heavy_hex.star import star
from qnr_kernels.circuits.methods.registry import Method
from qnr_kernels.circuits.methods.shifts import Move
from qnr_kernels.circuits.profile import Profile

SHIFTS: dict[str, Method[Move]] = {
    "line": Method(line, "the carry ladder along a line", for_chip=True, only_alone=True),
}
ROTATIONS: dict[str, Method[Profile]] = {
    "star": Method(star, "the multiplexer on three chains that meet at its target", for_chip=True),
}
