"""Prints a study's cases as JSON tables: one for each kernel, model and target of a block."""

import json
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from qnr_kernels.benchmarking.tables import COUNTS, ERRORS, LOGICAL, ON_DEVICE, BenchmarkTable
from qnr_kernels.errors import InputError
from qnr_kernels.options.case import Case
from qnr_kernels.options.circuit import DEVICES
from qnr_kernels.sweeping.definition import find_study
from qnr_kernels.sweeping.plan import expand
from qnr_kernels.sweeping.study_file import read_outline

_NAMING = ("model", "kernel", "target")
_ALWAYS = ("method", "grid_qubits")
"""Axes even with one value, because a benchmark that gains an axis loses its history."""


def tables_of(study: str) -> Iterator[BenchmarkTable]:
    outline = read_outline(find_study(study))
    for block in outline.blocks:
        varied = [key for key, values in block.axes.items() if len(values) > 1]
        axes = [key for key in dict.fromkeys((*_ALWAYS, *varied)) if key not in _NAMING]
        # A block's own title, which its label quotes, tells it from another of the same kernel.
        title = block.label.removeprefix("block ").strip("'\"")
        groups: dict[str, list[Case]] = defaultdict(list)
        for job in expand(replace(outline, blocks=(block,))).values():
            options = job.case.shareable()
            groups[" ".join(str(options[key]) for key in _NAMING if options[key])].append(job.case)
        for name, cases in groups.items():
            cells = [(_place(case, axes), case.model_dump(exclude_defaults=True)) for case in cases]
            name = f"{name}, {title}" if title else name
            yield BenchmarkTable(name=name, axes=axes, cells=list(cells), metrics=_metrics(cases))


def _place(case: Case, axes: Sequence[str]) -> list[object]:
    options = case.shareable()
    return ["default" if options[axis] is None else options[axis] for axis in axes]


def _metrics(cases: Sequence[Case]) -> list[str]:
    target = cases[0].target
    counts = LOGICAL if target is None else COUNTS + ON_DEVICE * (target in DEVICES)
    evolved = any(case.kernel == "evolution" and case.engine for case in cases)
    return list(dict.fromkeys(counts + ERRORS * evolved))


if __name__ == "__main__":
    try:
        print(f"\n{json.dumps(list(tables_of(sys.argv[1])))}")
    except InputError as error:
        sys.exit(str(error))
