"""The models in 3+1 at the sizes that have targets of accuracy, speed and cost."""

import json
import time
from itertools import islice

import numba
import numpy as np
import pytest
from axisymmetric import autocorrelation
from test_large_runs import run

from qnr_kernels import Case, measure
from qnr_kernels.analysis.convergence import signal_error
from qnr_kernels.analysis.modes import fit_modes
from qnr_kernels.classical.space import SpaceSolver
from qnr_kernels.engines.space.engine import medium_of
from qnr_kernels.engines.space.stepper import Stepper
from qnr_kernels.kernels.space.scheme import walk_of
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.physics.signal import Signal

SIZE, STEPS = 128, 100


def observed(**options):
    setup = resolve(Case(target=None, **options))
    return setup, setup.observe(setup.samples())


def frequency(**options):
    setup, observation = observed(**options)
    return setup.experiment.fit(observation).fundamental.omega


def test_schwarzschild_at_7_qubits_an_axis(benchmark):
    command = "evolve --model schwarzschild-3d --grid-qubits 7 --ell 2 --json"
    text, seconds, memory = run(benchmark, command.split())
    record = json.loads(text)
    benchmark.extra_info["error"] = record["error_vs_leaver"]
    print(f"{seconds:.1f} s, {memory / 1e6:.0f} MB, error {record['error_vs_leaver']:.1e}")
    assert record["error_vs_leaver"] < 1e-2
    assert not record["warnings"]
    assert seconds < 120
    assert memory < 1e9


@pytest.mark.parametrize("ell", [1, 3, 4])
def test_other_multipoles(ell):
    record = measure(Case(model="schwarzschild-3d", grid_qubits=7, ell=ell, target=None))
    print(f"ℓ = {ell}: error {record.error_vs_leaver:.1e}", *record.warnings)
    assert record.error_vs_leaver < 1.5e-2


def test_two_holes_at_no_separation():
    line = frequency(metric="(1 - 1/r)^2", readout="overlap", scheme="stretched", grid_qubits=10)
    error = abs(frequency(model="binary-3d", separation=0, grid_qubits=7) / line - 1)
    print(f"error {error:.1e}")
    assert error < 1.5e-2


def test_two_holes_against_their_axial_symmetry():
    records = [measure(Case(model="binary-3d", grid_qubits=m, target=None)) for m in (5, 6, 7)]
    exact = autocorrelation(resolve(Case(model="binary-3d")).problem.settings, 60)
    omega = fit_modes(exact, 30, 58, noiseless=True).fundamental.omega
    for record in records:
        error = abs(complex(record.omega_real, record.omega_imag) / omega - 1)
        print(f"C is off by {record.signal_error:.1e}, and ω by {error:.1e}", *record.warnings)
        assert error < 1e-2 or record.doubtful
    signals = [Signal(np.array(r.signal_times), np.array(r.signal_real)) for r in records]
    assert signal_error(signals[-1], exact) < 1e-3
    # One reference for all, over the lags that the coarsest mesh has before its echo.
    lags, values = np.array([record.classical_times, record.classical_real])
    early = lags < resolve(Case(model="binary-3d", grid_qubits=5)).problem.settings.echo_lag
    errors = [signal_error(signal, Signal(lags[early], values[early])) for signal in signals]
    print(errors)
    assert -np.diff(np.log2(errors)) == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("model", ["schwarzschild-3d", "binary-3d"])
def test_toffolis_of_a_step(model):
    options = {"mesh": "uniform", "tolerance": 1e-6, "price": "error-corrected"}
    counts = {
        m: resolve(Case(kernel="step", model=model, grid_qubits=m, **options)).kernel.counts
        for m in (10, 16, 20)
    }
    toffolis = {m: each.totals.toffoli for m, each in counts.items()}
    print(toffolis)
    assert toffolis[16] <= 30_000
    assert toffolis[20] <= 4 * toffolis[10]


@numba.njit(parallel=True, fastmath=True)
def plain_leapfrog(now, other, speeds):
    for z in numba.prange(1, SIZE + 1):
        for y in range(1, SIZE + 1):
            for x in range(1, SIZE + 1):
                around = now[z, y, x - 1] + now[z, y, x + 1] + now[z, y - 1, x] + now[z, y + 1, x]
                around += now[z - 1, y, x] + now[z + 1, y, x] - 6 * now[z, y, x]
                other[z, y, x] = 2 * now[z, y, x] - other[z, y, x] + speeds[z, y, x] * around


def rate(step, steps=STEPS):
    """Site-steps for each second of one core: the best of a few runs."""
    step()
    timings = []
    for _ in range(5):
        started = time.process_time()
        for _ in range(steps // 5):
            step()
        timings.append(time.process_time() - started)
    return SIZE**3 * (steps // 5) / min(timings)


def devito_rate():
    try:
        import devito
    except ImportError:
        return None
    grid = devito.Grid((SIZE,) * 3, extent=(SIZE - 1,) * 3, dtype=np.float64)
    u = devito.TimeFunction(name="u", grid=grid, time_order=2, space_order=2)
    speeds = devito.Function(name="speeds", grid=grid)
    u.data[:], speeds.data[:] = np.random.default_rng(0).random((SIZE,) * 3), 0.2
    update = devito.Eq(u.forward, 2 * u - u.backward + speeds * u.laplace)
    operator = devito.Operator(update, language="openmp")
    return 20 * rate(lambda: operator.apply(time_M=20, nthreads=numba.get_num_threads()), 5)


def test_site_steps_beside_plain_leapfrog(benchmark):
    setup = resolve(Case(model="schwarzschild-3d", grid_qubits=7))
    stepper = Stepper(medium_of(walk_of(setup.experiment.request)))
    fields = list(np.random.default_rng(0).random((2, *[SIZE + 2] * 3)))
    speeds = np.full_like(fields[0], 0.2)

    def plain():
        plain_leapfrog(*fields, speeds)
        fields.reverse()

    solver = SpaceSolver(setup.problem.settings)
    stride = 10
    solved = islice(
        solver.solve(setup.problem.settings.final_time * stride / solver.steps), 1, None
    )
    rates = {
        "walk": rate(stepper.step),
        "plain leapfrog": rate(plain),
        "fourth order": stride * rate(lambda: next(solved), 5),
        "Devito": devito_rate(),
    }
    benchmark.pedantic(stepper.step, rounds=20)
    benchmark.extra_info |= rates
    print({name: f"{value:.2g}" for name, value in rates.items() if value})
    assert rates["walk"] > rates["plain leapfrog"] / 3
