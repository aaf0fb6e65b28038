"""The cheapest accurate circuit and experiment, and how fast the error falls."""

from collections.abc import Iterator, Sequence

import numpy as np
from pandas import DataFrame

from qnr_kernels.report.data.frames import differing_only_in, first, groups, having, last, select
from qnr_kernels.report.data.rows import Row
from qnr_kernels.report.data.tradeoff import Tradeoff, solution
from qnr_kernels.report.data.variables import FEWEST_POINTS, GRID_QUBITS, error_of, points
from qnr_kernels.report.prose.blocks import Finding, finding
from qnr_kernels.report.text import listed, number, percent, power_of_ten
from qnr_kernels.wording import counted

_USEFUL_ERROR = 0.01
_SLOWEST_ORDER = 0.25
_NEGLIGIBLE_LOSS = 1e-3
_NAMED_ELSEWHERE = ("scheme", "grid_qubits", "method", "target", "engine")


def subject_and_reference(row: Row) -> tuple[str, str]:
    """What a row's error is of, and what it is measured against."""
    exact = row.judged_by_frequency and row["leaver_real"] is not None
    model, _, details = row.problem.partition(", ")
    subject = f"the {model} {'frequency' if row.judged_by_frequency else 'signal'}"
    subject += f" ({details})" * bool(details)
    return subject, row.labels.reference if exact else "the classical solver"


def experiment_answer(tradeoff: Tradeoff) -> str:
    """Of runs with ideal shots."""
    if (best := _best(tradeoff.cases)) is None:
        return _unresolved(tradeoff, "experiment with ideal shots")
    price = f"{number(float(tradeoff.cost.of(best)), 2)} two-qubit gates"
    if shots := best.median("total_shots"):
        price += f" over {number(float(shots), 2)} shots"
    how = f"{_method(best)}; {best['hardware']}; {best.source}, {counted(len(best.seeds), 'seed')}"
    sentence = f"{_claim(tradeoff, best, 'whole experiment')} {price} ({how})"
    rival = _best(tradeoff.cases[tradeoff.cases.readout != best["readout"]])
    if rival is not None and tradeoff.error.of(rival) <= _USEFUL_ERROR:
        sentence += f", against {number(float(tradeoff.cost.of(rival)), 2)} gates"
        sentence += f" with the {rival.phrase(['readout'])}"
    return sentence + "."


def circuit_answer(tradeoff: Tradeoff) -> str:
    if (best := _best(tradeoff.cases)) is None:
        return _unresolved(tradeoff, "noiseless circuit")
    omitted = "the shots, and the circuits for the other sample times"
    if kept := _share_kept(best):
        omitted += f", and that a shot is kept with probability {kept}"
    return (
        f"{_claim(tradeoff, best, 'noiseless circuit')} {number(tradeoff.cost.of(best))} two-qubit "
        f"gates ({_method(best)}; {best['hardware']}; {best.counted}), which leaves out {omitted}."
    )


def _best(cases: DataFrame) -> Row | None:
    """The cheapest that is within 1% or, if none is, the most accurate. Never a doubtful one."""
    trusted = select(cases, lambda row: not row.is_doubtful)
    useful = trusted[trusted.y <= _USEFUL_ERROR]
    ranked = useful.sort_values(["x", "y"]) if len(useful) else trusted.sort_values(["y", "x"])
    return first(ranked) if len(ranked) else None


def _method(row: Row) -> str:
    default = () if "method" in row.explicit else ("method",)
    return row.describe(["kernel", "target", "engine", "shots", *default, *row.problem_options])


def _claim(tradeoff: Tradeoff, best: Row, noun: str) -> str:
    subject, reference = subject_and_reference(best)
    goal = f"{subject} within {percent(_USEFUL_ERROR)} of {reference}"
    if (error := tradeoff.error.of(best)) <= _USEFUL_ERROR:
        return f"The cheapest {noun} tried that finds {goal} takes"
    aside = ", doubtful ones aside," * any(row.is_doubtful for row in tradeoff.cases.row)
    return f"No {noun} tried{aside} finds {goal}; the nearest is off by {percent(error)}, and takes"


def _unresolved(tradeoff: Tradeoff, noun: str) -> str:
    subject, _ = subject_and_reference(tradeoff.row)
    return f"No {noun} tried resolves {subject}: each one is marked doubtful."


def _share_kept(row: Row) -> str | None:
    """The chance that a shot passes post-selection, where it matters."""
    log10 = row["postselection_log10"] or 0
    if log10 >= -_NEGLIGIBLE_LOSS:
        return None
    return number(10**log10, 2) if log10 > -3 else power_of_ten(round(log10))


def convergence_answer(cases: DataFrame, model: str) -> Iterator[str]:
    """For each scheme, the median order between the grids of its longest curve."""
    exact = having(cases[(cases.model == model) & ~cases.is_sampled], "data_source")
    orders = {}
    for scheme in groups(select(exact, lambda row: row.scheme), "scheme"):
        curves = differing_only_in(scheme, "grid_qubits")
        curve = max(curves, key=lambda curve: (len(curve), first(curve).nearness_to_defaults))
        errors = points(curve, GRID_QUBITS, error_of(last(curve)))[["x", "y"]].astype(float)
        if len(errors) >= FEWEST_POINTS:
            row = first(curve)
            aside = row.phrase(sorted(row.explicit - {*_NAMED_ELSEWHERE, *row.problem_options}))
            name = f"the {row.scheme} scheme" + f" ({aside})" * bool(aside)
            orders[name] = np.median(-np.diff(np.log2(errors.y)) / np.diff(errors.x))
    stuck = [name for name, order in orders.items() if order < _SLOWEST_ORDER]
    falling = sorted((n for n in orders if n not in stuck), key=lambda name: -orders[name])
    clauses = []
    if falling:
        each = [f"{orders[name]:.1f} for {name}" for name in falling]
        clauses.append(f"falls at about order {listed(each)}")
    if stuck:
        clauses.append(f"does not fall for {listed(stuck)}")
    if clauses:
        yield f"As the grid is refined, the error {', and '.join(clauses)}."


def cheapest_finding(tradeoffs: Sequence[Tradeoff]) -> Iterator[Finding]:
    statements = []
    for tradeoff in tradeoffs:
        # A circuit that is the cheapest for several accuracies is named for the finest.
        finest = {row: digits for digits, row in tradeoff.cheapest()}
        reached = [f"{power_of_ten(-digits)}: {_price(row)}" for row, digits in finest.items()]
        missed = "every case has a warning that its answer is not resolved"
        for best in tradeoff.front.row.tail(1):
            error = number(tradeoff.error.of(best))
            missed = f"none is within 10%; the best is {error}: {_price(best)}"
        statements.append((f"{tradeoff.title}: {tradeoff.error.label}", reached or [missed]))
    return finding("The cheapest circuit for each accuracy", statements)


def _price(row: Row) -> str:
    """The gates, and what multiplies them."""
    price = f"{number(row.median('two_qubit_gates'))} two-qubit gates"
    if (row["circuits"] or 1) > 1:
        price += f" in {row['circuits']:,} circuits"
    if kept := _share_kept(row):
        price += f", post-selected with probability {kept}"
    return f"{price} ({solution(row)}; {row.counted})"
