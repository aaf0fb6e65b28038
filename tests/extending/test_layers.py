"""No layer above the kernels knows a model or a scheme by its name."""

import ast
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import qnr_kernels
from qnr_kernels.kernels.registry import SCHEMES
from qnr_kernels.problems.registry import PROBLEMS

ABOVE = (
    *("readouts", "engines", "cost", "records", "measuring", "estimating", "sweeping"),
    *("device_jobs", "comparing", "benchmarking", "report", "cli"),
)
NAMES = {*SCHEMES, *(name for kind in PROBLEMS for name in kind.models)}
CLASSES = {kind.__name__ for kind in (*PROBLEMS, *map(type, SCHEMES.values()))}


@cache
def nodes_of(source):
    return list(ast.walk(ast.parse(source)))


def named_in(source):
    for node in nodes_of(source):
        if isinstance(node, ast.Compare | ast.MatchValue):
            constants = (part.value for part in ast.walk(node) if isinstance(part, ast.Constant))
            yield from NAMES.intersection(constants)
        elif isinstance(node, ast.alias) and node.name in CLASSES:
            yield node.name


def test_no_name_is_compared():
    package = Path(qnr_kernels.__file__).parent
    files = [file for layer in ABOVE for file in (package / layer).rglob("*.py")]
    assert len(files) > len(ABOVE)
    found = {(file.name, name) for file in files for name in named_in(file.read_text())}
    # Those are the [[block]] of a study file, and the engine that is made for one scheme.
    assert found <= {("study_file.py", "block"), ("engine.py", "SzegedyScheme")}
    assert list(named_in('x = row["scheme"] in ("walk", "other")')) == ["walk"]


def modules():
    package = Path(qnr_kernels.__file__).parent
    for file in package.rglob("*.py"):
        name = ".".join(file.relative_to(package.parent).with_suffix("").parts)
        yield name, nodes_of(file.read_text())


def test_no_class_name_is_used_twice_and_no_import_goes_round_in_a_circle():
    classes, imports = Counter(), {}
    for name, nodes in modules():
        classes.update(node.name for node in nodes if isinstance(node, ast.ClassDef))
        froms = [node for node in nodes if isinstance(node, ast.ImportFrom)]
        imports[name] = {node.module for node in froms}
        imports[name] |= {f"{node.module}.{alias.name}" for node in froms for alias in node.names}
    assert [name for name, count in classes.items() if count > 1] == []
    TopologicalSorter(imports).prepare()
