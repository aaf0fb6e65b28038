"""Any Qiskit backend or target, in place of the five snapshots."""

import copy
from types import SimpleNamespace

import pytest
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

from qnr_kernels import Case, InputError, NotApplicableError, build_circuit, measure, run_sweep
from qnr_kernels.cost.targets import Device, device

STEP = {"kernel": "step", "grid_qubits": 3}
LINE = CouplingMap.from_line(7, bidirectional=False)


def generic(gate, coupling=LINE, seed=1, **more):
    basis = [gate, "rz", "sx", "x"]
    return GenericBackendV2(coupling.size(), basis, coupling_map=coupling, seed=seed, **more)


def bare(*basis, **more):
    return Target.from_configuration(list(basis), **more)


TARGETS = {
    "cx": lambda: generic("cx", CouplingMap.from_grid(3, 3)),
    "ecr": lambda: generic("ecr"),
    "rzz": lambda: bare("rzz", "rx", "rz", coupling_map=CouplingMap.from_ring(6)),
    "rxx": lambda: bare("rxx", "rx", "ry", "ccx"),
    "iswap": lambda: bare("iswap", "u", num_qubits=6),
    "cz": lambda: generic("cz", noise_info=False),
}


@pytest.mark.parametrize("gate", TARGETS)
def test_the_count_is_that_of_a_circuit_which_the_target_can_run(gate):
    given = TARGETS[gate]()
    case = Case(**STEP, target=given)
    record, circuit = measure(case), build_circuit(case)
    assert (record.status, record.transpiled_checked) == ("ok", True)
    assert record.two_qubit_gates == circuit.count_ops()[gate] >= record.two_qubit_depth > 0
    assert record.target == circuit.metadata["options"]["target"] == str(case.target)
    for step in circuit.data:
        on = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
        assert len(on) <= 2
        assert getattr(given, "target", given).instruction_supported(step.name, on)
    calibrated = gate in ("cx", "ecr")
    assert (record.fidelity_estimated is not None) == calibrated
    assert (record.circuit_seconds is not None) == calibrated
    assert record.qpu_seconds_estimated is record.calibration_date is None


def test_a_snapshot_given_as_a_backend_costs_what_its_name_does():
    named, own = (measure(Case(**STEP, target=t)) for t in ("fez", device("fez").backend))
    for field in ("gate_counts", "fidelity_estimated", "qpu_seconds_estimated", "calibration_date"):
        assert own[field] == named[field]
    assert own.target.startswith("fake_fez@")


def test_a_target_need_not_list_its_measurement():
    record = measure(Case(grid_qubits=2, engine=None, target=bare("cx", "u", coupling_map=LINE)))
    assert record.gate_counts["measure"] == 3


def test_full_coupling_pays_for_no_routing():
    full = generic("cz", CouplingMap.from_full(10))
    own, plain = (
        measure(Case(kernel="advection", grid_qubits=5, target=t)) for t in (full, "all-to-all")
    )
    assert (own.method, own.two_qubit_gates) == (plain.method, plain.two_qubit_gates)


def test_errors_for_any_qubits_give_a_fidelity_and_no_time():
    target = bare("cx", "u")
    for name, error in (("cx", 0.01), ("u", 0.001)):
        target.update_instruction_properties(name, None, InstructionProperties(1e-6, error))
    record = measure(Case(**STEP, target=target))
    expected = 0.99 ** record.gate_counts["cx"] * 0.999 ** record.gate_counts["u"]
    assert record.fidelity_estimated == pytest.approx(expected)
    assert record.circuit_seconds is None


def test_different_targets_never_share_a_case_id():
    backend = generic("cx")
    before = Case(target=backend)
    assert before == Case(target=generic("cx")) == before.replace(seed=0)
    backend.target.update_instruction_properties("cx", (0, 1), InstructionProperties(1e-7, 0.1))
    others = [
        backend,
        generic("cx", seed=2),
        generic("ecr"),
        generic("cx", CouplingMap.from_line(7)),
    ]
    assert len({before.case_id, *(Case(target=other).case_id for other in others)}) == 5


@pytest.mark.usefixtures("no_workers")
def test_a_sweep_takes_backends(tmp_path):
    targets = [generic("ecr"), TARGETS["rxx"]()]
    records = run_sweep({**STEP, "target": targets}, tmp_path, workers=1).records
    for record, target in zip(records, targets, strict=True):
        assert record.gate_counts == measure(Case(**STEP, target=target)).gate_counts


def test_the_sampler_takes_a_calibrated_cz_device():
    case = Case(kernel="preparation", grid_qubits=3, engine="sampler", target=generic("cz"))
    record = measure(case)
    assert (record.data_source, record.calibration_date) == ("noise-model", None)
    assert record.two_qubit_gates == record.gate_counts["cz"] > 0


@pytest.mark.parametrize(
    ("target", "options", "cause"),
    [
        (TARGETS["ecr"], {"engine": "sampler"}, "has ecr"),
        (TARGETS["cz"], {"engine": "sampler"}, "lacks some"),
        (TARGETS["ecr"], {"kernel": "step", "grid_qubits": 8}, "the device has 7"),
        (lambda: bare("u"), STEP, "no two-qubit gate"),
        (lambda: bare("cx", "rz"), STEP, "cannot transpile"),
        (
            lambda: bare("cx", "u", coupling_map=CouplingMap([(0, 1), (2, 3), (4, 5)])),
            STEP,
            "cannot",
        ),
    ],
)
def test_what_a_target_cannot_do_gets_one_line(target, options, cause):
    with pytest.raises(NotApplicableError, match=cause) as raised:
        measure(Case(**{"grid_qubits": 3, **options}, target=target()))
    assert "\n" not in str(raised.value)


def test_a_records_label_is_no_target():
    with pytest.raises(InputError, match="give the backend itself"):
        Case(target=str(Case(target=generic("cx")).target))


def test_what_a_live_calibration_leaves_out_is_avoided():
    fez = device("fez")
    target = copy.deepcopy(fez.backend.target)
    first, second = list(fez.target["cz"])[:2]
    target.update_instruction_properties("cz", first, None)
    target.update_instruction_properties("cz", second, InstructionProperties(duration=1e-7))
    target.update_instruction_properties("sx", (100,), None)
    methods = {name: getattr(fez.backend, name) for name in ("properties", "configuration")}
    working = Device.of(SimpleNamespace(name="live", target=target, **methods)).target["cz"]
    lost = {first, second, *(pair for pair in fez.target["cz"] if 100 in pair)}
    assert set(working) == set(fez.target["cz"]) - lost
