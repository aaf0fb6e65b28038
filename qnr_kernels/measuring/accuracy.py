"""The accuracy fields of a record: run the evolution, fit it, and judge it by the references."""

import math
import time
from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np

from qnr_kernels.analysis.convergence import (
    frequency_error,
    observed_order,
    richardson,
    signal_error,
)
from qnr_kernels.analysis.modes import ModeFit, NoModeFoundError
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.measuring.outcome import Outcome
from qnr_kernels.measuring.resolution import frequency_warnings
from qnr_kernels.measuring.setup import Setup
from qnr_kernels.measuring.traces import EvolutionOverflowError, Progress, Watcher, signal_fields
from qnr_kernels.physics.signal import Sample
from qnr_kernels.problems.observation import Observation

_ROUNDING = 1e-9
"""How far rounding may move the norm of a unitary evolution."""

FitFunction = Callable[[Observation], ModeFit]


def accuracy(setup: Setup, progress: Progress | None = None) -> Outcome:
    """Evolve without shots or noise."""
    source = "classical" if setup.run.engine == "classical" else "ideal"
    outcome = assessed(setup, setup.samples(), setup.experiment.fit, progress)
    return outcome | {"data_source": source}


def assessed(
    setup: Setup, samples: Iterable[Sample], fit: FitFunction, progress: Progress | None = None
) -> Outcome:
    """Observe, fit and judge. An overflow fails the case; a signal with no mode is a result."""
    final_time = setup.filled.final_time or setup.experiment.request.evolution.final_time
    watcher = Watcher(final_time, progress, setup.problem.shown if setup.run.spacetime else None)
    # Problems keep their reference, and one may look at it while the clock runs.
    with suppress(NotApplicableError):
        setup.experiment.reference()
    started = time.perf_counter()
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            observation = setup.observe(watcher.watch(samples))
    except EvolutionOverflowError as error:
        return Outcome({"status": "failed", "reason": str(error)})
    timed = {"simulate_seconds": time.perf_counter() - started}
    outcome = _judged(setup, observation, fit) | timed | watcher.spacetime()
    if setup.run.engine != "classical":
        outcome |= _post_selection(setup, watcher.log_probability)
    return outcome | _extrapolated(setup, observation) if setup.run.richardson else outcome


def _judged(setup: Setup, observation: Observation, fit: FitFunction) -> Outcome:
    """The modes of an observation, its errors, and any warnings."""
    reference, exact = setup.experiment.reference(), setup.problem.exact_frequency()
    classical = None if reference is None else setup.frequency(reference)
    fields = {
        **observation.monitors,
        **signal_fields("signal", observation.signal),
        **_parts("leaver", exact),
        **_parts("classical_omega", classical),
    }
    if reference is not None:
        fields |= signal_fields("classical", reference.signal)
        # An error relative to a reference of zero has no meaning.
        if reference.signal.values.any():
            fields["signal_error"] = signal_error(observation.signal, reference.signal)
    found: ModeFit | None = None
    try:
        found = fit(observation)
    except NoModeFoundError as error:
        fields["reason"] = str(error)
    if found is not None:
        omega = found.fundamental.omega
        fields |= _modes(found) | _errors(omega, "leaver", exact)
        fields |= _errors(omega, "classical", classical)
    warnings = tuple(frequency_warnings(setup, observation, found))
    return Outcome(fields | {"doubtful": bool(warnings)}, observation.signal, warnings)


def _post_selection(setup: Setup, log_probability: float) -> dict[str, object]:
    evolution = setup.evolution
    most = setup.sampling.max_steps if setup.run.engine == "sampler" else None
    lost = log_probability if abs(log_probability) > _ROUNDING else 0.0
    per_step = lost / evolution.sample_steps(most)[-1]
    total = per_step * min(evolution.steps, most or evolution.steps)
    return {
        "step_postselection_probability": math.exp(per_step),
        # A chance too small for a float is not zero: its logarithm holds it.
        "postselection_probability": math.exp(total) or None,
        "postselection_log10": total / math.log(10),
    }


def _extrapolated(setup: Setup, finest: Observation) -> dict[str, object]:
    qubits = setup.choices.grid_qubits
    if qubits < 3:
        raise NotApplicableError("--richardson needs at least 3 grid qubits")
    coarser = [setup.varied(grid_qubits=qubits - fewer) for fewer in (2, 1)]
    observations = [*(other.observe(other.samples()) for other in coarser), finest]
    coarse, middle, fine = map(setup.frequency, observations)
    if coarse is None or middle is None or fine is None:
        return {}
    order = observed_order(coarse, middle, fine)
    if order is None or round(order) < 1:
        return {"observed_order": order}
    limit, exact = richardson(middle, fine, round(order)), setup.problem.exact_frequency()
    return {
        "observed_order": order,
        **_parts("richardson", limit),
        "richardson_error_vs_leaver": None if exact is None else frequency_error(limit, exact),
    }


def _modes(fit: ModeFit) -> dict[str, object]:
    return {
        **_parts("omega", fit.fundamental.omega),
        "omega_uncertainty": fit.fundamental.uncertainty,
        "overtones_real": [mode.omega.real for mode in fit.overtones],
        "overtones_imag": [mode.omega.imag for mode in fit.overtones],
        "overtones_uncertainty": [mode.uncertainty for mode in fit.overtones],
    }


def _parts(prefix: str, value: complex | None) -> dict[str, object]:
    return {} if value is None else {f"{prefix}_real": value.real, f"{prefix}_imag": value.imag}


def _errors(omega: complex, name: str, reference: complex | None) -> dict[str, object]:
    """The error of ω as a whole, and of each part as a share of that part."""
    if reference is None:
        return {}
    parts = {"real": (omega.real, reference.real), "imag": (omega.imag, reference.imag)}
    return {f"error_vs_{name}": frequency_error(omega, reference)} | {
        f"{part}_error_vs_{name}": abs(found / wanted - 1)
        for part, (found, wanted) in parts.items()
        if wanted
    }
