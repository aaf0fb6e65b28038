"""Which metrics the gate watches, and how far each may move."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Compiled = Literal["no", "all-to-all", "routed"]
"""Whether a case's counts are those of a transpiled circuit, and if so, for what."""

ROUNDING = 1e-6
"""The share of a float that another processor's rounding stays well within."""


class Slack(NamedTuple):
    """How far a figure may move: by a share of its old value, and by a margin on top."""

    share: float = 0.0
    margin: float = 0.0


_NONE = Slack()


@dataclass(frozen=True)
class Rule:
    """Lower is better, except for a reference, which must not move at all."""

    kind: Literal["count", "error", "reference", "time"]
    slack: Slack = _NONE
    compiled_slacks: Mapping[Compiled, Slack] = field(default_factory=dict)
    """These replace `slack` for a transpiled circuit."""
    exact_on_one_machine: bool = False
    """Whether it has no slack between two runs with the same processor and libraries."""

    def allowance(self, old: float, compiled: Compiled, *, one_machine: bool) -> float:
        if one_machine and self.exact_on_one_machine:
            return 0.0
        share, margin = self.compiled_slacks.get(compiled, self.slack)
        return share * abs(old) + margin


# A router's choices may hang on rounding. The logical counts beside them have no slack.
_ROUTER = Slack(0.05)
_LOGICAL = Rule("count")
_TWO_QUBIT_GATES = Rule("count", compiled_slacks={"routed": _ROUTER}, exact_on_one_machine=True)
# Qiskit writes a one-qubit gate as three to five, by how its angles round. Without fused
# multiply-adds, 35 circuits moved by at most 0.13% if large, and 7 gates if small.
_ANY_GATES = Rule(
    "count", compiled_slacks={"all-to-all": Slack(0.01, 10), "routed": Slack(0.05, 10)}
)
_DURATION = Rule("count", Slack(ROUNDING), {"routed": _ROUTER})
_ESTIMATED = Rule("count", Slack(0.01))
_ERROR = Rule("error", Slack(0.02, 1e-9))
_TIME = Rule("time", Slack(0.5, 0.05))

CHECKS = ("whole", "parts", "smaller", None)
"""The values of `gates_checked`, strongest first."""

RULES: dict[str, Rule] = {
    "check_level": Rule("count"),
    "two_qubit_gates": _TWO_QUBIT_GATES,
    "two_qubit_depth": Rule("count", compiled_slacks={"routed": _ROUTER}),
    "depth": _ANY_GATES,
    "gates": _ANY_GATES,
    "circuit_seconds": _DURATION,
    "qpu_seconds_estimated": _DURATION,
    "logical_qubits": _LOGICAL,
    "logical_two_qubit_gates": _LOGICAL,
    "logical_depth": _LOGICAL,
    "toffoli_count": _LOGICAL,
    "t_count": _LOGICAL,
    "rotation_count": _LOGICAL,
    "total_shots": _LOGICAL,
    "total_toffoli_count": _LOGICAL,
    "total_t_count": _LOGICAL,
    "total_cycles": _LOGICAL,
    "physical_qubits": _ESTIMATED,
    "runtime_seconds": _ESTIMATED,
    "error_vs_leaver": _ERROR,
    "error_vs_classical": _ERROR,
    "signal_error": _ERROR,
    "richardson_error_vs_leaver": _ERROR,
    # A wrong equation can mislead the walk and the classical solver alike, and then only the
    # classical answer itself shows it.
    "classical_signal_rms": Rule("reference", Slack(1e-4)),
    "build_seconds": _TIME,
    "transpile_seconds": _TIME,
    "simulate_seconds": _TIME,
    "seconds": _TIME,
    "peak_memory_bytes": Rule("time", Slack(0.5, 100e6)),
}
