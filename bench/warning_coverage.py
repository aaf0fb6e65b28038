"""Whether wrong frequencies carry a warning and right ones none, judged by the exact values.

Run it as `python bench/warning_coverage.py [SWEEP ...]`. It exits 1 if an error above 2% has no
warning, or if one under 0.2% has a warning though its window is the default.
"""

import sys
from itertools import product

import numpy as np

from qnr_kernels.analysis.convergence import frequency_error
from qnr_kernels.analysis.modes import NoModeFoundError
from qnr_kernels.errors import InputError
from qnr_kernels.measuring.resolution import frequency_warnings
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case

_WRONG, _RIGHT = 0.02, 0.002
_GRIDS = range(5, 11)
_MODELS = (
    {"spin": 0, "ell": 0},
    {"ell": 2},
    {"ell": 8},
    {"model": "zerilli", "ell": 15},
    {"model": "poschl-teller", "barrier_height": 10.0},
)


def multipoles():
    for spin in range(3):
        for ell, qubits in product(range(spin, 21), _GRIDS):
            yield {"spin": spin, "ell": ell, "grid_qubits": qubits}


def schemes():
    variants = (
        {"scheme": "sublattice"},
        {"scheme": "stretched"},
        {"scheme": "spectral", "trotter_order": 4},
        {"engine": "classical"},
        {"tolerance": 0.03},
    )
    for model, variant, qubits in product(_MODELS, variants, _GRIDS[:-1]):
        yield {**model, **variant, "grid_qubits": qubits}


def overlap():
    for model, scheme, qubits in product(_MODELS, ("walk", "stretched"), range(4, 9)):
        yield {**model, "readout": "overlap", "scheme": scheme, "grid_qubits": qubits}


def windows():
    rng = np.random.default_rng(0)
    for model, _ in product(_MODELS[:-1], range(30)):
        start = round(50 * rng.random() ** 2, 1)
        stop = round(start + 3 * 10 ** rng.random(), 1)
        yield {
            **model,
            "grid_qubits": int(rng.integers(7, 11)),
            "fit_start": start,
            "fit_stop": stop,
        }


SWEEPS = {sweep.__name__: sweep for sweep in (multipoles, schemes, overlap, windows)}


def judged(options):
    """The errors of the frequency and of the damping, and the warnings."""
    setup = resolve(Case(**{"kernel": "evolution", "engine": "structured", **options}))
    observation, exact = setup.observe(setup.samples()), setup.problem.exact_frequency()
    try:
        fit = setup.experiment.fit(observation)
    except NoModeFoundError:
        return np.inf, np.inf, frequency_warnings(setup, observation, None)
    omega = fit.fundamental.omega
    damping = abs(omega.imag / exact.imag - 1)
    return frequency_error(omega, exact), damping, frequency_warnings(setup, observation, fit)


def faults_in(name):
    rows, faults = [], 0
    for options in SWEEPS[name]():
        try:
            error, damping, warnings = judged(options)
        except InputError as refusal:
            print(f"  refused: {options}: {refusal}")
            continue
        rows.append((error, damping, bool(warnings)))
        needless = error < _RIGHT and "fit_start" not in options
        if needless if warnings else error > _WRONG:
            faults += 1
            print(f"  FAULT: {options} has an error of {error:.2g}: {warnings}", flush=True)
    errors, dampings, warned = np.array(rows).T
    warned, wrong, right = warned > 0, errors > _WRONG, errors < _RIGHT
    print(
        f"{name}: {len(rows)} cases; warned {warned[wrong].sum()} of {wrong.sum()} wrong and "
        f"{warned[right].sum()} of {right.sum()} right; worst without a warning "
        f"{errors[~warned].max():.2%} of |ω| and {dampings[~warned].max():.1%} of the damping",
        flush=True,
    )
    return faults


if __name__ == "__main__":
    sys.exit(int(sum(faults_in(name) for name in sys.argv[1:] or SWEEPS) > 0))
