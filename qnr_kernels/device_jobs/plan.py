"""What a run would cost on a device, and whether it would show anything."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qnr_kernels.cost.targets import device
from qnr_kernels.device_jobs.parts import parts_of
from qnr_kernels.engines.sampler.simulation.limits import distinct_gates
from qnr_kernels.errors import InputError, NotApplicableError
from qnr_kernels.measuring.checked import checked
from qnr_kernels.measuring.idle import idle_warnings
from qnr_kernels.measuring.limits import require_runnable
from qnr_kernels.measuring.sampled.cost import RoundCost, compiler_for
from qnr_kernels.measuring.setup import Setup, resolve
from qnr_kernels.options.case import Case
from qnr_kernels.options.circuit import DEVICES

_MOST_COMPILED_GATES = 300_000
_NOISE_FIDELITY = 0.01


@dataclass(frozen=True)
class DevicePlan:
    """Estimates from a calibration snapshot. Later steps of a stepwise run count as its first."""

    target: str
    calibration_date: str
    protocol: str | None
    signs: str | None
    steps: int
    jobs: int
    circuits: int
    circuits_sent: int
    """With every copy. A circuit that is to have more shots than others is sent more often."""
    shots: int
    """For each circuit, on average."""
    total_shots: int
    qubits: int
    two_qubit_gates: int
    circuit_seconds: float
    """Of the longest circuit."""
    qpu_seconds_estimated: float
    fidelity_estimated: float
    """Of the worst circuit."""
    warnings: list[str]


def device_setup(case: Case) -> Setup:
    """The setup of a case that is meant for a device."""
    if case.target not in DEVICES:
        raise InputError(f"a hardware run needs a device as --target: {', '.join(DEVICES)}")
    setup = resolve(case.replace(kernel="evolution", engine="sampler"))
    require_runnable(setup)
    sampler = setup.sampler
    scripts = sampler.scripts().values()
    gates = sum(distinct_gates(sampler, script) for script in scripts)
    if gates > _MOST_COMPILED_GATES:
        raise NotApplicableError(
            f"these circuits have {gates:,} distinct two-qubit gates, past the limit of "
            f"{_MOST_COMPILED_GATES:,}, and would give only noise; use fewer grid qubits, or see "
            "their cost with qnr cost evolution"
        )
    return setup


def plan(case: Case) -> DevicePlan:
    setup, name = device_setup(case), str(case.target)
    checked(setup)
    sampler = setup.sampler
    sampling, chip, rounds = setup.sampling, device(name), sampler.rounds
    first = sampler.round(0, sampler.scripts(), compiler_for(setup, chip))
    programs = first.compile()
    cost = RoundCost.of(programs, chip)
    parts = parts_of(programs, [first.shots] * len(programs), chip.repetition_delay)
    distinct = sum(not label.copy for label in first.labels)
    return DevicePlan(
        target=name,
        calibration_date=chip.calibration_date,
        protocol=sampling.protocol,
        signs=sampling.signs,
        steps=sampler.steps,
        jobs=rounds * sum(part.workload.jobs(first.shots) for part in parts),
        circuits=rounds * distinct,
        circuits_sent=rounds * len(programs),
        shots=round(len(programs) * first.shots / distinct),
        total_shots=rounds * len(programs) * first.shots,
        qubits=cost.qubits,
        two_qubit_gates=rounds * cost.gate_counts.get("cz", 0),
        circuit_seconds=cost.longest_seconds or 0.0,
        qpu_seconds_estimated=rounds * sum(part.workload.seconds(first.shots) for part in parts),
        fidelity_estimated=math.exp(cost.log_fidelity or 0.0),
        warnings=[*idle_warnings(setup), *setup.problem.warnings, *_noise_warnings(setup, cost)],
    )


def _noise_warnings(setup: Setup, cost: RoundCost) -> Iterator[str]:
    sampler, log_fidelity = setup.sampler, cost.log_fidelity or 0.0
    overall = sampler.rounds * log_fidelity
    if overall < math.log(_NOISE_FIDELITY):
        yield (
            f"the fidelity over all {sampler.steps} steps is about "
            f"10^{overall / math.log(10):.1f}, so the late samples will be noise"
        )
    # A shot's noise falls as 1/√shots, and the device leaves the fidelity's share of the value.
    what = "field" if setup.readout.gives_fields else "late signal"
    needed = -2 * (math.log(_size_of_reading(setup)) + log_fidelity)
    if math.log(setup.sampling.shots * setup.sampling.repeats) < needed:
        yield (
            f"shot noise will be larger than what the worst circuit leaves of the {what}, unless "
            f"it gets about 10^{needed / math.log(10):.1f} shots"
        )


def _size_of_reading(setup: Setup) -> float:
    """A typical value that is to be read without noise, over the most that one shot can say."""
    evolution, readout = setup.evolution, setup.readout
    if readout.gives_fields:
        return float(2 ** (-evolution.measured.synthesis.counts.qubits / 2))
    exact = replace(setup, run=setup.run.model_copy(update={"engine": "structured"}))
    values = setup.observe(exact.samples()).signal.values
    reached = round(len(values) * min(setup.sampler.steps / evolution.steps, 1))
    late = np.abs(values[2 * reached // 3 : reached + 1])
    size = math.sqrt(np.mean(late**2)) / readout.largest_readings(setup.problem, evolution, [0])[0]
    return max(float(size), float(np.finfo(float).eps))
