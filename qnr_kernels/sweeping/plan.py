"""A study as the list of its cases, every name checked before any case runs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from qnr_kernels.errors import InputError
from qnr_kernels.kernels.plugins import load_plugins
from qnr_kernels.kernels.recipes import PART_METHODS
from qnr_kernels.kernels.registry import kernels_for, kind_of
from qnr_kernels.measuring.setup import check_case
from qnr_kernels.options.case import FILE_OPTIONS, Case
from qnr_kernels.sweeping.outside import METHOD_OPTIONS, uses_outside_code
from qnr_kernels.sweeping.study_file import Axes, Outline, StudyBlock, located, require_few

EVERY_METHOD = "all"


@dataclass(frozen=True)
class PendingCase:
    """A case with its limits."""

    case: Case
    time_limit_seconds: float
    memory_limit_mb: float


def expand(outline: Outline, plugin: str | None = None) -> dict[str, PendingCase]:
    """By case_id. A case that several blocks hold takes the first one's limits."""
    load_plugins(plugin)
    jobs: dict[str, PendingCase] = {}
    seen = 0
    for block in outline.blocks:
        with located(block.label):
            axes = {"plugin": [plugin], **block.axes}
            cases = _combinations(axes)
            with located("exclude"):
                rules = [_checked(rule, axes["plugin"]) for rule in block.exclusions]
            for case in cases:
                require_few(seen := seen + 1)
                if not any(_matches(case, rule) for rule in rules):
                    _add(jobs, case, block)
    if not jobs:
        raise InputError("its exclusions leave no case")
    return jobs


def _add(jobs: dict[str, PendingCase], case: Case, block: StudyBlock) -> None:
    # A case that uses nothing of the plugin is the same case with or without it.
    if case.plugin is not None and not uses_outside_code(case):
        case = case.replace(plugin=None)
    job = PendingCase(case, block.time_limit_seconds, block.memory_limit_mb)
    first = jobs.setdefault(case.case_id, job).case
    for key in FILE_OPTIONS:
        if not _same_input(getattr(first, key), getattr(case, key)):
            name = case.shareable()[key]
            raise InputError(f"two different {key}s are both named {name!r}; rename one")


def _same_input(one: object, other: object) -> bool:
    if isinstance(one, str) and isinstance(other, str) and one != other:
        return Path(one).resolve() == Path(other).resolve()
    return one == other


def _combinations(axes: Axes) -> Iterator[Case]:
    for values in product(*axes.values()):
        options = dict(zip(axes, values, strict=True))
        open_keys = [key for key in METHOD_OPTIONS if options.get(key) == EVERY_METHOD]
        case = Case.parse(options | dict.fromkeys(open_keys))
        check_case(case)
        for methods in product(*(_every_method(case, key) for key in open_keys)):
            yield case.model_copy(update=dict(zip(open_keys, methods, strict=True)))


def _every_method(case: Case, key: str) -> Sequence[str | None]:
    if key != "method":
        registry = PART_METHODS[key.removesuffix("_method")]
        methods = {name: method.exact for name, method in registry.methods.items()}
    elif (entry := kernels_for(kind_of(case)).get(case.kernel)) is not None:
        methods = entry.methods()
    else:
        return [None]  # The model lacks the kernel, and the case's record will say so.
    return [name for name, exact in methods.items() if exact or case.tolerance]


def _checked(rule: Axes, plugins: Sequence[object]) -> dict[str, set[object]]:
    """An exclusion's values as a case holds them. A misspelt one would silently match nothing."""
    for plugin in plugins:
        load_plugins(Case.parse({"plugin": plugin}).plugin)
    checked: dict[str, set[object]] = {key: set() for key in rule}
    kernel = {"kernel": rule["kernel"][0]} if "kernel" in rule else {}
    for key, values in rule.items():
        for value in values:
            case = Case.parse(kernel | {key: value})
            check_case(case)
            checked[key].add(getattr(case, key))
    return checked


def _matches(case: Case, rule: Mapping[str, set[object]]) -> bool:
    return all(getattr(case, key) in values for key, values in rule.items())
