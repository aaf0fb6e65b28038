"""Error against cost: the Pareto front, and the cheapest case for each accuracy."""

from dataclasses import dataclass, replace
from functools import cached_property

from pandas import DataFrame

from qnr_kernels.report.data import evidence
from qnr_kernels.report.data.frames import curve_numbers, first, groups, having, select
from qnr_kernels.report.data.rows import Row
from qnr_kernels.report.data.variables import GATES, Variable, error_of, points

_DIGITS = range(1, 13)


@dataclass(eq=False)
class Tradeoff:
    """Cases that solve one problem on one kind of hardware, and are judged by one error."""

    cases: DataFrame
    """As points, with the cost as `x` and the error as `y`."""
    cost: Variable
    error: Variable

    @property
    def row(self) -> Row:
        return first(self.cases)

    @property
    def title(self) -> str:
        return f"{self.row.problem}, {self.row['hardware']} ({self.row.source})"

    @property
    def along(self) -> str:
        """The option that a curve varies: the grid of a circuit, or the shots of an experiment."""
        return "grid_qubits" if self.cost is GATES else "shots"

    @cached_property
    def curves(self) -> DataFrame:
        """The cases by `curve`. An error of zero lies off a logarithmic axis."""
        shown = self.cases[self.cases.y > 0]
        curves = shown.assign(curve=curve_numbers(shown, self.along))
        return curves.sort_values("curve", kind="stable")

    @cached_property
    def front(self) -> DataFrame:
        """The cases that no other beats in both cost and error, the cheapest first.

        A doubtful case may be right by luck, and takes no part.
        """
        ranked = select(self.cases, lambda row: not row.is_doubtful).sort_values(["x", "y"])
        return ranked[~ranked.y.astype(float).cummin().duplicated()]

    def cheapest(self) -> list[tuple[int, Row]]:
        """For each number of digits that is reached, the cheapest case that reaches it."""
        within = ((digits, self.front[self.front.y <= 10.0**-digits]) for digits in _DIGITS)
        return [(digits, first(cases)) for digits, cases in within if len(cases)]


def tradeoffs(cases: DataFrame, cost: Variable = GATES) -> list[Tradeoff]:
    """Of the evolutions that ran to their end, the one with the most cases first."""
    evolved = having(cases[~cases.is_shortened], "data_source", cost.field)
    found = []
    for group in groups(evolved, "problem", "hardware", "source"):
        error = error_of(first(group))
        # On a linear scale, so that a case with no error at all takes part.
        judged = points(group, cost, replace(error, scale="linear"))
        marked = [evidence.DOUBTFUL if row.is_doubtful else obtained(row) for row in judged.row]
        if marked:
            found.append(Tradeoff(judged.assign(evidence=marked), cost, error))
    return sorted(found, key=lambda tradeoff: -len(tradeoff.cases))


def obtained(row: Row) -> str:
    return row.source + evidence.AND_GATES + row.counted


def solution(row: Row) -> str:
    """How a case solves its problem."""
    return row.describe(["kernel", "target", "engine", *row.problem_options])
