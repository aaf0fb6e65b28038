"""The structured and Aer engines against each other, dense algebra and the whole circuit."""

import tracemalloc
from collections import deque
from itertools import islice

import numpy as np
import pytest
from qiskit.quantum_info import Statevector

from qnr_kernels import Case, build_circuit
from qnr_kernels.circuits.gate import Gate
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.shift import Shift
from qnr_kernels.circuits.state import Wire, coin_wires
from qnr_kernels.engines.simulator import Simulator
from qnr_kernels.engines.structured import StructuredSimulator
from qnr_kernels.measuring.setup import resolve


def fields(most=None, **options):
    return np.array([sample.fields for sample in islice(resolve(Case(**options)).samples(), most)])


@pytest.mark.parametrize(
    "options",
    [
        {"grid_qubits": 6},
        {"grid_qubits": 5, "scheme": "sublattice", "model": "zerilli"},
        {"grid_qubits": 4, "scheme": "spectral", "trotter_order": 4, "trotter_slices": 2},
        {"grid_qubits": 4, "method": "paper", "model": "poschl-teller"},
        {"grid_qubits": 5, "tolerance": 0.03},
    ],
    ids=str,
)
def test_aer_and_structured_give_the_same_fields(options):
    assert np.abs(fields(5, engine="aer", **options) - fields(5, **options)).max() < 1e-9


@pytest.mark.parametrize("method", ["tuned", "paper"])
def test_the_exported_evolution_ends_in_the_simulated_state(method):
    circuit = build_circuit(Case(grid_qubits=5, method=method, target=None))
    circuit.remove_final_measurements()
    p, q = Statevector(circuit).data[:64].reshape(2, 32)
    simulated = fields(grid_qubits=5, method=method)
    expected = simulated[-1] / np.linalg.norm(simulated[0])
    assert np.allclose([(p + q) / 2**0.5, (p - q) / 2**0.5], expected, atol=1e-10, rtol=0)


def test_the_walk_is_the_textbook_loop():
    """For spin 2 and ℓ = 2, W = 3f/R in closed form, up to its value at the left edge."""
    from qnr_kernels.physics.potentials import radius_and_redshift

    x, dx = np.linspace(-48, 64, 128, endpoint=False, retstep=True)
    radius, redshift = radius_and_redshift(x)
    half_turn = np.exp(0.5j * dx * 3 * redshift / radius)
    z = (1 + 1j) * np.exp(-(((x - 4) / 2.5) ** 2))
    for _ in range(97):
        z = z * half_turn
        z = (np.roll(z.real, -1) + 1j * np.roll(z.imag, 1)) * half_turn
    assert np.allclose(fields(grid_qubits=7)[-1, 0], (z.real + z.imag) / 2, atol=1e-8, rtol=0)


@pytest.mark.parametrize("seed", range(16))
def test_the_compiled_loop_repeats_any_local_kernel(seed):
    generator = np.random.default_rng(seed)
    size = int(generator.choice([1, 2, 3, 6, 10, 11]))
    wires = (*coin_wires(2), Wire("lapse"))
    operations = [Gate("h", (wires[0],))]
    for _ in range(generator.integers(1, 4)):
        first, second, third = (wires[k] for k in generator.permutation(3))
        angles = Profile.from_table(generator.uniform(-0.3, 0.3, 1 << size))
        axes = "Y" if seed % 2 else "YX"
        operations.append(Multiplexer(axes, (first, second)[: len(axes)], angles))
        operations.append(Shift(size, third, second if seed % 3 else None))
    kernel = Kernel(tuple(operations), coin_qubits=2, gain=1.01)
    amplitudes, steps = generator.normal(size=(4, 1 << size)), int(generator.integers(1, 60))
    expected = Simulator.advance(StructuredSimulator(), kernel, amplitudes, steps)
    assert np.allclose(
        StructuredSimulator().advance(kernel, amplitudes, steps), expected, atol=1e-11
    )


def test_memory_does_not_grow_with_the_steps():
    def peak(final_time):
        case = resolve(Case(grid_qubits=11, final_time=final_time, fit_start=1, fit_stop=5))
        deque(case.samples(), maxlen=0)
        tracemalloc.start()
        deque(case.samples(), maxlen=0)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(200) < 1.1 * peak(10)
