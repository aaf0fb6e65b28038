"""The histogram of a prepared state, from ideal shots or under a device's noise."""

import numpy as np

from qnr_kernels.circuits.gate import Measurement
from qnr_kernels.circuits.state import State
from qnr_kernels.cost.targets import device_of
from qnr_kernels.engines.sampler.simulation.backend import (
    MAX_DENSITY_QUBITS,
    SimulatedBackend,
    draw,
)
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.measuring.resources import logical_fields
from qnr_kernels.measuring.sampled.cost import RoundCost, compiler_for, transpiled_fields
from qnr_kernels.measuring.setup import Setup
from qnr_kernels.measuring.traces import rounded
from qnr_kernels.readouts.script import Script
from qnr_kernels.readouts.tally import Label


def histogram(setup: Setup) -> dict[str, object]:
    """Measure a `preparation` case. The counts are those of the circuit that ran."""
    kernel, sampling, device = setup.kernel, setup.sampling, device_of(setup.compilation.target)
    script = Script((), kernel, (kernel,), Measurement(kernel.axes, kernel.wires))
    if script.width > MAX_DENSITY_QUBITS:
        raise NotApplicableError(
            f"a histogram is limited to {MAX_DENSITY_QUBITS} qubits, and this state has "
            f"{script.width}; use fewer grid qubits"
        )
    noisy = setup.noisy
    checks: list[bool] = []
    (program,) = compiler_for(setup, device, checks).programs(script, [Label("plain", step=1)])
    chances = SimulatedBackend(sampling.seed, noisy=noisy).chances(program)
    tally = draw(program, chances, sampling.shots, np.random.default_rng(sampling.seed))
    vacuum = State.embed(kernel.wires, np.eye(1, 1 << kernel.grid_qubits), kernel.axes)
    prepared = np.abs(kernel.apply(vacuum).amplitudes.ravel()) ** 2
    shares = np.bincount(tally.outcomes, tally.counts, prepared.size) / sampling.shots
    fields = logical_fields(setup, script.kernel(1), 1)
    if setup.compilation.target is not None:
        fields |= transpiled_fields([RoundCost.of([program], device)])
        fields["transpiled_checked"] = all(checks)
    return fields | {
        "data_source": "noise-model" if noisy else "ideal",
        "calibration_date": device and device.calibration_date,
        "total_shots": sampling.shots,
        "state_probabilities": rounded(prepared, digits=4),
        "state_shot_shares": rounded(shares, digits=4),
    }
