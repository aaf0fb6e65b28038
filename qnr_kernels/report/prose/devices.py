"""What today's devices could run, and what noisy runs gave."""

import math
from collections.abc import Iterator

from pandas import DataFrame

from qnr_kernels.report.data import evidence
from qnr_kernels.report.data.devices import (
    DESIGN_NAME,
    RUNNABLE_FIDELITY,
    designs_on_devices,
    error_before_echo,
    fidelity,
    finest_runnable,
    median_error,
    most_accurate,
    with_fidelity,
)
from qnr_kernels.report.data.frames import first, groups
from qnr_kernels.report.data.rows import Row
from qnr_kernels.report.data.variables import error_of
from qnr_kernels.report.prose.accuracy import subject_and_reference
from qnr_kernels.report.prose.blocks import Finding, finding
from qnr_kernels.report.text import number, percent
from qnr_kernels.wording import counted

# A step without its lapse or its collision must not stand for a whole one.
_SAME_WORK = ("kernel", "lapse", "collision")


def runnable_finding(cases: DataFrame) -> Iterator[Finding]:
    statements = []
    for model in groups(with_fidelity(cases[~cases.is_shortened]), "model"):
        points = [_finest_grid(kernel) for kernel in groups(model, *_SAME_WORK)]
        points += map(_modes_found, groups(model[model.is_noisy], "source"))
        statements.append((first(model).phrase(["model"]), points))
    topic = f"What today's devices could run (estimated fidelity ≥ {RUNNABLE_FIDELITY})"
    return finding(topic, statements)


def _finest_grid(cases: DataFrame) -> str:
    row = finest_runnable(cases)
    grid = f"m = {row['grid_qubits']}"
    if fidelity(row) < RUNNABLE_FIDELITY:
        grid = f"none of the cases tried; the nearest is {grid}"
    elif row["grid_qubits"] == cases.grid_qubits.max():
        grid += ", the largest tried"
    each = f" for each of {row['circuits']:,} circuits" if (row["circuits"] or 1) > 1 else ""
    case = row.describe(["kernel", "model", "grid_qubits"])
    if (error := error_of(row).of(row)) is not None:
        case += f"; its {error_of(row).label} is {number(error, 2)}, {row.source}"
    elif row["data_source"] is not None:
        case += f"; it finds no mode, {row.source}"
    chance = number(fidelity(row), 2)
    return f"{row.phrase(['kernel'])}: {grid}, with fidelity {chance}{each} ({case})"


def _modes_found(cases: DataFrame) -> str:
    """A fit can outlast a low fidelity, so what noisy runs gave stands beside the estimate."""
    found = [run["omega_real"] is not None for row in cases.row for run in row.seeds]
    runs = counted(len(found), "run")
    return f"{first(cases).source}: a mode was found in {sum(found):,} of {runs}"


def runnable_answer(cases: DataFrame) -> Iterator[str]:
    """How far today's devices get with the most complete kernel of the study."""

    def completeness(kernel: DataFrame) -> tuple[bool, int, int]:
        return first(kernel).is_stepping, first(kernel).nearness_to_defaults, len(kernel)

    if kernels := groups(with_fidelity(cases[~cases.is_shortened]), "model", *_SAME_WORK):
        row = finest_runnable(max(kernels, key=completeness))
        chance = f"an estimated {percent(fidelity(row))} chance of no error"
        case = row.describe(["kernel", "target", "grid_qubits", "engine"])
        where = f"on {row['target']} at m = {row['grid_qubits']} ({case})"
        if fidelity(row) < RUNNABLE_FIDELITY:
            yield f"No {row['kernel']} tried suits today's devices: the best has {chance}, {where}."
        else:
            yield f"On today's devices, one {row['kernel']} circuit still has {chance}, {where}."


def noisy_answers(runs: DataFrame) -> Iterator[str]:
    """Device data, if there are any, come before any forecast."""
    for source in (evidence.DEVICE, evidence.NOISE_MODEL):
        own = runs[runs.source == source]
        if len(designs := designs_on_devices(own)):
            best = most_accurate(designs)
            yield _result(best, among=len(designs))
            yield from _price(best)
        elif len(own):
            yield (
                f"The {counted(len(own), 'noisy run')} ({source}) stopped before the end of "
                "the evolution, and cannot be judged against a whole one."
            )


def _result(row: Row, among: int) -> str:
    subject, reference = subject_and_reference(row)
    place, runs = f"On {row['target']}", len(row.seeds)
    if row.source != evidence.DEVICE:
        place = f"Simulated under {row['target']}'s noise model"
    design = row.phrase(DESIGN_NAME)
    design += f"; the nearest of {among} designs and devices" * (among > 1)
    if not math.isfinite(median_error(row)):
        found = sum(run[error_of(row).field] is not None for run in row.seeds)
        return f"{place}, {subject} is found in {found} of {counted(runs, 'run')} ({design})."
    error = f"{percent(median_error(row))} from {reference}"
    error += f" in the median of {runs} runs" if runs > 1 else " in one run"
    if (raw := error_before_echo(row)) is not None:
        error += f", and {percent(raw)} before the echo's correction"
    warning = ", but its records warn that it is not resolved" * row.is_doubtful
    return f"{place}, {subject} is {error} ({design}){warning}."


def _price(row: Row) -> Iterator[str]:
    gates, shots = row.median("total_two_qubit_gates"), row.median("total_shots")
    if gates and shots:
        price = f"{number(float(gates), 2)} two-qubit gates over {number(float(shots), 2)} shots"
        for how in ("measured", "estimated"):
            if seconds := row.median(f"qpu_seconds_{how}"):
                price += f", and {number(seconds)} QPU seconds ({how})"
                break
        yield f"That whole experiment takes {price}."
