"""What the first commands of a newcomer compile. `bench/test_large_runs.py` times them."""

import ast
import re
import subprocess
import sys

from qnr_kernels.records.provenance import PACKAGE

_LIST_COMPILED = """
import gc, sys
from numba.core.dispatcher import Dispatcher
from qnr_kernels.cli.app import main

for command in sys.argv[1:]:
    assert main(command.split()) == 0
    assert "qnm" not in sys.modules
    functions = [found for found in gc.get_objects() if type(found).__base__ is Dispatcher]
    ours = [f for f in functions if f.py_func.__module__.startswith("qnr_kernels")]
    print("compiled", *(f.py_func.__name__ for f in ours for _ in f.signatures))
"""
_CHECK = ["_fuse", "_run_whole"]


def test_a_default_run_compiles_few_loops_and_each_once():
    commands = ["cost step --target none", "evolve", "cost advection --grid-qubits 2 --target fez"]
    arguments = [sys.executable, "-c", _LIST_COMPILED, *commands]
    finished = subprocess.run(arguments, capture_output=True, text=True, check=False)
    assert finished.returncode == 0, finished.stderr
    # After each command, every function compiled or loaded so far, once for each specialisation.
    # One that only others call is listed or not according to numba's cache.
    costed, evolved, on_a_chip = (
        sorted(name for name in names.split() if name != "_turn")
        for names in re.findall(r"^compiled(.*)", finished.stdout, re.MULTILINE)
    )
    assert costed == _CHECK
    assert evolved == sorted([*_CHECK, "_sweep", "_advance"])
    assert "_expand" not in on_a_chip, "a circuit that fits the chip needs no router"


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
