"""The sampler's fields, against the structured engine's exact ones."""

import numpy as np
import pytest

from qnr_kernels.circuits.gate import Gate
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.preparation import Preparation
from qnr_kernels.circuits.shift import Shift
from qnr_kernels.circuits.state import State, Wire
from qnr_kernels.circuits.statevector import run_unitary
from qnr_kernels.cost.targets import device_of
from qnr_kernels.engines.sampler.simulation.backend import SimulatedBackend
from qnr_kernels.measuring.sampled.cost import compiler_for
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case
from qnr_kernels.readouts.reference import REFERENCE, sparing_reference
from qnr_kernels.readouts.signs import with_inferred_signs
from qnr_kernels.readouts.tally import Tally

WEBB = {"model": "webb", "amplitude": 0.01, "pulse_width": 3, "grid_qubits": 2}


def setup_for(**options):
    defaults = {"engine": "sampler", "target": None, "grid_qubits": 3, "shots": 10**12}
    return resolve(Case(**defaults | options))


def sampled_fields(setup, backend=None):
    sampling, target = setup.sampling, setup.compilation.target
    backend = backend or SimulatedBackend(sampling.seed, noisy=sampling.noise and bool(target))
    readings = list(setup.sampler.run(backend, compiler_for(setup, device_of(target))))
    return np.array([snapshot.fields for snapshot in setup.sampler.samples(readings)])[1:]


def error(setup, backend=None):
    fields = sampled_fields(setup, backend)
    exact = [snapshot.fields for snapshot in setup.samples()]
    exact = np.array(exact[1 : len(fields) + 1])
    return np.linalg.norm(fields - exact) / np.linalg.norm(exact)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"protocol": "stepwise"},
        {"scheme": "sublattice", "method": "paper"},
        {"scheme": "spectral", "trotter_slices": 2, "max_steps": 2},
        {"target": "all-to-all", "noise": False, "max_steps": 3},
        {"target": "boston", "noise": False, "grid_qubits": 4, "max_steps": 2},
        {"target": "fez", "noise": False, "method": "paper", "max_steps": 2},
        {"target": "boston", "noise": False, "max_steps": 1, "twirling": True, "zne": True}
        | {"dynamical_decoupling": True, "readout_mitigation": True, "grid_qubits": 2},
        WEBB | {"scheme": "interference", "max_steps": 2},
        WEBB | {"scheme": "tortoise", "max_steps": 2, "domain_start": 4, "domain_stop": 12},
        WEBB | {"scheme": "relinearised", "max_steps": 2},
        WEBB | {"scheme": "paper", "qubit_order": 1, "max_steps": 1},
        WEBB | {"scheme": "block", "field_order": 4, "grid_qubits": 3, "max_steps": 2},
    ],
    ids=str,
)
def test_endless_shots_give_the_exact_signed_fields(options):
    assert error(setup_for(**options)) < 2e-3 * 0.05 ** ("model" not in options)


def test_error_falls_as_the_inverse_root_of_the_shots():
    shots = [10**3, 10**5, 10**7]
    errors = [error(setup_for(shots=count, grid_qubits=4, max_steps=6)) for count in shots]
    assert np.polyfit(np.log(shots), np.log(errors), 1)[0] == pytest.approx(-0.5, abs=0.03)


def test_repeats_pool_their_shots():
    once, sixteen = (error(setup_for(shots=1000, repeats=count)) for count in (1, 16))
    assert once / sixteen == pytest.approx(4, rel=0.35)


class Recorded:
    """Passes a backend's tallies on the first time, and then gives them from memory."""

    def __init__(self, change=lambda tally: tally):
        self.rounds, self.change = {}, change

    def run(self, batch):
        if batch.index not in self.rounds:
            self.rounds[batch.index] = SimulatedBackend(0, noisy=False).run(batch)
        batch.compile()
        return [self.change(tally) for tally in self.rounds[batch.index]]


@pytest.mark.parametrize("signs", ["interference", "inferred"])
@pytest.mark.parametrize("protocol", ["coherent", "stepwise"])
def test_the_engine_simulates_nothing(monkeypatch, protocol, signs):
    backend, options = Recorded(), {"protocol": protocol, "signs": signs, "max_steps": 3}
    first = sampled_fields(setup_for(**options), backend)

    def forbidden(*_arguments, **_options):
        raise AssertionError("the engine looked at a state")

    for kind in (Kernel, Gate, Multiplexer, Preparation, Shift):
        monkeypatch.setattr(kind, "apply", forbidden)
    monkeypatch.setattr("qiskit_aer.AerSimulator.run", forbidden)
    monkeypatch.setattr("qiskit.quantum_info.Statevector.__init__", forbidden)
    assert np.array_equal(sampled_fields(setup_for(**options), backend), first)


def test_signs_follow_the_reference_qubit_and_nothing_else():
    def flipped(tally):
        outcomes = tally.outcomes ^ 1 << len(tally.qubits) - 1
        return Tally(tally.label, tally.qubits, tally.shots, outcomes, tally.counts)

    plain, mirrored = (sampled_fields(setup_for(), b) for b in (Recorded(), Recorded(flipped)))
    assert np.allclose(mirrored, -plain)


def test_inference_finds_the_zero_crossings_of_a_resolved_wave():
    x = np.linspace(-6, 6, 128)
    rows = [np.array([np.cos(2 * y), -(y**2 + 0.1)]) * np.exp(-(y**2) / 8) for y in (x, x - 0.1)]
    assert np.array_equal(with_inferred_signs(np.abs(rows[1]), rows[0]), rows[1])


def test_inferred_signs_are_right_only_while_the_grid_resolves_the_wave():
    options = {"signs": "inferred", "advection_method": "qft", "max_steps": 8}
    assert error(setup_for(grid_qubits=7, **options)) < 0.05
    assert error(setup_for(grid_qubits=4, **options)) > 0.3


def test_a_controlled_gate_has_the_same_action_as_its_circuit():
    coin, ancilla = Wire("coin"), Wire("source")
    kernel = sparing_reference(
        Kernel((Gate("h", (ancilla,)), Gate("sx", (ancilla,)), Gate("cx", (ancilla, coin))))
    )
    assert kernel.wires == (coin, REFERENCE, ancilla)
    vector = np.random.default_rng(0).normal(size=8)
    acted = kernel.apply(State.embed(kernel.wires, vector[:, np.newaxis]))
    assert np.allclose(acted.amplitudes.ravel(), run_unitary(kernel.circuit(), vector))


@pytest.mark.parametrize("protocol", ["coherent", "stepwise"])
def test_extrapolation_removes_much_of_the_gate_noise(protocol):
    options = {"target": "boston", "protocol": protocol, "max_steps": 3}
    assert error(setup_for(zne=True, **options)) < 0.75 * error(setup_for(**options))


def test_readout_mitigation_undoes_readout_error():
    class Misreading:
        """Reads the lowest bit of every outcome as 0 a fifth of the time that it is 1."""

        def run(self, batch):
            return [self.misread(tally) for tally in SimulatedBackend(0, noisy=False).run(batch)]

        def misread(self, tally):
            self.qubit = getattr(self, "qubit", tally.qubits[0])
            mask = 1 << tally.qubits.index(self.qubit)
            lost = tally.counts // 5 * (tally.outcomes & mask > 0)
            outcomes = np.append(tally.outcomes, tally.outcomes & ~mask)
            counts = np.append(tally.counts - lost, lost)
            return Tally(tally.label, tally.qubits, tally.shots, outcomes, counts)

    options = {"target": "boston", "max_steps": 1}
    assert error(setup_for(**options), Misreading()) > 0.1
    assert error(setup_for(readout_mitigation=True, **options), Misreading()) < 1e-4
