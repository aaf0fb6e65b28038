"""No layer above the kernels knows a model or a scheme by its name."""

import ast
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


def named_in(source):
    for node in ast.walk(ast.parse(source)):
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
