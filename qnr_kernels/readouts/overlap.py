"""The readout of the coin, which gives the autocorrelation at twice the time evolved.

If X on a coin qubit reverses time and leaves the initial state alone, then
⟨ψ(t)|X|ψ(t)⟩ = ⟨ψ(0)|ψ(2t)⟩ = C(2t). Any other reflection of the coin that does so serves too.
"""

from dataclasses import replace
from types import MappingProxyType

from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.state import Wire
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.kernels.evolution import Evolution, Reversal
from qnr_kernels.options.case import Case
from qnr_kernels.options.parts import Sampling
from qnr_kernels.physics.discretisation import Discretisation, Noise
from qnr_kernels.physics.labels import Labels
from qnr_kernels.problems.problem import Problem
from qnr_kernels.readouts.echo import ECHO, echoing
from qnr_kernels.readouts.expectation import Expectation
from qnr_kernels.readouts.lag_fit import LagFit
from qnr_kernels.readouts.script import Script, Start
from qnr_kernels.readouts.tally import PLAIN


class OverlapReadout(Expectation):
    summary = "measure one qubit, for the autocorrelation at twice the time evolved"
    options = MappingProxyType({"echo": False})
    idle_options = MappingProxyType({"observer": "an autocorrelation has no observer"})
    solvable = True

    def problem(
        self, kind: type[Problem], case: Case, discretisation: Discretisation, noise: Noise
    ) -> Problem:
        return kind.as_autocorrelation(case, discretisation, noise)

    def fit(self, problem: Problem) -> LagFit:
        return LagFit(problem)

    def labels(self, of_problem: Labels) -> Labels:
        return of_problem.but(signal="autocorrelation C", signal_unit="dimensionless", time="lag")

    def attach(self, evolution: Evolution) -> Evolution:
        """The problem's times are lags, so the circuit runs for half of them."""
        reversal = _reversal(evolution)
        # A scheme with a circuit for each time has no step to stop part of the way through.
        endings = evolution.endings if evolution.times else reversal.endings or evolution.last_steps
        halved = replace(
            evolution,
            endings=endings,
            time_step=evolution.time_step / len(endings),
            final_time=evolution.final_time / 2,
            sample_interval=evolution.sample_interval / 2,
            # The circuit that is counted and exported is then that of the last sample.
            ends_on_sample=True,
        )
        return super().attach(halved)

    def scripts(self, plain: Script, start: Start, sampling: Sampling) -> dict[str, Script]:
        if sampling.echo and sampling.zne:
            raise NotApplicableError("--echo and --zne each undo the same noise; use one of them")
        return {PLAIN: plain} | ({ECHO: echoing(plain)} if sampling.echo else {})

    def wires(self, evolution: Evolution) -> tuple[Wire, ...]:
        return _reversal(evolution).wires

    def closing(self, evolution: Evolution) -> Kernel:
        return Kernel(_reversal(evolution).closing, "readout")

    def time(self, evolution: Evolution, step: int) -> float:
        return 2 * evolution.time_of(step)


def _reversal(evolution: Evolution) -> Reversal:
    if evolution.reversal is None:
        raise NotApplicableError(
            "the overlap readout needs a scheme that one gate runs backward, and this one is "
            "not; use another --scheme, or --readout field"
        )
    return evolution.reversal
