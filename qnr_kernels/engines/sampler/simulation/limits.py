"""Refusing, from logical counts alone, a run that could not be compiled or simulated."""

from qnr_kernels.engines.sampler.sampler import Sampler
from qnr_kernels.engines.sampler.simulation.backend import MAX_DENSITY_QUBITS
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.files.system import require_memory
from qnr_kernels.readouts.script import Script

MAX_IDEAL_QUBITS = 24
MAX_NOISY_QUBITS = 18
MAX_SECONDS = 1800

_MAX_TRAJECTORY_AMPLITUDES = 2**26
_BYTES_A_NUMBER = 16
# Rough times on one core for each logical two-qubit gate, with its share of the other gates and,
# on a device, of the swaps.
_HANDLING_SECONDS = 3e-4
_SECONDS_PER_AMPLITUDE = 2e-9
_SECONDS_PER_NOISY_AMPLITUDE = 6e-9


def check_simulable(sampler: Sampler, *, noisy: bool) -> None:
    seconds = 0.0
    for script in sampler.scripts().values():
        numbers = _numbers(script.width, sampler.sampling.trajectories, noisy=noisy)
        remedy = "use fewer grid qubits or, with noise, fewer --trajectories"
        require_memory(_BYTES_A_NUMBER * numbers, f"these {script.width} qubits", remedy)
        rate = _SECONDS_PER_NOISY_AMPLITUDE if noisy else _SECONDS_PER_AMPLITUDE
        gates = sampler.rounds * distinct_gates(sampler, script)
        seconds += gates * (_HANDLING_SECONDS + rate * numbers)
    if seconds > MAX_SECONDS:
        raise NotApplicableError(
            f"simulating these circuits would take about {seconds / 60:,.0f} minutes, past the "
            f"limit of {MAX_SECONDS // 60}; use fewer grid qubits, --max-steps or "
            "--advection-method qft, or see their cost with qnr cost evolution"
        )


def distinct_gates(sampler: Sampler, script: Script) -> int:
    """Logical two-qubit gates in one round, where what circuits share counts once."""
    turns, endings = zip(*map(script.split, sampler.depths), strict=True)
    gates = {k: k.counts.totals.two_qubit for k in (*script.lead, script.loop, *script.endings)}
    once: int = sum(gates[kernel] for kernel in (*script.lead, *endings))
    once += gates[script.loop] * int(turns[-1])
    return once * sum(stretch for stretch, _ in sampler.variants)


def _numbers(qubits: int, trajectories: int, *, noisy: bool) -> int:
    """How many numbers the simulated state holds."""
    limit = MAX_NOISY_QUBITS if noisy else MAX_IDEAL_QUBITS
    if qubits > limit:
        raise NotApplicableError(
            f"these circuits have {qubits} qubits, past the limit of {limit} for "
            f"{'a noisy' if noisy else 'an ideal'} simulation; use fewer grid qubits or "
            "--advection-method qft, or see their cost with qnr cost evolution"
        )
    if not noisy:
        return 1 << qubits
    if qubits <= MAX_DENSITY_QUBITS:
        return 1 << 2 * qubits
    if trajectories << qubits > _MAX_TRAJECTORY_AMPLITUDES:
        raise NotApplicableError(
            f"{trajectories} trajectories of {qubits} qubits would not fit in memory; "
            f"use --trajectories {_MAX_TRAJECTORY_AMPLITUDES >> qubits} or fewer"
        )
    return trajectories << qubits
