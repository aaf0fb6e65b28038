"""The cheapest plan for a goal, among the readouts, schemes and protocols that are left open."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from qnr_kernels.errors import InputError, NotApplicableError
from qnr_kernels.estimating.allocation import SYSTEMATIC_SHARE
from qnr_kernels.estimating.configurations import Algorithm, algorithms
from qnr_kernels.estimating.goal import Goal
from qnr_kernels.estimating.plan import Plan
from qnr_kernels.estimating.sampling import SAMPLINGS
from qnr_kernels.estimating.search import Candidate, Search
from qnr_kernels.estimating.trial import Trial
from qnr_kernels.measuring.setup import Setup, resolve
from qnr_kernels.options.case import Case
from qnr_kernels.readouts.lag_fit import LagFit
from qnr_kernels.readouts.registry import READOUTS

MAX_SAMPLE_TIMES = 500
_KEPT_TRIALS = 32


class Finding(NamedTuple):
    """What one search came to."""

    search: Search
    plan: Plan | None

    @property
    def lossy(self) -> bool:
        return self.search.rivals[0].lossy

    @property
    def last(self) -> Candidate:
        """For a lossy algorithm, the finest grid that was tried."""
        return max(self.search.tried, key=lambda tried: tried.configuration.grid_qubits)

    @property
    def rank(self) -> tuple[float, float]:
        errors = (tried.grid_error for tried in self.search.tried[-1:])
        return math.inf if self.plan is None else self.plan.cycles, min(errors, default=math.inf)


def under_each_readout(asked: Case) -> list[Setup]:
    """The problem under each readout that can state it, the model's own first."""
    setups, refusals = dict[object, Setup](), list[InputError]()
    for name in (None, *READOUTS):
        try:
            setup = _short_enough(resolve(asked.replace(readout=name)))
            setups.setdefault(setup.filled.readout, setup)
        except InputError as error:
            if name == asked.readout and name is not None:
                raise
            refusals.append(error)
    if not setups:
        raise refusals[0]
    return list(setups.values())


def _short_enough(setup: Setup) -> Setup:
    evolution = setup.experiment.request.evolution
    if evolution.final_time > (latest := MAX_SAMPLE_TIMES * evolution.sample_interval):
        raise NotApplicableError(
            f"an estimate takes at most {MAX_SAMPLE_TIMES} sample times; "
            f"use --final-time {latest:g} or less"
        )
    return setup


def findings(asked: Case, goal: Goal, sampling: str | None, protocol: str | None) -> list[Finding]:
    """The cheapest first. That one has a plan, or else the accuracy is refused."""
    if protocol not in (None, *goal.protocols):
        raise NotApplicableError("a frequency is priced with coherent circuits; drop --protocol")
    found = sorted(_searched(asked, goal, sampling, protocol), key=lambda each: each.rank)
    if found[0].plan is None and found[0].lossy and asked.scheme is None:
        # The only hope gets finer grids. Of equal errors, the later scheme improves on the earlier.
        hope = min(reversed(found), key=lambda each: float(f"{each.rank[1]:.2e}"))
        again = asked.replace(scheme=hope.search.rivals[0].case.scheme)
        others = (each for each in found if each.search.rivals[0].case.scheme != again.scheme)
        found = [*_searched(again, goal, sampling, protocol), *others]
        found.sort(key=lambda each: each.rank)
    if found[0].plan is None:
        raise _unreachable(goal.accuracy, found)
    return found


def _searched(asked: Case, goal: Goal, sampling: str | None, protocol: str | None) -> list[Finding]:
    found, refusals = list[Finding](), list[NotApplicableError]()
    for search in _searches(asked, goal, sampling, protocol, refusals):
        # Lossy algorithms differ by orders of magnitude, so each is priced and shown.
        rivals = () if search.rivals[0].lossy else found
        try:
            plan = search.cheapest(min((each.rank[0] for each in rivals), default=math.inf))
        except NotApplicableError as error:
            refusals.append(error)
        else:
            found.append(Finding(search, plan))
    if not found:
        raise refusals[0]
    return found


def _searches(
    asked: Case,
    goal: Goal,
    sampling: str | None,
    protocol: str | None,
    refusals: list[NotApplicableError],
) -> Iterator[Search]:
    """One for all the lossless algorithms of a readout, and one for each lossy one."""
    trial = lru_cache(_KEPT_TRIALS)(lambda case: Trial.of(resolve(case)))
    setups = [s for s in under_each_readout(asked) if asked.readout in (None, s.filled.readout)]
    # A fit of lags comes first. Its search is quick, and bounds the others.
    for setup in sorted(setups, key=lambda setup: not isinstance(setup.experiment.fit, LagFit)):
        methods = [method for method in SAMPLINGS.values() if sampling in (None, method.name)]
        try:
            every = algorithms(asked.replace(readout=setup.filled.readout))
            if not any(method.suits(setup) for method in methods):
                raise _unsuited(sampling)
        except NotApplicableError as error:
            refusals.append(error)
            continue
        groups = [[a for a in every if not a.lossy], *([a] for a in every if a.lossy)]
        for group in groups:
            for name in (protocol,) if protocol else goal.protocols:
                if able := [a for a in group if _allows(name, a, setup)]:
                    lags = isinstance(setup.experiment.fit, LagFit)
                    yield Search(able, goal, name, methods, trial, tunes_window=lags)
    other = "coherent" if protocol == "stepwise" else "stepwise"
    reason = "works on the fields between steps" if other == "stepwise" else "cannot be restarted"
    refusals.append(NotApplicableError(f"this scheme {reason}; use --protocol {other}"))


def _allows(protocol: str, algorithm: Algorithm, setup: Setup) -> bool:
    if protocol == "coherent":
        return algorithm.small.feedback is None
    return setup.readout.gives_fields and not algorithm.small.times


def _unsuited(sampling: str | None) -> NotApplicableError:
    return NotApplicableError(
        f"--sampling {sampling} needs a readout of one qubit, such as --readout overlap, and a "
        "step without post-selection; use --sampling shots"
    )


def _unreachable(accuracy: float, found: list[Finding]) -> NotApplicableError:
    errors = (tried.grid_error for each in found for tried in each.search.tried)
    least, best = min(errors, default=math.inf), found[0]
    if best.search.obstacle:
        algorithm, qubits = best.last.configuration
        why = (
            f"the {algorithm.case.scheme} scheme has an error of {best.last.grid_error:.1e} at "
            f"{qubits} grid qubits, and {best.search.obstacle}"
        )
    elif least <= SYSTEMATIC_SHARE * accuracy:
        why = (
            f"without noise the best is {least:.1e}, but the fit is not steady under shot noise; "
            "ask for less, or change --fit-start and --fit-stop"
        )
    elif least < 0.25:
        # Half of the error is left to the shots.
        unit = 10.0 ** math.floor(math.log10(2 * least))
        why = (
            f"the best that can is {math.ceil(2 * least / unit) * unit:.0e}, with these options "
            "and the grids that an estimate simulates"
        )
    else:
        why = (
            "no grid gives this problem's answer; change the pulse, the observer or the fit window"
        )
    return NotApplicableError(f"--accuracy {accuracy:g} cannot be met: {why}")
