"""Schemes from outside the package, for a built-in model."""

from dataclasses import replace

import numpy as np
import pytest

from qnr_kernels import Case, Gate, Kernel, NotApplicableError, Preparation, Profile, evolve
from qnr_kernels.engines.sampler.simulation.backend import SimulatedBackend
from qnr_kernels.kernels.coin import COIN
from qnr_kernels.kernels.evolution import Evolution, Feedback, Reversal
from qnr_kernels.kernels.registry import SCHEMES, registered_cases
from qnr_kernels.kernels.scheme import Scheme
from qnr_kernels.measuring.sampled.cost import compiler_for
from qnr_kernels.measuring.setup import resolve
from qnr_kernels.problems.wave.problem import WaveOnLine
from qnr_kernels.readouts.tally import Label

WALK = Case(grid_qubits=4, target=None)


@pytest.fixture
def rival(monkeypatch):
    """Enter a scheme that changes a built-in one's evolution, and give a case of it."""

    def enter(change, of="walk", **options):
        class Rival(Scheme):
            solves = (WaveOnLine,)

            def evolution(self, request):
                return change(replace(request, scheme=SCHEMES[of]).evolution)

        monkeypatch.setitem(SCHEMES, "rival", Rival(summary="a rival"))
        return WALK.replace(scheme="rival", **options)

    return enter


def unrolled(walk):
    """Its loop written out, with an empty circuit for time 0."""
    circuits = {walk.time_of(n): Kernel(walk.unmeasured(n)[1:]) for n in range(1, walk.steps + 1)}
    kept = ("grid", "initial_fields", "encode", "decode", "preparation", "reversal")
    fields = {name: getattr(walk, name) for name in kept}
    return Evolution.of_circuits({0.0: Kernel(()), **circuits}, **fields)


def reversed_by_z(walk):
    """The same, with the coin held in the basis in which the reversal is Z."""
    turn = Gate("h", COIN)

    def framed(kernel):
        return Kernel((turn, kernel, turn))

    return replace(
        walk,
        preparation=Kernel((walk.preparation, turn)),
        opening=framed(walk.opening),
        step=framed(walk.step),
        endings=tuple(map(framed, walk.endings)),
        reversal=Reversal((COIN,)),
    )


@pytest.mark.parametrize("readout", ["field", "overlap"])
def test_a_circuit_for_each_time_gives_the_same_record(rival, readout):
    ours, theirs = evolve(WALK.replace(readout=readout)), evolve(rival(unrolled, readout=readout))
    assert theirs.times == pytest.approx(ours.times)
    assert theirs.values == pytest.approx(ours.values, abs=1e-12)
    assert theirs.record.two_qubit_gates == ours.record.two_qubit_gates


def test_a_circuit_for_each_time_does_not_end_in_a_half_step(rival):
    def values(change):
        case = rival(change, of="sublattice", readout="overlap", method="paper")
        return {round(mean.time, 9): mean.value for mean in resolve(case).samples()}

    stepped, direct = values(lambda walk: walk), values(unrolled)
    shared = sorted(stepped.keys() & direct.keys())
    assert len(shared) > 4
    assert [direct[lag] for lag in shared] == pytest.approx([stepped[lag] for lag in shared])


@pytest.mark.parametrize("change", [unrolled, reversed_by_z])
def test_an_echo_comes_back_whole_and_is_as_long_as_the_longest_circuit(rival, change):
    options = {"readout": "overlap", "engine": "sampler", "target": "boston", "echo": True}
    setup = resolve(rival(change, **options))
    sampler, scripts = setup.sampler, setup.sampler.scripts()
    depth = sampler.depths_of("echo")[-1]
    untranspiled = compiler_for(resolve(WALK.replace(engine="sampler")), None)
    (program,) = untranspiled.programs(scripts["echo"], [Label("echo", depth)])
    assert SimulatedBackend(0, noisy=False).chances(program) == pytest.approx([1, 0], abs=1e-9)
    echo, longest = scripts["echo"].kernel(depth), scripts["plain"].kernel(sampler.steps)
    assert echo.counts.totals.two_qubit == pytest.approx(longest.counts.totals.two_qubit, rel=0.3)


def test_whole_numbers_may_be_the_initial_fields(rival):
    def flat(walk):
        even = Preparation(Profile(np.ones_like, 4))
        ones = {"initial_fields": lambda: np.ones((2, 16), dtype=int), "encode": np.asarray}
        preparation = Kernel((even, Gate("h", COIN)))
        return replace(walk, preparation=preparation, decode=np.asarray, **ones)

    assert next(resolve(rival(flat)).samples()).fields == pytest.approx(np.ones((2, 16)))


def test_phases_are_not_traced_out_without_a_word(rival):
    def traced(walk):
        return replace(walk, decode=np.asarray, feedback=Feedback(lambda _: walk.step, traced=True))

    with pytest.raises(NotApplicableError, match="lose their phases"):
        list(resolve(rival(traced)).samples())


def test_it_takes_no_trotter_slices_unless_it_says_so(rival):
    with pytest.raises(NotApplicableError, match="one Trotter slice"):
        resolve(rival(unrolled, trotter_slices=2))


def test_the_benchmarks_find_it(rival):
    rival(unrolled)
    kernels = {case.kernel for case in registered_cases() if case.scheme == "rival"}
    assert kernels == {"step", "evolution"}
