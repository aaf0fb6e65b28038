"""What an accuracy takes on an error-corrected machine."""

from collections.abc import Iterator

from pandas import DataFrame

from qnr_kernels.estimating.verdict import span
from qnr_kernels.report.data.estimates import fixed_choices
from qnr_kernels.report.data.frames import groups
from qnr_kernels.report.data.rows import Row
from qnr_kernels.report.prose.blocks import Finding, finding
from qnr_kernels.report.text import number


def price_finding(estimates: DataFrame) -> Iterator[Finding]:
    return finding("What an accuracy takes on an error-corrected machine", _prices(estimates))


def price_answers(estimates: DataFrame) -> Iterator[str]:
    """The coarsest and the finest accuracy of each problem."""
    for problem, prices in _prices(estimates):
        for price in dict.fromkeys((prices[0], prices[-1])):
            yield f"For {problem} on an error-corrected machine, {price[0].lower()}{price[1:]}"


def _prices(estimates: DataFrame) -> list[tuple[str, list[str]]]:
    """For each problem and accuracy, the estimate whose planner was left the most to choose."""
    statements = []
    for same in groups(estimates, "problem"):
        freest = [
            min(group.row, key=lambda row: (len(fixed_choices(row)), row["total_cycles"] or 0))
            for _, group in same.groupby("accuracy")
        ]
        statements.append((same.problem.iat[0], [_price(row) for row in reversed(freest)]))
    return statements


def _price(row: Row) -> str:
    price = f"{number(row['total_t_count'] or 0)} T gates"
    if (seconds := row["runtime_seconds"]) and row["physical_qubits"]:
        price = f"{span(seconds)} on {number(row['physical_qubits'])} physical qubits"
    if classical := row["classical_seconds"]:
        price += f", against {span(classical)} measured classically"
    choices = row.phrase(fixed_choices(row)) or "cheapest"
    return f"To {number(row['accuracy'])} ({choices}): an estimated {price}."
