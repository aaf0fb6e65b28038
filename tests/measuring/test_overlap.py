"""The overlap readout, from its circuits to its records."""

import numpy as np
import pytest
from qiskit import qpy
from qiskit.quantum_info import Operator, Statevector

from qnr_kernels.circuits.ring import RINGS, Regrouping
from qnr_kernels.circuits.state import State
from qnr_kernels.cost.targets import device
from qnr_kernels.kernels.coin import COIN
from qnr_kernels.measuring.measure import measure
from qnr_kernels.measuring.sampled.cost import compiler_for
from qnr_kernels.measuring.sampled.run import sampled
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.options.case import Case
from qnr_kernels.readouts.tally import Tally

BOSTON = {"engine": "sampler", "target": "boston", "grid_qubits": 4, "shots": 100_000}


def case(**options):
    defaults = {"kernel": "evolution", "readout": "overlap", "scheme": "stretched"}
    return Case(**{**defaults, "grid_qubits": 5, "target": "none", **options})


def signal(setup):
    return setup.observe(setup.samples()).signal


def mean_of_x(circuit):
    (qubit,) = (circuit.find_bit(s.qubits[0]).index for s in circuit.data if s.name == "measure")
    chances = Statevector(circuit.remove_final_measurements(inplace=False)).probabilities([qubit])
    return chances[0] - chances[1]


@pytest.mark.parametrize(
    "options",
    [
        {"scheme": "walk"},
        {"scheme": "sublattice"},
        {"scheme": "stretched"},
        {"scheme": "stretched", "method": "paper"},
        {"scheme": "spectral", "trotter_slices": 2},
        {"scheme": "spectral", "trotter_order": 4},
    ],
    ids=str,
)
def test_one_qubit_gives_the_autocorrelation_at_twice_the_time(options):
    setup = resolve(case(**options))
    plain, found = setup.experiment.request.evolution, signal(setup)
    start = plain.encode(plain.initial_fields()) / plain.norm
    step = [kernel for kernel in (plain.opening, plain.last_steps[0]) if kernel]
    state, overlaps = State.embed((COIN,), start), [1.0]
    for _ in range(plain.steps):
        for kernel in step:
            state = kernel.apply(state)
        overlaps.append(np.vdot(start, state.rows()).real)
    steps = np.round(found.times / plain.time_step).astype(int)
    assert steps.size > 8
    assert found.values == pytest.approx(np.take(overlaps, steps), abs=1e-12)


@pytest.mark.parametrize("size", RINGS)
def test_a_ring_has_every_state_and_acts_as_its_gates_do(size):
    regrouping = Regrouping(size, COIN)
    assert sorted(regrouping.ring().ravel()) == list(range(2 << size))
    rows = np.random.default_rng(size).normal(size=(2, 1 << size))
    for way in (regrouping, regrouping.inverse()):
        expected = Operator(way.synthesis.build()).data @ rows.ravel()
        assert way.apply(State.embed((COIN,), rows)).rows().ravel() == pytest.approx(expected)


@pytest.mark.parametrize("size", RINGS)
def test_the_ring_on_a_chip_gives_the_signal_of_the_binary_shift(size):
    ring = resolve(case(grid_qubits=size, target="boston"))
    binary = signal(resolve(case(grid_qubits=size, advection_method="ladder")))
    assert signal(ring).values == pytest.approx(binary.values, abs=1e-12)
    first = ring.evolution.sample_steps()[0]
    assert mean_of_x(ring.evolution.kernel(first).circuit()) == pytest.approx(binary.values[1])


def test_five_grid_qubits_reach_a_part_in_ten_thousand_and_export_that_circuit(qnr, tmp_path):
    flags = "--readout overlap --scheme stretched --grid-qubits 5"
    record = qnr(f"evolve {flags} --signal c.csv --json").json()
    assert record["error_vs_leaver"] < 1e-4
    assert record["two_qubit_gates"] <= 1200
    assert record["signal_error"] < 1e-2
    assert not record["warnings"]
    assert qnr(f"export evolution {flags} --out c.qpy").code == 0
    with (tmp_path / "c.qpy").open("rb") as file:
        (circuit,) = qpy.load(file)
    assert [(register.name, register.size) for register in circuit.cregs] == [("readout", 1)]
    last = np.loadtxt(tmp_path / "c.csv", delimiter=",", skiprows=1)[-1]
    assert mean_of_x(circuit) == pytest.approx(last[1], abs=1e-10)


@pytest.mark.parametrize(
    "options",
    [
        {"spin": 0, "ell": 4},
        {"model": "poschl-teller", "barrier_height": 900.0, "barrier_width": 0.1},
        {"engine": "classical", "grid_qubits": 7},
    ],
    ids=str,
)
def test_one_rule_serves_other_barriers(options):
    setup = resolve(case(**{"grid_qubits": 6, **options}))
    omega = setup.experiment.fit(setup.observe(setup.samples())).fundamental.omega
    assert omega == pytest.approx(setup.problem.exact_frequency(), rel=1e-4)


def test_ringing_too_fast_for_the_lags_is_not_taken_for_its_alias():
    record = measure(case(ell=12, grid_qubits=4, domain_start=-20, domain_stop=24))
    assert record.omega_real is None
    assert "too far apart" in record.reason


def test_uneven_shots_keep_their_mean_and_are_costed_where_they_go():
    asked = case(engine="sampler", grid_qubits=4, shots=200_000)
    record, sampler = measure(asked), resolve(asked).sampler
    assert record.error_vs_leaver < 1.5e-2
    assert record.total_shots == 200_000 * record.circuits == 200_000 * len(sampler.depths)
    shots = [sampler.shots * sampler.copies("plain", depth) for depth in sampler.depths]
    gates = [sampler.experiment.evolution.kernel(d).counts.totals.two_qubit for d in sampler.depths]
    assert max(shots) > 4 * min(shots)
    assert record.two_qubit_gates == sum(gates)
    assert record.total_two_qubit_gates == np.dot(shots, gates)


@pytest.mark.parametrize("scheme", ["stretched", "walk"])
def test_an_echo_undoes_itself(scheme):
    sampler = resolve(case(engine="sampler", echo=True, grid_qubits=3, scheme=scheme)).sampler
    script = sampler.scripts()["echo"]
    for depth in sampler.depths_of("echo"):
        assert mean_of_x(script.kernel(depth).circuit()) == pytest.approx(1)


def test_a_half_step_takes_36_gates_on_a_chip_and_an_echo_keeps_them():
    setup = resolve(case(**BOSTON, echo=True))
    sampler, compiler = setup.sampler, compiler_for(setup, device("boston"))
    programs = sampler.round(0, sampler.scripts(), compiler).compile()
    distinct = [program for program in programs if not program.label.copy]
    gates = {p.label[:2]: p.circuit().count_ops()["cz"] for p in distinct}
    assert gates["plain", 6] - gates["plain", 4] == 2 * 36
    assert gates["echo", 2] == gates["plain", 4] + 20


def test_the_echo_takes_away_a_device_s_damping():
    record = measure(case(**BOSTON, echo=True))
    assert record.raw_omega_imag < record.leaver_imag - 0.02
    assert record.error_vs_leaver < 0.04
    assert (record.circuits, record.total_shots) == (7, 700_000)
    assert record.qpu_seconds_estimated < 210
    assert not any("too deep" in sentence for sentence in record.warnings)


class Fading:
    """A device that keeps a fixed share of the contrast at each step of a circuit."""

    def __init__(self, setup, kept):
        steps, values = setup.evolution.sample_steps(), signal(setup).values[1:]
        self.exact, self.kept = dict(zip(steps, values, strict=True)), kept

    def run(self, batch):
        return [self.tally(label, batch.shots) for label in batch.labels]

    def tally(self, label, shots):
        echo = label.setting == "echo"
        mean = (
            self.kept ** (2 * label.step)
            if echo
            else self.kept**label.step * self.exact[label.step]
        )
        zeros = round(shots * (1 + mean) / 2)
        return Tally(label, (0,), shots, np.arange(2), np.array([zeros, shots - zeros]))


def faded(kept, **options):
    setup = resolve(case(**BOSTON, **options))
    return sampled(setup, Fading(setup, kept), compiler_for(setup, None))


def test_plain_fading_is_divided_out_exactly():
    ideal, fading = (faded(kept, echo=True).fields for kept in (1, 0.9))
    assert fading["omega_imag"] == pytest.approx(ideal["omega_imag"], abs=1e-3)
    assert fading["raw_omega_imag"] < ideal["omega_imag"] - 0.025


@pytest.mark.parametrize(
    ("kept", "echo", "warning"),
    [(0.78, True, "too deep"), (0, True, "too deep"), (0.9, False, "--echo")],
)
def test_a_run_that_the_device_spoils_is_doubted(kept, echo, warning):
    outcome = faded(kept, echo=echo)
    assert outcome.fields["doubtful"]
    assert any(warning in sentence for sentence in outcome.warnings)
    assert kept or "omega_real" not in outcome.fields


def test_the_echo_needs_the_sampler_and_this_readout(qnr):
    assert "--engine sampler" in qnr("evolve --readout overlap --echo").refusal()
    both = "evolve --readout overlap --engine sampler --grid-qubits 4 --target boston --echo --zne"
    assert "one of them" in qnr(both).refusal()
    record = qnr("evolve --engine sampler --grid-qubits 3 --target none --echo --json").json()
    assert any("--echo has no effect" in sentence for sentence in record["warnings"])
