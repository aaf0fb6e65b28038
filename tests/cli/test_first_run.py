"""What the first commands of a newcomer compile. `bench/test_large_runs.py` times them."""

import ast
import re
import subprocess
import sys

import pytest

from qnr_kernels.records.provenance import PACKAGE

_LIST_COMPILED = """
import gc, sys
from numba.core.dispatcher import Dispatcher
from qnr_kernels.cli.app import main

assert main(sys.argv[1:]) == 0
assert "qnm" not in sys.modules
functions = [found for found in gc.get_objects() if type(found).__base__ is Dispatcher]
ours = [f for f in functions if f.py_func.__module__.startswith("qnr_kernels")]
print(*(f.py_func.__name__ for f in ours for _ in f.signatures))
"""
_CHECK = ["_fuse", "_run_whole"]


def compiled(command):
    """The name of each function compiled or loaded, once for each of its specialisations."""
    arguments = [sys.executable, "-c", _LIST_COMPILED, *command.split()]
    finished = subprocess.run(arguments, capture_output=True, text=True, check=False)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout.splitlines()[-1].split()


@pytest.mark.parametrize(
    ("command", "loops"),
    [("evolve", [*_CHECK, "_sweep", "_advance"]), ("cost step --target none", _CHECK)],
)
def test_a_default_run_compiles_few_loops_and_each_once(command, loops):
    # A function that only others call is listed or not according to numba's cache.
    assert sorted(name for name in compiled(command) if name != "_turn") == sorted(loops)


def test_a_circuit_that_fits_the_chip_compiles_no_router():
    names = compiled("cost advection --grid-qubits 2 --target fez")
    assert "_fuse" in names
    assert "_expand" not in names


def test_a_cached_loop_takes_nothing_from_another_file():
    """numba would miss a change there, and both gates would run the loop as it was."""
    borrowed = []
    for path in PACKAGE.rglob("*.py"):
        if "numba" not in (source := path.read_text(encoding="utf-8")):
            continue
        module = ast.parse(source)
        imports = (n for n in module.body if isinstance(n, ast.ImportFrom))
        ours = {name.name for n in imports if "qnr_kernels" in n.module for name in n.names}
        for function in module.body:
            decorators = " ".join(map(ast.unparse, getattr(function, "decorator_list", ())))
            if re.search("njit|_compile|_helper", decorators):
                names = (n for line in function.body for n in ast.walk(line))
                borrowed += [n.id for n in names if isinstance(n, ast.Name) and n.id in ours]
    assert borrowed == []
