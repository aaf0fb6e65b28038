"""The registry of decomposition methods: one entry for each."""

from dataclasses import replace

from qnr_kernels.circuits.methods import approximate, heavy_hex, preparations, rotations, shifts
from qnr_kernels.circuits.methods.approximate.rows import guarded
from qnr_kernels.circuits.methods.corrected import computed, lookup
from qnr_kernels.circuits.methods.registry import Method, MethodRegistry
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.synthesis import Synthesis

_BY_INDEX = guarded(computed.by_index)


def _or_by_distance(method: Method[Profile]) -> Method[Profile]:
    """The same, but that an angle of distances in space is computed from those."""

    def synthesise(angles: Profile, tolerance: float, to_beat: int | None = None) -> Synthesis:
        if computed.is_radial(angles):
            return computed.by_distance(angles, tolerance)
        if method.bounded is None or to_beat is None:
            return method.synthesise(angles, tolerance)
        return method.bounded(angles, tolerance, to_beat)

    return replace(method, synthesise=synthesise, bounded=synthesise)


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
        **heavy_hex.SHIFTS,
    },
)

ROTATION_METHODS: MethodRegistry[Profile] = MethodRegistry(
    "rotation",
    {
        "multiplexer": Method(rotations.gray_code, "the Gray-code multiplexer"),
        "multi-controlled": Method(rotations.per_site, "one multi-controlled rotation a site"),
        "pauli": Method(rotations.pauli_terms, "one CNOT ladder a Pauli term", candidate=False),
        "lookup": Method(
            lookup.rotation,
            "a table look-up, added into a phase gradient",
            exact=False,
            bounded=lookup.rotation,
            only_corrected=True,
        ),
        **heavy_hex.ROTATIONS,
        **approximate.ROTATIONS,
        "arithmetic": replace(
            _or_by_distance(approximate.ROTATIONS["arithmetic"]),
            corrected=_or_by_distance(
                Method(_BY_INDEX, "its adders are ANDs", False, bounded=_BY_INDEX)
            ),
        ),
    },
)

PREPARATION_METHODS: MethodRegistry[Profile] = MethodRegistry(
    "preparation",
    {
        "tree": Method(preparations.tree, "a tree of multiplexed RY gates; never fails"),
        "qiskit": Method(preparations.by_qiskit, "Qiskit's StatePreparation", candidate=False),
        "lookup": Method(
            lookup.preparation,
            "the tree, with its angles looked up and added into a phase gradient",
            exact=False,
            bounded=lookup.preparation,
            only_corrected=True,
        ),
        **approximate.PREPARATIONS,
    },
)
