"""Accuracy against cost: the cheapest circuit for each accuracy, and the Pareto front."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qnr_kernels.report.charts import pages
from qnr_kernels.report.document import Cell, Figure, Finding, Table, figure, table
from qnr_kernels.report.plot import Mark, Plot, Points, Trace
from qnr_kernels.report.quantities import GATES, Quantity, error_of, spread
from qnr_kernels.report.rows import Row, alike, grouped, named, typical
from qnr_kernels.report.text import number, power_of_ten

_DIGITS = range(1, 13)
_NEGLIGIBLE_LOSS = 1e-3


@dataclass(frozen=True)
class Candidate:
    """One case, by its medians over seeds."""

    seeds: Sequence[Row]
    gates: float
    error: float

    @property
    def row(self) -> Row:
        return self.seeds[0]


@dataclass(frozen=True)
class Contest:
    """Circuits that solve one problem on one kind of machine, and are judged by one error."""

    title: str
    error: Quantity
    candidates: Sequence[Candidate]

    def front(self) -> list[Candidate]:
        """Those that no other beats in both cost and error, the cheapest first."""
        front: list[Candidate] = []
        for candidate in sorted(self.candidates, key=lambda c: (c.gates, c.error)):
            if not front or candidate.error < front[-1].error:
                front.append(candidate)
        return front

    def winners(self) -> list[tuple[int, Candidate]]:
        """For each number of digits that is reached, the cheapest circuit that reaches it."""
        front = self.front()
        best = ((d, next((c for c in front if c.error <= 10.0**-d), None)) for d in _DIGITS)
        return [(digits, candidate) for digits, candidate in best if candidate is not None]


def contests(rows: Sequence[Row]) -> list[Contest]:
    whole = (row for row in rows if row["shortened_from_steps"] is None)
    evolved = [row for row in whole if row["data_source"] and row["two_qubit_gates"]]
    found = []
    for group in grouped(evolved, ["problem", "machine", "source"]):
        error = error_of(group[0])
        medians = ((s, typical(s, GATES.field), typical(s, error.field)) for s in alike(group))
        candidates = [Candidate(s, gates, e) for s, gates, e in medians if gates and e is not None]
        if candidates:
            title = f"{group[0].problem}, {group[0]['machine']} ({group[0].source.text})"
            found.append(Contest(title, error, candidates))
    return found


def _circuit(candidate: Candidate) -> str:
    return candidate.row.describe(["kernel", "target", *candidate.row.problem_options])


def cheapest_finding(found: Sequence[Contest]) -> Iterator[Finding]:
    statements = []
    for contest in sorted(found, key=lambda contest: -len(contest.candidates)):
        # A circuit that wins several accuracies is named for the finest.
        winners = {c.row: (digits, c) for digits, c in contest.winners()}.values()
        points = [f"{power_of_ten(-digits)}: {_price(c)}" for digits, c in winners]
        best = contest.front()[-1]
        missed = f"none is within 10%; the best is {number(best.error)}: {_price(best)}"
        statements.append((f"{contest.title}: {contest.error.axis.label}", points or [missed]))
    if statements:
        yield Finding("The cheapest circuit for each accuracy", statements)


def _price(c: Candidate) -> str:
    """The gates, and what multiplies them."""
    terms = [f"{number(c.gates)} two-qubit gates"]
    if (c.row["circuits"] or 1) > 1:
        terms[0] += f" in {c.row['circuits']:,} circuits"
    if (chance := c.row["postselection_log10"] or 0) < -_NEGLIGIBLE_LOSS:
        terms.append(f"post-selected with probability {_probability(chance)}")
    return f"{', '.join(terms)} ({_circuit(c)}; {c.row.counted.text})"


def _probability(log10: float) -> str:
    return number(10**log10, 2) if log10 > -3 else power_of_ten(round(log10))


def cheapest_table(found: Sequence[Contest]) -> Iterator[Table]:
    entries: list[dict[str, Cell]] = [
        {
            "problem": contest.title,
            "accuracy": 10.0**-digits,
            "cheapest circuit": _circuit(c),
            "two-qubit gates": c.gates,
            "qubits": typical(c.seeds, "qubits"),
            "circuits": c.row["circuits"],
            "log10 of post-selection": c.row["postselection_log10"] or None,
            "error": c.error,
            "error is the": contest.error.axis.label,
            "obtained": c.row.source.costed(c.row.counted).text,
        }
        for contest in found
        for digits, c in contest.winners()
    ]
    caption = (
        "The fewest two-qubit gates among the cases of this study whose error is within the "
        "accuracy. Gates are those of one shot of each circuit: shots, and repeats after a failed "
        "post-selection, multiply them. Only runs with shots count a circuit for each sample time."
    )
    return table("cheapest-circuits", "The cheapest circuit for each accuracy", caption, entries)


def pareto_figure(found: Sequence[Contest]) -> Iterator[Figure]:
    caption = (
        "Each point is one evolution, and each line refines its grid. The grey staircase is the "
        "Pareto front: no case of this study is both cheaper and more accurate."
    )
    plots = (plot for contest in found if len(contest.candidates) > 1 for plot in _plots(contest))
    return figure("accuracy-against-cost", "Accuracy against cost", caption, plots, most=4)


def _plots(contest: Contest) -> Iterator[Plot]:
    by_row = {c.row: c for c in contest.candidates if c.error > 0}
    front = [c for c in contest.front() if c.error > 0]
    dearest = max(c.gates for c in contest.candidates)
    corners_x = [*(c.gates for c in front for _ in range(2)), dearest][1:]
    corners_y = [c.error for c in front for _ in range(2)]
    staircase = Trace("Pareto front", corners_x, corners_y, reference=True)
    for page in pages(alike(by_row, "grid_qubits")):
        title, labels = named([curve[0] for curve in page], without=["grid_qubits"])
        lines = [
            Points(label, [_mark(by_row[row], contest.error) for row in curve])
            for label, curve in zip(labels, page, strict=True)
        ]
        yield Plot(title, GATES.axis, contest.error.axis, [staircase, *lines])


def _mark(c: Candidate, error: Quantity) -> Mark:
    how = c.row.source.costed(c.row.counted)
    return Mark(c.gates, c.error, how, spread(c.seeds, error.field), spread(c.seeds, GATES.field))
