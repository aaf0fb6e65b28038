"""How often the fit's uncertainty holds the truth, and how often noise is taken for a mode.

Run it as `python bench/fit_calibration.py`. It takes about two minutes.
"""

from contextlib import suppress

import numpy as np

from qnr_kernels.analysis.modes import NoModeFoundError, fit_modes
from qnr_kernels.classical.master import solve_master
from qnr_kernels.physics.master import MasterProblem
from qnr_kernels.physics.potentials import ReggeWheeler
from qnr_kernels.physics.signal import Signal

_SEEDS = 100
_NOISE_SEEDS = 500


def fundamentals(times, clean, noise, seeds):
    for seed in range(seeds):
        values = clean + np.random.default_rng(seed).normal(0, noise, times.size)
        with suppress(NoModeFoundError):
            yield fit_modes(Signal(times, values)).fundamental


def main():
    problem = MasterProblem(ReggeWheeler())
    samples = [
        (snapshot.time, snapshot.grid.interpolate(snapshot.fields[0], problem.observer))
        for snapshot in solve_master(problem, 10)
        if problem.fit_start <= snapshot.time <= problem.fit_stop
    ]
    print("samples  noise/peak  found  within 1  within 3")
    for stride in (14, 4):
        times, clean = np.array(samples[::stride]).T
        truth = fit_modes(Signal(times, clean)).fundamental.omega
        for share in (0.1, 0.03, 0.01, 0.003, 0.001):
            modes = fundamentals(times, clean, share * np.abs(clean).max(), _SEEDS)
            pulls = np.array([abs(mode.omega - truth) / mode.uncertainty for mode in modes])
            print(
                f"{times.size:7}  {share:10}  {pulls.size / _SEEDS:5.0%}  "
                f"{np.mean(pulls < 1):8.0%}  {np.mean(pulls < 3):8.0%}",
                flush=True,
            )
    for count in (8, 16, 32, 110):
        alarms = len(list(fundamentals(np.arange(count), 0, 1, _NOISE_SEEDS)))
        print(f"pure noise, {count} samples: {alarms} modes in {_NOISE_SEEDS} draws", flush=True)


if __name__ == "__main__":
    main()
