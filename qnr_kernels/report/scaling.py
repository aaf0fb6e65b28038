"""The law by which a count grows with the grid qubits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from qnr_kernels.arrays import Reals
from qnr_kernels.options.circuit import ALL_TO_ALL
from qnr_kernels.report.document import Cell, Finding, Table, table
from qnr_kernels.report.quantities import GRID_QUBITS, Quantity, marks
from qnr_kernels.report.rows import Row, alike, grouped
from qnr_kernels.report.text import number

FEWEST_SIZES = 4
_SMALLEST_REGULAR = 4
"""Constructions have special cases below this many grid qubits."""
_POWERS = ("", "m", "m²", "m³")
_DECISIVE = 1.5
"""How much larger the other law's residual must be."""
_POOREST_FIT = 0.9
_LEVEL_POWER = 0.5
"""Slower growth than this power of m, over the upper half of the range, is levelling off."""


@dataclass(frozen=True)
class Law:
    kind: str
    """constant, levelling off, polynomial, exponential or undecided."""
    formula: str
    first: int
    last: int
    r_squared: float | None = None
    misfit: float | None = None
    """The largest relative miss of a point."""
    rival_r_squared: float | None = None


Fitted = tuple[Row, Law, str]
"""One of a curve's rows, its law, and how its counts were obtained."""


def fit_law(sizes: Sequence[int], counts: Sequence[float]) -> Law | None:
    """An exact polynomial if one holds, or else the better of a·m^k and a·b^m, in the logarithm."""
    if len(sizes) < FEWEST_SIZES:
        return None
    start = min(sum(size < _SMALLEST_REGULAR for size in sizes), len(sizes) - FEWEST_SIZES)
    m, y = np.array(sizes[start:], dtype=float), np.array(counts[start:], dtype=float)
    return _exact(m, y) or _level(m, y) or _fitted(m, y)


def _exact(m: Reals, y: Reals) -> Law | None:
    # Two points more than the coefficients keep a coincidence from passing for a law.
    for degree in range(min(len(_POWERS), len(m) - 2)):
        fitted = np.polyfit(m, y, degree)[::-1]
        terms = [Fraction(value).limit_denominator(6) for value in fitted]
        if all(
            sum(c * int(x) ** k for k, c in enumerate(terms)) == v
            for x, v in zip(m, y, strict=True)
        ):
            kind = "polynomial" if degree else "constant"
            return Law(kind, f"exactly {_polynomial(terms)}", int(m[0]), int(m[-1]), 1.0, 0.0)
    return None


def _polynomial(terms: Sequence[Fraction]) -> str:
    text = ""
    for power, term in reversed(list(zip(_POWERS, terms, strict=False))):
        size = f"({abs(term)})" if term.denominator > 1 else str(abs(term))
        if term:
            text += f" {'+' if term > 0 else '−'} {'' if power and size == '1' else size}{power}"
    return text.removeprefix(" +").strip()


def _level(m: Reals, y: Reals) -> Law | None:
    middle = (len(m) - 1) // 2
    if y[-1] / y[middle] >= (m[-1] / m[middle]) ** _LEVEL_POWER:
        return None
    return Law("levelling off", f"at most {number(round(y.max()))}", int(m[0]), int(m[-1]))


def _fitted(m: Reals, y: Reals) -> Law:
    logarithm = np.log(y)
    fits = []
    for kind, x in (("polynomial", np.log(m)), ("exponential", m)):
        slope, offset = np.polyfit(x, logarithm, 1)
        residual = offset + slope * x - logarithm
        growth = f"m^{slope:.2f}" if kind == "polynomial" else f"{np.exp(slope):.2f}ᵐ"
        formula = f"{number(float(np.exp(offset)))} · {growth}"
        fits.append((float(residual.std()), kind, formula, float(np.abs(np.expm1(residual)).max())))
    (best, kind, formula, misfit), (rival, *_) = sorted(fits)
    r_squared, rival_r_squared = (1 - float(r / logarithm.std()) ** 2 for r in (best, rival))
    if r_squared < _POOREST_FIT or rival < _DECISIVE * best:
        kind = "undecided"
    return Law(kind, formula, int(m[0]), int(m[-1]), r_squared, misfit, rival_r_squared)


def laws(rows: Sequence[Row], transpiled: Quantity, logical: Quantity) -> Iterator[Fitted]:
    """Transpiled and logical counts are different things, and share no fit."""
    for curve in alike(rows, GRID_QUBITS.field):
        compiled = [row for row in curve if row["counted"] != "formula"]
        if compiled:
            yield from _law_of(compiled, transpiled, compiled[0])
        # Where a curve outgrows the transpiler, its logical counts span the whole of it.
        if curve[-1]["counted"] == "formula":
            yield from _law_of(curve, logical, curve[-1])


def _law_of(curve: Sequence[Row], y: Quantity, speaker: Row) -> Iterator[Fitted]:
    points = [mark for mark in marks(curve, GRID_QUBITS, y) if mark.y > 0]
    if law := fit_law([int(p.x) for p in points], [p.y for p in points]):
        used = (p.evidence.text for p in points if int(p.x) >= law.first)
        yield speaker, _checked(law, curve), ", then ".join(dict.fromkeys(used))


def _checked(law: Law, curve: Sequence[Row]) -> Law:
    """On small grids a power can fit a sum that one of its terms will make exponential."""
    if law.kind != "polynomial" and "m^" not in law.formula:
        return law
    parts = {row["grid_qubits"]: row["component_two_qubit_gates"] or {} for row in curve}
    for name in parts[law.last]:
        counts = {m: gates[name] for m, gates in parts.items() if gates.get(name)}
        term = fit_law(list(counts), list(counts.values()))
        if term is not None and term.kind == "exponential":
            formula = f"{law.formula} so far, but its {name} takes {term.formula} gates"
            return replace(law, kind="undecided", formula=formula)
    return law


def scaling_finding(found: Sequence[Fitted]) -> Iterator[Finding]:
    """For each kernel and method, the law of its plainest case over its widest range."""
    of_row = {row: (law, how) for row, law, how in found}
    statements = []
    for kernel in grouped(of_row, ["model", "kernel"]):
        points = []
        for method in grouped(kernel, ["scheme", "method", "tolerance"]):
            row = max(
                method, key=lambda r: (r.plainness, of_row[r][0].last, r["machine"] == ALL_TO_ALL)
            )
            law, how = of_row[row]
            quality = f", R² = {law.r_squared:.4f}" if law.rival_r_squared is not None else ""
            points.append(
                f"{row.describe(['model', 'kernel', 'grid_qubits', 'engine'])}: {law.kind}, "
                f"{law.formula} (m = {law.first}–{law.last}{quality}; {how})"
            )
        statements.append((kernel[0].phrase(["kernel", "model"]), points))
    if statements:
        yield Finding("How two-qubit gates grow with the grid qubits m", statements)


def scaling_table(name: str, subject: str, found: Sequence[Fitted]) -> Iterator[Table]:
    entries: list[dict[str, Cell]] = [
        {
            "case": row.describe(["grid_qubits"]),
            "growth": law.kind,
            "law": law.formula,
            "from m": law.first,
            "to m": law.last,
            "R²": _decimals(law.r_squared),
            "R² of the other law": _decimals(law.rival_r_squared),
            "largest miss (%)": None if law.misfit is None else round(100 * law.misfit, 1),
            "counts": how,
        }
        for row, law, how in found
    ]
    caption = (
        "An exact polynomial where one holds; otherwise the better of a power law and an "
        "exponential, fitted to the logarithm. A law describes its range of m, and proves nothing "
        "beyond it. The grid has 2ᵐ sites, so an exponential in m is a power of the sites."
    )
    return table(name, f"Scaling laws of {subject}", caption, entries)


def _decimals(value: float | None) -> str | None:
    return None if value is None else f"{value:.4f}"
