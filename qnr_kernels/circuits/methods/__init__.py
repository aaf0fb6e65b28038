"""The methods that turn a primitive into gates, with one entry here for each.

registry       `Method`, and the choice of the cheapest
shifts         exact cyclic shifts
rotations      exact multiplexed rotations
preparations   exact state preparations
heavy_hex/     exact methods laid out for IBM's chips
approximate/   series and tensor trains, within a tolerance
corrected/     table look-up and reversible arithmetic, within a tolerance
"""

from functools import partial

from qnr_kernels.circuits.methods import preparations, rotations, shifts
from qnr_kernels.circuits.methods.approximate import mps, pieces, qsp, walsh
from qnr_kernels.circuits.methods.approximate.rows import guarded
from qnr_kernels.circuits.methods.corrected import computed, lookup
from qnr_kernels.circuits.methods.heavy_hex import line, star
from qnr_kernels.circuits.methods.registry import Method, MethodRegistry
from qnr_kernels.circuits.profile import Profile

_approximate = partial(Method, exact=False, bounded=True)

SHIFT_METHODS: MethodRegistry[shifts.Move] = MethodRegistry(
    "advection",
    {
        "ladder": Method(
            shifts.ladder,
            "one carry ladder, shared by both directions",
            corrected=Method(shifts.and_ladder, "its carries are ANDs"),
        ),
        "qft": Method(shifts.qft, "a phase gradient in the Fourier basis; any distance"),
        "v-chain": Method(shifts.v_chain, "the paper's cascade with ancillas", candidate=False),
        "cascade": Method(shifts.cascade, "the paper's ancilla-free cascade", candidate=False),
        "line": Method(line.line, "the carry ladder along a line", for_chip=True, only_alone=True),
    },
)

ROTATION_METHODS: MethodRegistry[Profile] = MethodRegistry(
    "rotation",
    {
        "multiplexer": Method(rotations.gray_code, "the Gray-code multiplexer"),
        "multi-controlled": Method(rotations.per_site, "one multi-controlled rotation a site"),
        "pauli": Method(rotations.pauli_terms, "one CNOT ladder a Pauli term", candidate=False),
        "lookup": _approximate(
            lookup.rotation, "a table look-up, added into a phase gradient", only_corrected=True
        ),
        "star": Method(
            star.star, "the multiplexer on three chains that meet at its target", for_chip=True
        ),
        "pieces": _approximate(
            guarded(pieces.pieces), "a short Walsh series on each of some dyadic pieces"
        ),
        "walsh": _approximate(guarded(walsh.walsh), "a truncated Walsh series"),
        "arithmetic": _approximate(
            computed.arithmetic,
            "a piecewise polynomial in fixed point, with phase kickback",
            corrected=_approximate(partial(computed.arithmetic, ands=True), "its adders are ANDs"),
        ),
        "qsp": _approximate(guarded(qsp.qsp), "a block encoding by quantum signal processing"),
    },
)

PREPARATION_METHODS: MethodRegistry[Profile] = MethodRegistry(
    "preparation",
    {
        "tree": Method(preparations.tree, "a tree of multiplexed RY gates; never fails"),
        "qiskit": Method(preparations.by_qiskit, "Qiskit's StatePreparation", candidate=False),
        "lookup": _approximate(
            lookup.preparation,
            "the tree, with its angles looked up and added into a phase gradient",
            only_corrected=True,
        ),
        "mps": Method(mps.mps, "a matrix product state of low rank", exact=False),
    },
)
