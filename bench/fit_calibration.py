"""How often the fit's uncertainty holds the truth, and how often noise is taken for a mode.

Run it as `python bench/fit_calibration.py [final_times | windows | noise | false_alarms ...]`.
It exits 1 if some final time gives no mode, or one more than three uncertainties off.
"""

import sys
from contextlib import suppress

import numpy as np

from qnr_kernels.analysis.modes import NoModeFoundError, fit_modes
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case
from qnr_kernels.physics.signal import Signal

_MODELS = {
    "Regge–Wheeler, spin 2, ℓ = 2": {},
    "Regge–Wheeler, spin 0, ℓ = 0": {"spin": 0, "ell": 0},
    "Regge–Wheeler, spin 1, ℓ = 1": {"spin": 1, "ell": 1},
    "Zerilli, ℓ = 6": {"model": "zerilli", "ell": 6},
    "Pöschl–Teller": {"model": "poschl-teller"},
}
_NOISES = (0.03, 0.01, 0.003, 0.001)
_SEEDS = 25
_WINDOWS = 60
_NOISE_SEEDS = 250


def ringdown(**options):
    """The samples in the case's window, and their fundamental."""
    setup = resolve(Case(kernel="evolution", engine="structured", **options))
    observation = setup.observe(setup.samples())
    fit, signal = setup.experiment.fit(observation), observation.signal
    inside = (signal.times >= fit.start) & (signal.times <= fit.stop)
    return Signal(signal.times[inside], signal.values[inside]), fit.fundamental


def fundamentals(signals, **options):
    for signal in signals:
        with suppress(NoModeFoundError):
            yield fit_modes(signal, **options).fundamental


def noisy(times, clean, noise, seeds):
    for seed in range(seeds):
        yield Signal(times, clean + np.random.default_rng(seed).normal(0, noise, times.size))


def coverage(modes, truth, trials):
    pulls = np.array([abs(mode.omega - truth) / mode.uncertainty for mode in modes])
    return f"{pulls.size}/{trials} found, {np.mean(pulls < 1):.0%} ({np.mean(pulls < 3):.0%})"


def final_times():
    """Against the grid's own frequency, from a window longer than any of theirs."""
    for qubits in (8, 10):
        own = ringdown(grid_qubits=qubits, fit_stop=85.0)[1].omega
        modes = [ringdown(grid_qubits=qubits, final_time=float(t))[1] for t in range(36, 86)]
        worst = max(abs(mode.omega - own) / mode.uncertainty for mode in modes)
        print(
            f"final times 36 to 85, {qubits} grid qubits: at most {worst:.2f} uncertainties off, "
            f"and the widest is {max(mode.uncertainty for mode in modes):.1e}"
        )
        if worst > 3:
            sys.exit(1)


def windows():
    print("no noise, random windows of 10 to 40: within one (and three) uncertainties")
    rng = np.random.default_rng(0)
    for name, options in _MODELS.items():
        whole, own = ringdown(grid_qubits=9, **options)
        starts = whole.times[0] + rng.uniform(0, 10, _WINDOWS)
        masks = [(whole.times > t) & (whole.times < t + rng.uniform(10, 40)) for t in starts]
        parts = (Signal(whole.times[mask], whole.values[mask]) for mask in masks)
        print(f"  {name}: {coverage(fundamentals(parts, noiseless=True), own.omega, _WINDOWS)}")


def noise():
    print(f"white noise of {_NOISES} of the peak: within one (and three) uncertainties")
    for name, options in _MODELS.items():
        whole, own = ringdown(grid_qubits=9, **options)
        cells = []
        for share in _NOISES:
            modes = []
            for stride in (1, 3):
                times, clean = whole.times[::stride], whole.values[::stride]
                modes += fundamentals(noisy(times, clean, share * np.abs(clean).max(), _SEEDS))
            cells.append(coverage(modes, own.omega, 2 * _SEEDS))
        print(f"  {name}, {whole.times.size} and {times.size} samples:", *cells, sep=" | ")


def false_alarms():
    for count in (8, 16, 32, 110):
        alarms = len(list(fundamentals(noisy(np.arange(count), 0, 1, _NOISE_SEEDS))))
        print(f"pure noise, {count} samples: {alarms} modes in {_NOISE_SEEDS} draws")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (final_times, windows, noise, false_alarms)}
    for name in sys.argv[1:] or parts:
        parts[name]()
