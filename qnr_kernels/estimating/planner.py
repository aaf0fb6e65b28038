"""The cheapest plan for a goal, among the readouts, schemes and protocols that are left open."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import product

from qnr_kernels.errors import InputError, NotApplicableError
from qnr_kernels.estimating.allocation import SYSTEMATIC_SHARE
from qnr_kernels.estimating.configurations import Algorithm, algorithms, unrefused
from qnr_kernels.estimating.goal import Goal
from qnr_kernels.estimating.sampling import SAMPLINGS
from qnr_kernels.estimating.search import Search
from qnr_kernels.estimating.trial import Trial
from qnr_kernels.kernels.registry import kind_of
from qnr_kernels.measuring.setup import Setup, require_protocol, resolve
from qnr_kernels.options.case import Case
from qnr_kernels.readouts.registry import READOUTS

MAX_SAMPLE_TIMES = 500
_KEPT_TRIALS = 32


def under_each_readout(asked: Case) -> list[Setup]:
    """The problem under each readout that can state it, the model's own first."""

    def under(readout: str) -> Setup:
        setup = resolve(asked.replace(readout=readout))
        evolution = setup.experiment.request.evolution
        if evolution.final_time > (latest := MAX_SAMPLE_TIMES * evolution.sample_interval):
            raise NotApplicableError(
                f"an estimate takes at most {MAX_SAMPLE_TIMES} sample times; "
                f"use --final-time {latest:g} or less"
            )
        return setup

    if asked.readout is not None:
        under(asked.readout)  # The user's own choice is refused, and not passed over.
    return unrefused(under, dict.fromkeys((kind_of(asked).readout, *READOUTS)), InputError)


def ranked_searches(case: Case, setups: list[Setup], goal: Goal) -> list[Search]:
    """Every search, finished, from the cheapest plan up. Those that found none come last."""
    found = _finished(case, setups, goal)
    if case.scheme is None and not any(search.plan for search in found):
        # Of errors that differ only by rounding, the later scheme's: it improves on the earlier.
        nearest = min(reversed(found), key=lambda search: float(f"{search.last_error:.2e}"))
        if nearest.lossy:
            # Once it is named, it may take finer grids.
            others = [search for search in found if search.scheme != nearest.scheme]
            found = _finished(case.replace(scheme=nearest.scheme), setups, goal) + others
    return sorted(found, key=lambda search: (search.cycles, search.last_error))


def _finished(case: Case, setups: list[Setup], goal: Goal) -> list[Search]:
    trial = lru_cache(_KEPT_TRIALS)(lambda tried: Trial.of(resolve(tried)))
    allowed = [setup for setup in setups if case.readout in (None, setup.asked.readout)]
    by_readout = unrefused(lambda setup: _searches(case, setup.asked, goal, trial), allowed)
    searches = [search for each in by_readout for search in each]

    def finished(search: Search) -> Search:
        # Lossy algorithms differ by orders of magnitude, so each is priced and shown.
        search.run(to_beat=math.inf if search.lossy else min(each.cycles for each in searches))
        return search

    # A fit of lags comes first. Its search is quick, and bounds the others.
    return unrefused(finished, sorted(searches, key=lambda search: not search.tunes_window))


def _searches(
    case: Case, problem: Case, goal: Goal, trial: Callable[[Case], Trial]
) -> list[Search]:
    """Under each protocol, one for all a readout's lossless algorithms, and one for each other."""
    every = algorithms(problem.replace(scheme=case.scheme, rotation_method=case.rotation_method))
    groups = [[each for each in every if not each.lossy], *([each] for each in every if each.lossy)]
    methods = [method for method in SAMPLINGS.values() if case.sampling in (None, method.name)]

    def usable(algorithm: Algorithm, protocol: str) -> Algorithm:
        if not any(method.suits(algorithm.small) for method in methods):
            raise NotApplicableError(
                f"--sampling {case.sampling} needs a readout of one qubit, such as --readout "
                "overlap, and a step without post-selection; use --sampling shots"
            )
        require_protocol(algorithm.small, protocol)
        return algorithm

    def search(group: list[Algorithm], protocol: str) -> Search:
        able = unrefused(lambda algorithm: usable(algorithm, protocol), group)
        return Search(able, goal, protocol, methods, trial)

    protocols = (case.protocol,) if case.protocol else goal.protocols
    return unrefused(lambda pair: search(*pair), product(filter(None, groups), protocols))


def why_unreachable(accuracy: float, searches: list[Search]) -> str:
    """For ranked searches of which none has a plan."""
    errors = (candidate.grid_error for search in searches for candidate in search.tried)
    least, best = min(errors, default=math.inf), searches[0]
    if best.obstacle:
        return (
            f"the {best.scheme} scheme has an error of {best.last_error:.1e} at "
            f"{best.tried[-1].configuration.grid_qubits} grid qubits, and {best.obstacle}"
        )
    if least <= SYSTEMATIC_SHARE * accuracy:
        return (
            f"without noise the best is {least:.1e}, but the fit is not steady under shot noise; "
            "ask for less, or change --fit-start and --fit-stop"
        )
    if least < 0.25:
        # Half of the error is left to the shots.
        unit = 10.0 ** math.floor(math.log10(2 * least))
        return (
            f"the best that can is {math.ceil(2 * least / unit) * unit:.0e}, with these options "
            "and the grids that an estimate simulates"
        )
    return "no grid gives this problem's answer; change the pulse, the observer or the fit window"
