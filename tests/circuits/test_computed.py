"""Angles and states that are computed by reversible arithmetic, with no table of the grid."""

import numpy as np
import pytest

from qnr_kernels.checking.gates import check
from qnr_kernels.circuits.amplified import amplified
from qnr_kernels.circuits.axes import Axis
from qnr_kernels.circuits.hadamards import Hadamards
from qnr_kernels.circuits.kernel import Kernel
from qnr_kernels.circuits.methods.corrected.adders import add
from qnr_kernels.circuits.methods.corrected.distances import Distance
from qnr_kernels.circuits.methods.corrected.products import multiplied, multiply
from qnr_kernels.circuits.multiplexer import Multiplexer
from qnr_kernels.circuits.preparation import Preparation
from qnr_kernels.circuits.pricing import Decomposition, ErrorCorrected
from qnr_kernels.circuits.profile import Profile
from qnr_kernels.circuits.state import State, Wire, coin_wires
from qnr_kernels.circuits.steps import Workspace
from qnr_kernels.errors import NotApplicableError
from qnr_kernels.physics.space.radial import Radial


def run(steps, qubits, inputs):
    """Every input through the gates as plain bits, holding each AND to its promise."""
    bits = [inputs >> min(qubit, 62) & 1 for qubit in range(qubits)]
    for name, (*controls, target) in steps:
        assert name != "and" or not bits[target].any()
        bits[target] = bits[target] ^ np.prod([bits[c] for c in controls], axis=0, dtype=int)
        assert name != "unand" or not bits[target].any()
    return lambda register: sum(bits[qubit] << k for k, qubit in enumerate(register))


def box(qubits):
    return [Axis(name, qubits) for name in "xyz"]


def well(qubits, **options):
    """Like a lapse: steep near the centre, and constant inside a floor."""
    scale = 8 / 2 ** (qubits + 1)
    return Radial(lambda q: 2 / np.maximum(scale * np.sqrt(q), 0.7), **options)


def pair(qubits, outer=np.arctan, **options):
    centres = ((0, 0, 3), (0, 0, -(1 << qubits - 1)))
    return Radial(outer, centres, well(qubits).outer, **options)


def rotation(radial, qubits, tolerance):
    selects = coin_wires(3 * radial.on_faces)
    angles = Profile(radial, box(qubits), len(selects))
    how = Decomposition("arithmetic", tolerance, ErrorCorrected())
    return Multiplexer("Y", (Wire("lapse"),), angles, selects, how)


def test_the_adder_adds_in_one_and_fewer_than_its_bits():
    space, inputs = Workspace(9), np.arange(1 << 9)
    steps = list(add(space, [0, None, 1, 2, 2], range(3, 8), carry=8))
    addend = (inputs & 1) + 4 * (inputs >> 1 & 3) + 16 * (inputs >> 2 & 1)
    total = run(steps, space.qubits, inputs)(range(3, 8))
    assert (total == ((inputs >> 3) + addend + (inputs >> 8)) % 32).all()
    assert sum(name == "and" for name, _ in steps) == 4


def test_the_multiplier_is_within_a_unit_for_each_digit():
    space, inputs = Workspace(11), np.arange(1 << 11)
    digits, factors, product = inputs & 15, (inputs >> 4 ^ 64) - 64, space.take(7)
    steps = list(multiply(space, range(4), range(4, 11), product))
    made = (run(steps, space.qubits, inputs)(product) ^ 64) - 64
    assert (made == multiplied(digits, 4, factors, 7)).all()
    assert np.abs(made - factors * (2 * digits - 15) / 16).max() < 4


@pytest.mark.parametrize(
    ("centre", "on_faces"),
    [((0, 0, 0), False), ((0, 0, 0), True), ((-6, 2, 40), True), ((1, -7, 4), False)],
)
def test_squared_distances_are_exact(centre, on_faces):
    distance, space, inputs = Distance((3, 2, 3), centre, on_faces), Workspace(11), np.arange(2048)
    steps, register = distance.compute(space, [range(3), range(3, 5), range(5, 8)], range(8, 11))
    made = (run(steps, space.qubits, inputs)(register) << distance.dropped) - distance.excess
    squares = Radial(lambda q: q, (centre,), on_faces=on_faces)
    wanted = squares(inputs[:256] & 7, inputs[:256] >> 3 & 3, inputs[:256] >> 5)
    assert (made == np.broadcast_to(wanted, (8, 256)).ravel()).all()


@pytest.mark.parametrize("radial", [well(3), well(3, on_faces=True), pair(3)])
def test_every_angle_is_within_the_tolerance_and_is_what_the_gates_make(radial):
    turn = rotation(radial, 3, 1e-3)
    error = np.abs(turn.synthesis.realised() - turn.angles.table).max()
    assert 1e-5 < error == turn.synthesis.error <= 1e-3
    assert (turn.inverse().synthesis.realised() == -turn.synthesis.realised()).all()
    assert check(Kernel((turn,))).level == "parts"


def test_twenty_qubits_an_axis_are_counted_and_checked_with_no_table():
    turn = rotation(well(20, on_faces=True), 20, 1e-3)
    assert check(Kernel((turn,))).level == "parts"
    # The squares take 3m²/2 Toffolis each way, and the rest hardly grows.
    assert 3 * 20**2 < turn.synthesis.counts.totals.toffoli < 3 * 20**2 + 1200
    sites = np.random.default_rng(0).integers(1 << 60, size=2000) & 0x1FFFF1FFFF1FFFF
    assert np.abs(turn.synthesis.realised_at(sites) - turn.angles.at(sites)[0]).max() <= 1e-3


def test_thirty_qubits_an_axis_overflow_nothing():
    turn = rotation(well(30, on_faces=True), 30, 1e-2)
    cells = np.random.default_rng(0).integers(1 << 30, size=(3, 500))
    cells[:, 0] = (1 << 30) - 1
    entries = np.array([x | y << 30 | z << 60 | 1 << 90 for x, y, z in cells.T.tolist()])
    wanted = turn.angles.function(*cells)[1]
    assert (turn.angles.entries(entries) == wanted).all()
    assert np.abs(turn.synthesis.realised_at(entries) - wanted).max() <= 1e-2
    assert check(Kernel((turn,))).level == "parts"


def test_the_chance_of_a_state_of_ninety_qubits_is_its_mean_square():
    pulse = Profile(Radial(lambda q: np.exp(-q / 4**30)), box(30))
    # The box is two widths long, and the peak is scaled to 0.9.
    wanted = 0.81 * (np.sqrt(np.pi / 2) / 4) ** 3
    chance = amplified(pulse, Decomposition(tolerance=1e-2)).unamplified
    assert chance == pytest.approx(wanted, rel=0.05)


@pytest.mark.parametrize(("method", "height"), [("pieces", 0.015), ("qsp", 1), ("arithmetic", 1)])
def test_a_method_of_one_axis_refuses_a_bump_that_its_samples_would_miss(method, height):
    bump = Profile(lambda x, y, z: height * np.sin(np.pi * x / 2**18), box(18))
    with pytest.raises(NotApplicableError, match="use the multiplexer method"):
        _ = Multiplexer("Z", coin_wires(1), bump, (), Decomposition(method, 1e-2)).synthesis


def test_a_slope_along_the_last_of_three_long_axes_is_left_to_arithmetic():
    slope = Profile(lambda x, y, z: z / 2**21, box(21))
    picked = Multiplexer("Z", coin_wires(1), slope, (), Decomposition(None, 0.2)).synthesis
    assert picked.method == "arithmetic"
    assert picked.realised_at(np.array([3 << 61])) == pytest.approx(0.75, abs=0.2)
    with pytest.raises(NotApplicableError, match=r"2\^63; use the tree method"):
        _ = Preparation(slope, (), Decomposition("mps", 1e-2)).synthesis


def test_a_function_of_one_axis_takes_ands_under_the_error_corrected_price():
    angles = Profile(lambda site: np.sqrt(site / 2**14), 14)
    plain, corrected = (
        Multiplexer("Z", coin_wires(1), angles, (), Decomposition("arithmetic", 1e-3, *price))
        for price in ((), (ErrorCorrected(),))
    )
    assert np.abs(corrected.synthesis.realised() - angles.table).max() <= 1e-3
    assert ErrorCorrected().of(corrected.synthesis) < ErrorCorrected().of(plain.synthesis) / 2
    assert check(Kernel((corrected,))).level == "parts"


def test_an_amplified_state_has_its_stated_probability_and_infidelity():
    cubic = ((1.0, (3, 0, 0)), (-3.0, (1, 2, 0)))
    pulse = Profile(Radial(lambda q: np.exp(-q / 20), polynomial=cubic), box(3))
    made = amplified(pulse, Decomposition(tolerance=1e-4))
    start = State.embed(made.kernel.wires, np.eye(1, 512), made.kernel.axes)
    kept, wanted = made.kernel.apply(start).rows()[0], pulse.table / np.linalg.norm(pulse.table)
    assert made.unamplified < 0.1
    assert 0.9 < made.probability == pytest.approx(np.linalg.norm(kept) ** 2, abs=1e-12)
    kept /= np.linalg.norm(kept)
    assert 0 < made.infidelity == pytest.approx(1 - abs(wanted @ kept) ** 2, abs=1e-12)
    assert made.infidelity <= 1e-4
    amplitudes = made.amplitudes(np.arange(512))
    assert np.abs(kept - amplitudes / np.linalg.norm(amplitudes)).max() < 1e-12
    assert check(made.kernel).level == "parts"


def test_the_depth_of_a_wide_circuit_is_that_of_the_built_one():
    kernel = Kernel((rotation(pair(4), 4, 1e-2), Hadamards(Axis("y", 4))), repeats=2)
    assert kernel.counts.qubits > 128
    assert kernel.counts.depth == kernel.circuit().depth()


def test_a_tolerance_past_the_word_length_is_refused():
    with pytest.raises(NotApplicableError, match="raise --tolerance"):
        _ = rotation(well(3), 3, 1e-19).synthesis
