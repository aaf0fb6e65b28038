"""Which searches are made, and what is said when none finds a plan."""

import math
from types import SimpleNamespace

import pytest

from qnr_kernels import Case, InputError, NotApplicableError, estimate
from qnr_kernels.estimating import planner
from qnr_kernels.estimating.configurations import Configuration, algorithms
from qnr_kernels.estimating.search import Search
from qnr_kernels.readouts.expectation import Expectation
from qnr_kernels.readouts.registry import READOUTS

WEBB = Case(model="webb", final_time=8, amplitude=0.1)


class FirstCoin(Expectation):
    summary = "Z of the first coin qubit"

    def wires(self, evolution):
        return evolution.step.wires[:1]


@pytest.mark.parametrize("noise", [-1e-12, 1e-12])
def test_of_two_schemes_as_near_the_later_gets_finer_grids_whatever_the_rounding(
    noise, monkeypatch
):
    def finished(case, *_):
        named.append(case.scheme)
        errors = {"tortoise": 0.02, "balanced": 0.02 + noise, "paper": 0.5}
        return [
            SimpleNamespace(scheme=name, last_error=error, plan=None, cycles=math.inf, lossy=True)
            for name, error in errors.items()
            if case.scheme in (None, name)
        ]

    named = []
    monkeypatch.setattr(planner, "_finished", finished)
    assert len(planner.ranked_searches(WEBB, [], None)) == 3
    assert named == [None, "balanced"]


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"scheme": "paper", "protocol": "coherent"}, "use --protocol stepwise"),
        ({"scheme": "balanced", "protocol": "stepwise", "readout": "coin"}, "use --readout field"),
    ],
)
def test_a_refusal_blames_what_the_user_chose(options, remedy, monkeypatch):
    monkeypatch.setitem(READOUTS, "coin", FirstCoin())
    with pytest.raises(NotApplicableError, match=remedy):
        estimate(WEBB.replace(**options), 0.3)


def test_a_grid_too_coarse_for_the_pulse_does_not_end_a_bounded_search():
    def refused(case):
        raise InputError("the pulse falls between the sites")

    (walk,) = algorithms(Case(scheme="walk", target=None))
    search = Search([walk], SimpleNamespace(accuracy=0.1), "coherent", [], refused)
    search.run(to_beat=1e9)
    assert search.plan is None
    assert search.tried[0].configuration == Configuration(walk, 4)
