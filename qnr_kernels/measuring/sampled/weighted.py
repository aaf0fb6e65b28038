"""The frequency of a sampled autocorrelation, with a device's fading divided out by its echoes."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from qnr_kernels.analysis.modes import ModeFit, NoModeFoundError
from qnr_kernels.arrays import Reals
from qnr_kernels.measuring.accuracy import assessed
from qnr_kernels.measuring.outcome import Outcome
from qnr_kernels.measuring.setup import Setup
from qnr_kernels.physics.signal import Mean
from qnr_kernels.problems.observation import Observation
from qnr_kernels.readouts.echo import ECHO, Fading
from qnr_kernels.readouts.reading import Reading
from qnr_kernels.readouts.tally import PLAIN

_READOUT_OFFSET = 0.004
"""About how much more often a device reads 1 as 0 than 0 as 1, which shifts every sample alike."""
_SPOILT_SCATTER = 0.005
"""Shots that met an error do not quite average to 0. This is what noise models leave of them."""
_MISCORRECTED = 0.2
"""The error that noise models leave in ω, as a share of the damping that is taken away."""
_FAINTEST_CONTRAST = 0.25
"""Below this the shots that met an error outweigh the rest, and the echo no longer corrects."""
_SHALLOWER = "use fewer grid qubits, --scheme stretched or an earlier --final-time"


def weighted_accuracy(setup: Setup, readings: Sequence[Reading]) -> Outcome:
    """The accuracy fields of a run whose fit weighs each sample by its known noise."""
    raw = cast(list[Mean], list(setup.sampler.samples(readings)))
    unfaded = partial(_fit, setup, np.ones(len(raw)), 0.0)
    if not setup.sampling.echo:
        return _warned(assessed(setup, raw, unfaded), _uncorrected(setup))

    fields: dict[str, object] = {}
    with suppress(NoModeFoundError):
        omega = unfaded(setup.observe(raw)).fundamental.omega
        fields = {"raw_omega_real": omega.real, "raw_omega_imag": omega.imag}
    scripts = setup.sampler.scripts()

    def gates(setting: str) -> list[int]:
        kernels = map(scripts[setting].kernel, setup.sampler.depths_of(setting))
        return [kernel.counts.totals.two_qubit for kernel in kernels]

    fading = Fading.of(gates(ECHO), list(_echoes(setup, readings[0])))
    if fading is None:
        return _warned(assessed(setup, raw, _no_echo) | fields, _too_deep("is lost in shot noise"))
    depths = gates(PLAIN)
    # The first sample is that of the initial data, which no circuit gave.
    contrast = np.append(1.0, fading.contrast(np.array(depths, dtype=float)))
    corrected = [
        replace(mean, value=mean.value / share, deviation=mean.deviation / share)
        for mean, share in zip(raw, contrast.tolist(), strict=True)
    ]
    gates_a_lag = (depths[-1] - depths[0]) / (raw[-1].time - raw[1].time or 1)
    damping_error = gates_a_lag * math.hypot(fading.rate_deviation, _MISCORRECTED * fading.rate)
    outcome = assessed(setup, corrected, partial(_fit, setup, contrast, damping_error)) | fields
    if contrast[-1] < _FAINTEST_CONTRAST:
        return _warned(outcome, _too_deep(f"keeps {contrast[-1]:.1%} of its contrast"))
    return outcome


def _echoes(setup: Setup, reading: Reading) -> Iterator[Mean]:
    """Each is read as a plain circuit would be."""
    for depth in setup.sampler.depths_of(ECHO):
        tallies = [tally for tally in reading.echoes if tally.label.step == depth]
        plain = (replace(tally, label=tally.label._replace(setting=PLAIN)) for tally in tallies)
        echo = replace(reading, tallies=tuple(plain))
        yield setup.readout.sampled(setup.evolution, echo, setup.readout.values(echo), 0.0)


def _fit(setup: Setup, contrast: Reals, damping_error: float, observation: Observation) -> ModeFit:
    """`damping_error` is the uncertainty of the damping that the echoes take away."""
    if setup.noisy and observation.deviations is not None:
        observation = replace(
            observation,
            deviations=np.hypot(observation.deviations, _SPOILT_SCATTER / contrast),
            offsets=None if setup.sampling.readout_mitigation else _READOUT_OFFSET / contrast,
        )
    fit = setup.experiment.fit(observation, noisy=True)
    radius = math.hypot(fit.fundamental.uncertainty, damping_error)
    return replace(fit, fundamental=replace(fit.fundamental, uncertainty=radius))


def _no_echo(_observation: Observation) -> ModeFit:
    raise NoModeFoundError("no mode found: the echo is lost, so the fading cannot be divided out")


def _uncorrected(setup: Setup) -> list[str]:
    if not setup.noisy:
        return []
    remedy = "use --echo in place of --zne" if setup.sampling.zne else "add --echo"
    return [f"The device's noise adds to the damping, and the uncertainty leaves it out; {remedy}."]


def _too_deep(fate: str) -> list[str]:
    return [f"The run is too deep for the device: the longest echo {fate}; {_SHALLOWER}."]


def _warned(outcome: Outcome, warnings: list[str]) -> Outcome:
    return outcome | Outcome({"doubtful": True}, warnings=tuple(warnings)) if warnings else outcome
