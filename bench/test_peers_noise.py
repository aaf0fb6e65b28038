"""Our noisy simulators beside Aer's, on cases of the bundled studies. Times are CPU times."""

import time
from functools import cache

import numpy as np
import pytest
from peers_noise import AerNoise

from qnr_kernels.cost.targets import device
from qnr_kernels.engines.sampler.simulation import density
from qnr_kernels.engines.sampler.simulation.backend import MAX_DENSITY_QUBITS, SimulatedBackend
from qnr_kernels.measuring.sampled.cost import compiler_for
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case

TIMES_FASTER = 3
TRAJECTORIES = 16

_HEARING = Case(engine="sampler", target="boston")
_HALF = {"domain_start": -24, "domain_stop": 32, "final_time": 42, "advection_method": "qft"}
_PAPER = Case(
    engine="sampler", model="webb", scheme="paper", method="paper", amplitude=0.01, signs="inferred"
).replace(optimization_level=3, max_steps=1)
CASES = {
    "overlap-4": _HEARING.replace(
        readout="overlap", scheme="stretched", grid_qubits=4, shots=100_000
    ),
    "half-domain-4": _HEARING.replace(grid_qubits=4, fit_start=10, **_HALF),
    "default-5": _HEARING.replace(grid_qubits=5, max_steps=2),
    "R(N2)": _PAPER.replace(
        target="marrakesh", grid_qubits=5, field_order=1, qubit_order=1, lapse="undecoded"
    ),
    "E(EEE)": _PAPER.replace(target="pittsburgh", grid_qubits=7, field_order=3, qubit_order=3),
}
DENSITY_SETTINGS = [
    {"fused": 0},
    {"fused": 2},
    {"fused": 2, "superoperators": True},
    {"fused": 3, "superoperators": True},
]
TRAJECTORY_SETTINGS = [{"fused": fused, "trajectories": TRAJECTORIES} for fused in (0, 2, 3)]


@cache
def programs_of(name):
    setup = resolve(CASES[name])
    sampler, compiler = setup.sampler, compiler_for(setup, device(CASES[name].target))
    programs = sampler.round(0, sampler.scripts(), compiler).compile()
    return list({program.segments: program for program in programs}.values())


def ours(programs):
    density._blocks.cache_clear()
    density._noisy.cache_clear()
    backend = SimulatedBackend(0, noisy=True, trajectories=TRAJECTORIES)
    return [backend.chances(program) for program in programs]


def aer(programs, settings):
    simulator = AerNoise(programs[0].patch.target, **settings)
    return simulator.chances(programs), simulator.simulating


def timed(run, *arguments):
    started = time.process_time()
    result = run(*arguments)
    return time.process_time() - started, result


@pytest.mark.parametrize("name", CASES)
def test_noise(benchmark, name):
    programs = programs_of(name)
    qubits = len(programs[0].patch.qubits)
    exact = qubits <= MAX_DENSITY_QUBITS
    expected = benchmark.pedantic(ours, [programs], warmup_rounds=1)
    seconds, _ = timed(ours, programs)
    theirs, engine = {}, {}
    for settings in DENSITY_SETTINGS if exact else TRAJECTORY_SETTINGS:
        theirs[str(settings)], (found, engine[str(settings)]) = timed(aer, programs, settings)
        if exact:
            assert np.abs(np.subtract(found, expected)).max() < 1e-10
    benchmark.extra_info.update(
        qubits=qubits, circuits=len(programs), ours=seconds, aer=theirs, aer_engine=engine
    )
    assert min(theirs.values()) > TIMES_FASTER * seconds


def test_aers_trajectories_have_the_same_noise():
    """The wide cases have too few to compare, so this takes many of a narrow one."""
    program = programs_of("half-domain-4")[0]
    (found,), _ = aer([program], {"fused": 2, "trajectories": 1000})
    exact, ideal = (SimulatedBackend(0, noisy=noisy).chances(program) for noisy in (True, False))
    assert np.linalg.norm(found - exact) < 0.25 * np.linalg.norm(ideal - exact)
