"""The sampler's targets that take too long for the test suite. Each keeps its figures."""

import math
from collections import Counter
from functools import cache

import numpy as np
import pytest
from qiskit import QuantumCircuit

from qnr_kernels.cost.metrics import Metrics
from qnr_kernels.cost.qpu_time import CONTROL_INSTRUCTIONS
from qnr_kernels.cost.targets import device
from qnr_kernels.cost.transpile import transpile_exactly
from qnr_kernels.device_jobs.parts import parts_of
from qnr_kernels.device_jobs.plan import device_setup
from qnr_kernels.engines.sampler.patch import Patch
from qnr_kernels.engines.sampler.program import Segment
from qnr_kernels.engines.sampler.simulation.backend import SimulatedBackend, draw
from qnr_kernels.engines.sampler.simulation.density import MixedState
from qnr_kernels.engines.sampler.simulation.noise import readout_error
from qnr_kernels.engines.sampler.simulation.pure import PureState
from qnr_kernels.engines.sampler.suppression import scheduled
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.measuring.measure import measure
from qnr_kernels.measuring.sampled.cost import compiler_for
from qnr_kernels.measuring.sampled.run import sampled
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case
from qnr_kernels.options.circuit import DEVICES

PAPER_STEP = Case(
    model="webb",
    scheme="paper",
    method="paper",
    amplitude=0.01,
    grid_qubits=4,
    engine="sampler",
    target="fez",
    max_steps=1,
)


@pytest.mark.parametrize("signs", ["inferred", "interference"])
def test_a_noisy_paper_step(benchmark, signs):
    record = benchmark.pedantic(measure, [PAPER_STEP.replace(signs=signs)])
    benchmark.extra_info |= {"qubits": record.qubits, "two_qubit_gates": record.two_qubit_gates}
    assert (record.data_source, record.steps) == ("noise-model", 1)
    assert benchmark.stats["median"] < 30


def test_a_circuit_too_wide_is_refused_at_once(benchmark):
    def refused():
        with pytest.raises(NotApplicableError, match="past the limit"):
            measure(PAPER_STEP.replace(grid_qubits=10))

    benchmark.pedantic(refused)
    assert benchmark.stats["median"] < 2


def test_a_large_round_is_split_to_ibms_limits(benchmark):
    setup = device_setup(Case(target="boston", engine="sampler", grid_qubits=7, zne=True))
    walk, chip = setup.sampler, device("boston")
    programs = walk.round(0, walk.scripts(), compiler_for(setup, chip)).compile()
    parts = benchmark.pedantic(parts_of, [programs, [1] * len(programs), chip.repetition_delay])
    busiest = [_busiest(part.programs) for part in parts]
    benchmark.extra_info |= {"unsplit": _busiest(programs), "instructions": busiest}
    assert [program for part in parts for program in part.programs] == programs
    assert max(busiest) <= 26_800_000 < _busiest(programs)


def _busiest(programs):
    """The most control instructions on one qubit."""
    total = Counter()
    for segment, times in Counter(s for program in programs for s in program.segments).items():
        for step in segment.circuit.data:
            for qubit in step.qubits:
                weight = CONTROL_INSTRUCTIONS.get(step.name, 0)
                total[segment.circuit.find_bit(qubit).index] += times * weight
    return max(total.values()) + CONTROL_INSTRUCTIONS["init"] * len(programs)


class Redrawn:
    """Ideal shots of the coherent walk, from distributions that all seeds share."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def run(self, batch):
        return [draw(*known, batch.shots, self.rng) for known in _distributions()]


def _walk(**options):
    return resolve(Case(engine="sampler", grid_qubits=6, target=None, **options))


@cache
def _distributions():
    setup, backend = _walk(), SimulatedBackend(0, noisy=False)
    walk = setup.sampler
    programs = walk.round(0, walk.scripts(), compiler_for(setup, None)).compile()
    return [(program, backend.chances(program)) for program in programs]


def test_the_interval_holds_the_noiseless_frequency(benchmark):
    exact = measure(Case(grid_qubits=6, target=None))

    def fits():
        return [sampled(_walk(shots=10**5, seed=k), Redrawn(k), None).fields for k in range(40)]

    found = benchmark.pedantic(fits)
    held = sum(
        math.hypot(f["omega_real"] - exact.omega_real, f["omega_imag"] - exact.omega_imag)
        < f["omega_uncertainty"]
        for f in found
    )
    close = sum(f["error_vs_leaver"] < 0.05 for f in found)
    benchmark.extra_info |= {"held": held, "within_5_per_cent_of_leaver": close}
    # 68% of 40, give or take two standard deviations.
    assert 22 <= held <= 33


KERNELS = [
    {"kernel": "evolution", "grid_qubits": 3},
    {"kernel": "evolution", "grid_qubits": 4},
    {"kernel": "evolution", "grid_qubits": 4, "advection_method": "qft"},
    {"kernel": "preparation", "grid_qubits": 7},
    {"kernel": "coin", "grid_qubits": 7},
    {"kernel": "advection", "grid_qubits": 4, "method": "cascade"},
    {"kernel": "step", "grid_qubits": 3, "model": "webb"},
]


@pytest.mark.parametrize("target", DEVICES)
def test_estimated_fidelity_is_within_a_factor_of_two(benchmark, target):
    pairs = benchmark.pedantic(lambda: [fidelities(Case(target=target, **k)) for k in KERNELS])
    ratios = [estimate / simulated for estimate, simulated in pairs if simulated > 0.05]
    benchmark.extra_info |= {"ratios": ratios, "estimated_and_simulated": pairs}
    assert 0.5 < min(ratios) <= max(ratios) < 2


def fidelities(case):
    """The estimate, and ⟨ψ|ρ|ψ⟩ above that of a mixed state, times the chance of a true readout.

    A kernel that prepares no state starts with its grid in a uniform superposition.
    """
    chip, kernel = device(case.target), resolve(case).kernel
    logical = kernel.circuit()
    if case.kernel not in ("evolution", "preparation"):
        spread = logical.copy_empty_like()
        spread.h(kernel.qubits_of(logical)[: case.grid_qubits])
        logical = spread.compose(logical)
    routed = transpile_exactly(logical, chip, case.optimization_level, case.seed)
    used = sorted({routed.find_bit(qubit).index for step in routed.data for qubit in step.qubits})
    target, circuit = (
        Patch.of(chip.target, used).target,
        QuantumCircuit(len(used), routed.num_clbits),
    )
    read = 1.0
    for step in routed.data:
        on = [used.index(routed.find_bit(qubit).index) for qubit in step.qubits]
        circuit.append(step.operation, on, [routed.find_bit(bit).index for bit in step.clbits])
        read *= 1 - readout_error(target, on[0]) if step.name == "measure" else 1
    segment, floor = Segment(scheduled(circuit, target, decoupling=False)), 0.5 ** len(used)
    ideal = _paulis(PureState.zero(len(used)).after(segment).vector)
    overlap = floor * np.vdot(ideal, MixedState.zero(target).after(segment).paulis)
    return math.exp(Metrics.of(routed, chip).log_fidelity), read * (overlap - floor) / (1 - floor)


def _paulis(vector):
    qubits = vector.size.bit_length() - 1
    traces = np.array([[1, 0, 0, 1], [0, 1, 1, 0], [0, 1j, -1j, 0], [1, 0, 0, -1]])
    pairs = [axis for q in reversed(range(qubits)) for axis in (q, qubits + q)]
    table = np.outer(vector, vector.conj()).reshape((2,) * 2 * qubits).transpose(pairs)
    table = table.reshape((4,) * qubits)
    for _ in range(qubits):
        table = np.tensordot(table, traces, (0, 1))
    return table.real
