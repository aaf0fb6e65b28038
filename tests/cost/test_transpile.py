"""Transpiled circuits do the same as the logical ones, on working couplers, and every time."""

import numpy as np
import pytest
from on_aer import transpiled_distance
from qiskit import QuantumCircuit, qpy, transpile
from qiskit.quantum_info import Operator

from qnr_kernels.circuits.gate import Gate
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.operation import TUNED_FOR_CHIP
from qnr_kernels.circuits.pricing import Chip, Decomposition, Price
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.state import coin_wires
from qnr_kernels.cost.compiled import compiled_cost
from qnr_kernels.cost.layout import regions
from qnr_kernels.cost.metrics import Metrics, two_qubit_gates
from qnr_kernels.cost.routing import route
from qnr_kernels.cost.targets import device, device_of
from qnr_kernels.cost.transpile import transpile_exactly
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.measuring.circuit_files import write_circuit
from qnr_kernels.measuring.export import build_circuit
from qnr_kernels.measuring.resources import resources
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case

WEBB_STEP = {"kernel": "step", "model": "webb", "scheme": "interference"}


def case_of(**options):
    return resolve(Case(**{"target": "fez", **options}))


def evolution_of(steps, **options):
    case = case_of(**options)
    return case.evolution.kernel(steps)


def on_fez(circuit, level=2, seed=0, **layout):
    transpiled = transpile_exactly(circuit, device("fez"), level, seed, **layout)
    for step in transpiled.data:
        qubits = tuple(transpiled.find_bit(qubit).index for qubit in step.qubits)
        assert step.name == "barrier" or qubits in device("fez").target[step.name]
    return transpiled


def tuned(circuit):
    circuit.metadata = {TUNED_FOR_CHIP: True}
    return circuit


@pytest.mark.parametrize(
    ("options", "level"),
    [({}, 0), ({"scheme": "sublattice"}, 1), ({"model": "webb"}, 2), ({"scheme": "spectral"}, 3)],
)
def test_a_tuned_evolution_does_the_same_on_the_chip(options, level):
    kernel = evolution_of(2, grid_qubits=3, **options)
    assert kernel.circuit().metadata[TUNED_FOR_CHIP]
    assert transpiled_distance(kernel, on_fez(kernel.circuit(), level, seed=level)) < 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_the_router_keeps_the_matrix_of_a_random_circuit(seed):
    generator = np.random.default_rng(seed)
    circuit = QuantumCircuit(6)
    for name in generator.choice(["cx", "cz", "swap", "rccx", "ccx"], 15):
        qubits = generator.permutation(6).tolist()
        getattr(circuit, name)(*qubits[: 3 if name in ("rccx", "ccx") else 2])
        circuit.ry(generator.uniform(0, 3), qubits[0])
    routed = route(circuit, device("fez").target, seed)
    assert Operator(routed.circuit) == Operator(circuit)
    logical = circuit.decompose(["cz", "swap", "rccx", "ccx"]).count_ops()["cx"]
    assert routed.circuit.count_ops()["cx"] == logical + routed.added


def test_a_triangle_costs_one_absorbed_swap():
    circuit = QuantumCircuit(3)
    circuit.cx([0, 1, 0], [1, 2, 2])
    assert route(circuit, device("fez").target, 0).added == 1


@pytest.mark.parametrize("level", [2, 3])
@pytest.mark.parametrize(("target", "routed"), [(None, False), ("fez", False), ("fez", True)])
def test_small_angles_survive(target, routed, level):
    angles = Profile.from_table(1e-6 * np.random.default_rng(0).normal(size=16))
    coin = coin_wires(1)
    rotation = Multiplexer(
        "Y", coin, angles, (), Decomposition(price=Chip() if routed else Price())
    )
    kernel = Kernel((rotation, Gate("u", coin, (2e-7, 0.0, 0.0))))
    transpiled = transpile_exactly(kernel.circuit(), device_of(target), level, 0)
    assert transpiled_distance(kernel, transpiled) < 1e-11


def test_large_angles_that_nearly_cancel_survive():
    circuit = QuantumCircuit(2)
    circuit.rzz(0.7, 0, 1)
    circuit.rxx(0.3, 0, 1)
    circuit.rzz(-0.7 + 1e-5, 0, 1)
    transpiled = transpile_exactly(circuit.decompose(), None, 2, 0)
    assert np.abs(Operator(transpiled).data - Operator(circuit).data).max() < 1e-12


def test_a_given_layout_is_where_the_circuit_starts():
    kernel = case_of(kernel="step", grid_qubits=4).kernel
    _, connected = regions(kernel.counts.qubits, device("fez").target)[0]
    transpiled = on_fez(kernel.circuit(), initial_layout=connected)
    assert transpiled.layout.initial_index_layout(filter_ancillas=True) == connected
    assert transpiled_distance(kernel, transpiled) < 1e-9


def test_nothing_follows_the_readout():
    circuit = QuantumCircuit(4, 1)
    circuit.cx(0, [1, 2, 3])
    circuit.measure(0, 0)
    circuit.cx([1, 2, 3] * 3, [2, 3, 1] * 3)
    *_, measurement, _permutation = route(circuit, device("fez").target, 0).circuit.data
    assert measurement.name == "measure"


def test_a_circuit_wider_than_the_device_is_refused():
    with pytest.raises(NotApplicableError, match="has 157 qubits"):
        on_fez(tuned(QuantumCircuit(157)))


def test_a_seed_fixes_the_circuit():
    circuit = case_of(kernel="step", grid_qubits=5).kernel.circuit()
    assert on_fez(circuit, seed=3) == on_fez(circuit, seed=3)


@pytest.mark.parametrize("method", ["qft", "v-chain", "cascade"])
def test_a_baseline_is_what_qiskit_gives(method):
    circuit = case_of(kernel="advection", grid_qubits=4, method=method).kernel.circuit()
    plain = transpile(
        circuit,
        target=device("fez").target,
        optimization_level=2,
        seed_transpiler=5,
        qubits_initially_zero=False,
    )
    assert on_fez(circuit, seed=5) == plain


@pytest.mark.parametrize("recipe", ["paper", "textbook"])
@pytest.mark.parametrize("model", ["regge-wheeler", "webb"])
def test_the_baseline_recipes_are_left_to_qiskit(model, recipe):
    kernel = evolution_of(1, model=model, method=recipe, grid_qubits=3)
    assert not kernel.synthesis.tuned_for_chip


def test_advection_needs_no_routing():
    fields = resources(case_of(kernel="advection", grid_qubits=6))
    assert fields["component_methods"] == {"advection": "line"}
    kernel = case_of(kernel="advection", grid_qubits=16).kernel
    assert two_qubit_gates(on_fez(kernel.circuit())) <= kernel.counts.totals.two_qubit <= 320


def test_the_tuned_webb_step_beats_the_papers():
    ours, papers = (
        two_qubit_gates(on_fez(case_of(**WEBB_STEP, grid_qubits=6, method=recipe).kernel.circuit()))
        for recipe in ("tuned", "paper")
    )
    # Seeds give 706 to 740 gates.
    assert ours <= min(760, papers / 2.5)


@pytest.mark.parametrize("kernel", ["step", "evolution"])
def test_the_exported_circuit_is_the_one_counted(kernel, tmp_path):
    case = Case(kernel=kernel, grid_qubits=4, target="fez", seed=2)
    write_circuit(build_circuit(case), tmp_path / "circuit.qpy")
    with (tmp_path / "circuit.qpy").open("rb") as file:
        (circuit,) = qpy.load(file)
    fields = resources(resolve(case))
    assert (fields["counted"], fields["depth"]) == ("transpiled", circuit.depth())
    assert fields["gate_counts"] == circuit.count_ops()


@pytest.mark.parametrize(("target", "within"), [(None, 0.005), ("fez", 0.05)])
def test_the_composed_cost_is_close_to_the_whole(target, within, monkeypatch):
    for limit, gates in (("LONG", 500), ("LONG_ROUTED", 500), ("BLOCK", 500)):
        monkeypatch.setattr(f"qnr_kernels.cost.compiled._{limit}_GATES", gates)
    kernel, chip = evolution_of(24, grid_qubits=4, target=target), device_of(target)
    cost = compiled_cost(kernel, chip, 2, 0)
    whole = Metrics.of(transpile_exactly(kernel.circuit(), chip, 2, 0), chip)
    assert cost.composed
    assert cost.metrics.two_qubit_gates == pytest.approx(whole.two_qubit_gates, rel=within)
    assert cost.metrics.depth == pytest.approx(whole.depth, rel=0.15)


def test_phases_that_a_method_rounds_are_still_kept_from_the_transpiler(qnr):
    record = qnr("cost coin --method qsp --tolerance 0.01 --grid-qubits 5 --json").json()
    assert record["transpiled_checked"]
