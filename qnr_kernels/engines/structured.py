"""The engine that uses a kernel's structure: O(sites) a step, and no circuit."""

from qnr_kernels.arrays import Numbers
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.shift import Shift
from qnr_kernels.circuits.state import State
from qnr_kernels.engines.simulator import Simulator
from qnr_kernels.engines.stencil import Stencil
from qnr_kernels.experiment import Experiment
from qnr_kernels.kernels.evolution import Evolution

_STENCIL_SECONDS = 1e-10
"""For each site and each entry of the coin's matrix."""
_ARRAY_SECONDS, _FOURIER_SECONDS, _CALL_SECONDS = 5e-9, 2e-8, 3e-5
"""For each amplitude under one operation, or under a fractional shift; and for each operation."""


class StructuredSimulator(Simulator):
    """Applies array actions, through a compiled stencil wherever a kernel is local."""

    def __init__(self) -> None:
        self._stencils: dict[Kernel, Stencil] = {}

    def run(self, kernel: Kernel, state: State) -> State:
        return kernel.apply(state)

    def advance(self, kernel: Kernel, amplitudes: Numbers, times: int = 1) -> Numbers:
        directly = super().advance
        # A stencil's offsets are along one cyclic axis.
        if kernel.reach is None or not times or len(self.axes or kernel.axes) > 1:
            return directly(kernel, amplitudes, times)
        if kernel not in self._stencils:
            self._stencils[kernel] = Stencil.probe(
                lambda comb: directly(kernel, comb), amplitudes.shape, kernel.reach
            )
        return self._stencils[kernel].advance(amplitudes, times)

    def seconds(self, experiment: Experiment) -> float:
        evolution, step = experiment.evolution, experiment.evolution.step
        if step.reach is not None and _repeats_one_step(evolution):
            each = _STENCIL_SECONDS * evolution.grid.sites * 4.0**evolution.coin_qubits
        else:
            amplitudes = 2.0 ** (step.grid_qubits + len(step.wires))
            each = sum(
                times * (_CALL_SECONDS + amplitudes * _amplitude_seconds(leaf))
                for _, times, leaf in step.leaves()
            )
        return each * evolution.steps


def _repeats_one_step(evolution: Evolution) -> bool:
    feedback = evolution.feedback
    if feedback is None:
        return not evolution.times
    return not feedback.traced and feedback.step(evolution.initial_fields()) is evolution.step


def _amplitude_seconds(operation: object) -> float:
    fractional = isinstance(operation, Shift) and operation.reach is None
    return _FOURIER_SECONDS if fractional else _ARRAY_SECONDS
