"""The record of a sampler run. Nothing here can reach a real device."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import cast

import numpy as np

from qnr_kernels.cost.clock import working_seconds
from qnr_kernels.cost.targets import Device, device_of
from qnr_kernels.engines.sampler.compiler import Compiler
from qnr_kernels.engines.sampler.program import Backend, Round
from qnr_kernels.engines.sampler.sampler import NothingKeptError
from qnr_kernels.engines.sampler.simulation.backend import MAX_DENSITY_QUBITS, SimulatedBackend
from qnr_kernels.measuring.accuracy import assessed
from qnr_kernels.measuring.outcome import Outcome
from qnr_kernels.measuring.sampled.bootstrap import BootstrapFit
from qnr_kernels.measuring.sampled.cost import (
    GATES_A_SHOT,
    RoundCost,
    compiler_for,
    scripted_fields,
    transpiled_fields,
)
from qnr_kernels.measuring.sampled.weighted import weighted_accuracy
from qnr_kernels.measuring.setup import Setup
from qnr_kernels.measuring.traces import Progress
from qnr_kernels.readouts.lag_fit import LagFit
from qnr_kernels.readouts.reading import Reading
from qnr_kernels.readouts.tally import Tally


def simulated(setup: Setup, progress: Progress | None = None) -> Outcome:
    """Run a case on ideal shots or, with a device as its target, on that one's noise."""
    sampling, noisy = setup.sampling, setup.noisy
    device = device_of(setup.compilation.target)
    simulator = SimulatedBackend(
        sampling.seed, noisy=noisy, trajectories=sampling.trajectories, progress=progress
    )
    metered = _Metered(simulator, device)
    width = max(script.width for script in setup.sampler.scripts().values())
    exact = not noisy or width <= MAX_DENSITY_QUBITS
    checks: list[bool] = []
    outcome = sampled(setup, metered, compiler_for(setup, device, checks), shots_only=exact) | {
        "data_source": "noise-model" if noisy else "ideal",
        "trajectories_used": simulator.trajectories_used,
        "simulate_seconds": metered.simulating,
    }
    if setup.compilation.target is not None:
        outcome |= transpiled_fields(metered.costs) | {"transpile_seconds": metered.compiling}
        outcome |= {"transpiled_checked": all(checks)}
    if device is not None:
        outcome |= {
            "qpu_seconds_estimated": metered.qpu_seconds,
            "calibration_date": device.calibration_date,
        }
    return with_total_gates(outcome)


def sampled(
    setup: Setup, backend: Backend, compiler: Compiler, *, shots_only: bool = True
) -> Outcome:
    """The fields of a record that do not depend on where the shots came from."""
    sampler, watched = setup.sampler, _Watched(backend)
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            readings: list[Reading] = list(sampler.run(watched, compiler))
    except NothingKeptError as error:
        steps = len(watched.batches)
        outcome = Outcome({"status": "failed", "reason": str(error), "steps": steps})
    else:
        if isinstance(setup.experiment.fit, LagFit):
            outcome = weighted_accuracy(setup, readings)
        else:
            fit = BootstrapFit(setup, readings, shots_only)
            outcome = assessed(setup, sampler.samples(readings), fit)
    totals = {"circuits": watched.circuits, "total_shots": watched.shots, "simulate_seconds": None}
    outcome = Outcome(scripted_fields(setup, watched.batches)) | outcome | totals
    if outcome.fields["shortened_from_steps"] and (reason := outcome.fields.get("reason")):
        outcome |= {"reason": f"{reason} (--max-steps ended the run early)"}
    return outcome


def with_total_gates(outcome: Outcome) -> Outcome:
    """The two-qubit gates of all shots, from those of the mean shot."""
    fields = dict(outcome.fields)
    total = cast(Fraction, fields.pop(GATES_A_SHOT)) * cast(int, fields["total_shots"])
    return replace(outcome, fields=fields | {"total_two_qubit_gates": int(total)})


@dataclass
class _Watched:
    """Notes what a backend was asked for, and how many shots it gave."""

    backend: Backend
    batches: list[Round] = field(default_factory=list)
    circuits: int = 0
    shots: int = 0

    def run(self, batch: Round) -> list[Tally]:
        tallies = self.backend.run(batch)
        self.batches.append(batch)
        self.circuits += sum(not label.copy for label in batch.labels)
        self.shots += sum(tally.shots for tally in tallies)
        return tallies


@dataclass
class _Metered:
    """Costs and times each round on its way to a simulator."""

    backend: Backend
    device: Device | None
    costs: list[RoundCost] = field(default_factory=list)
    qpu_seconds: float = 0.0
    compiling: float = 0.0
    simulating: float = 0.0

    def run(self, batch: Round) -> list[Tally]:
        started = working_seconds()
        programs = batch.compile()
        compiled = working_seconds()
        tallies = self.backend.run(replace(batch, compile=lambda: programs))
        self.compiling += compiled - started
        self.simulating += working_seconds() - compiled
        self.costs.append(RoundCost.of(programs, self.device))
        if self.device is not None:
            self.qpu_seconds += self.costs[-1].workload.seconds(batch.shots)
        return tallies
