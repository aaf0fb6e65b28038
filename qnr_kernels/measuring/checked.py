"""The check of a case's gates, as its record states it."""

from qnr_kernels.checking.errors import CheckFailedError
from qnr_kernels.checking.gates import check
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.measuring.outcome import Outcome
from qnr_kernels.measuring.setup import Setup

_GATE_BY_GATE = ("aer", "sampler")
_UNCHECKED = (
    "the gates were not checked, because one operation could not be run at any size; "
    "use a method with fewer work qubits or less entanglement"
)


def checked(setup: Setup) -> Outcome:
    """`gates_checked` for a case with a circuit. Wrong gates raise CheckFailedError."""
    outcome = checked_kernels(_kernels(setup), setup.compilation.seed)
    return Outcome({"gates_checked": "whole"}) if setup.run.engine in _GATE_BY_GATE else outcome


def checked_kernels(kernels: list[Kernel], seed: int) -> Outcome:
    """Of several kernels, the record states the least thorough check."""
    levels = set()
    for kernel in kernels:
        verdict = check(kernel, seed)
        if verdict.fault is not None:
            raise CheckFailedError(str(verdict.fault))
        levels.add(verdict.level)
    weakest = min(levels, key=[None, "smaller", "parts", "whole"].index)
    return Outcome({"gates_checked": weakest}, warnings=() if weakest else (_UNCHECKED,))


def _kernels(setup: Setup) -> list[Kernel]:
    """The circuits that are counted. With feedback, or stepwise, those of the first step."""
    if not (setup.evolves and setup.run.engine == "sampler"):
        return [setup.kernel]
    sampler = setup.sampler
    return [
        script.kernel(depth)
        for script in sampler.scripts().values()
        # The longest circuit with each ending has every operation of the shorter ones.
        for depth in {script.split(depth)[1]: depth for depth in sampler.depths}.values()
    ]
