"""Error-corrected estimates, by their task and by the improvements that lead from one to the next.

An estimate's record holds what its planner picked too, so only the options that its case set tell
estimates apart.
"""

from functools import cache
from itertools import pairwise

from pandas import DataFrame

from qnr_kernels.report.data.frames import groups, having
from qnr_kernels.report.data.rows import Row
from qnr_kernels.report.text import number

PLANNED_CLASSICALLY = "Each plan was made from a classical simulation of its problem."
MOST_BREAK_EVENS = 4
_CHOICES = ("readout", "rotation_method", "sampling", "machine", "scheme", "protocol")
_MOST_STEPS = 200


def with_tasks(estimates: DataFrame) -> DataFrame:
    """With the `problem` in words, its `task` (that and the accuracy) and the `choices` fixed."""
    rows = estimates.row
    return estimates.assign(
        problem=[_problem(row) for row in rows],
        task=[task(row) for row in rows],
        choices=[row.phrase(fixed_choices(row)) or "cheapest" for row in rows],
    )


def _problem(row: Row) -> str:
    # A break-even is not compared with others, so its choices are part of its name.
    unnamed = {"accuracy", "model", "target", "engine", *(() if row["meshes"] else _CHOICES)}
    return row.phrase(["model", *sorted(row.explicit - unnamed)])


def task(row: Row) -> str:
    return f"{_problem(row)}, to {number(row['accuracy'])}"


def fixed_choices(row: Row) -> list[str]:
    return [option for option in _CHOICES if option in row.explicit]


def priced(estimates: DataFrame) -> DataFrame:
    return having(estimates, "runtime_seconds", "physical_qubits")


def accuracy_curves(estimates: DataFrame) -> list[DataFrame]:
    """Each holds one estimate for each of several accuracies, the coarsest first."""
    distinct = priced(estimates).drop_duplicates(["problem", "choices", "accuracy"], keep="last")
    curves = groups(distinct, "problem", "choices")
    return [curve.sort_values("accuracy", ascending=False) for curve in curves if len(curve) > 1]


def picks(row: Row) -> tuple[str, ...]:
    """What the plan uses, whether its case or its planner chose it."""
    return (
        f"{row['readout']} readout",
        f"{row['rotation_method'] or 'plain'} rotations",
        f"{row['sampling']} sampling",
        f"{row['machine']} machine",
    )


def improvements(estimates: DataFrame) -> list[tuple[str, Row]]:
    """The longest chain of estimates in which each changes one pick, and saves qubits × time.

    Each comes with the name of what it changed.
    """
    chains = (_longest_chain(list(same.row)) for same in groups(priced(estimates), "task"))
    chain = max(chains, key=len, default=())
    steps = [(_changes(before, after)[0], after) for before, after in pairwise(chain)]
    return [("start", chain[0]), *steps] if steps else []


def improvements_caption(start: Row) -> str:
    return (
        f"From {', '.join(picks(start))}. Each step keeps those before it, and is planned afresh."
    )


def _changes(before: Row, after: Row) -> list[str]:
    return [new for new, old in zip(picks(after), picks(before), strict=True) if new != old]


def _longest_chain(rows: list[Row]) -> tuple[Row, ...]:
    dearest_first = sorted(rows, key=lambda row: -row["runtime_seconds"] * row["physical_qubits"])
    distinct = list({picks(row): row for row in dearest_first}.values())[:_MOST_STEPS]
    distinct.sort(key=dearest_first.index)

    @cache
    def onward(index: int) -> tuple[Row, ...]:
        following = range(index + 1, len(distinct))
        steps = (k for k in following if len(_changes(distinct[index], distinct[k])) == 1)
        return (distinct[index], *max(map(onward, steps), key=len, default=()))

    return max(map(onward, range(len(distinct))), key=len)
