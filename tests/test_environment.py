"""What is measured is the checkout's code, with libraries that the records name."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest

from qnr_kernels import libraries
from qnr_kernels.records.provenance import PACKAGE, provenance

ROOT = Path(__file__).parents[1]
# They parse, print, draw, lock or carry, and compute no figure of a record.
HARMLESS = {
    *("cloudpickle", "distributed", "filelock", "jinja2", "markupsafe", "matplotlib", "pandas"),
    *("lazy_loader", "psutil", "pydantic", "rich", "seaborn", "typer", "qnr_kernels"),
}


def test_the_provenance_names_every_library_that_is_imported():
    imported = set()
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if hasattr(node, "module") else [n.name for n in node.names]
                imported |= {name.partition(".")[0] for name in names}
    needed = {name.replace("_", "-") for name in imported - sys.stdlib_module_names - HARMLESS}
    assert "qdk" in needed <= {*libraries.REQUIRED, libraries.FOR_ESTIMATES}
    assert all(provenance()["versions"][name] == metadata.version(name) for name in needed)


def test_a_frozen_copy_says_that_it_is_not_the_checkout(qnr, monkeypatch):
    shutil.copytree(PACKAGE, PACKAGE.name, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.chdir(f"{PACKAGE.name}/circuits")
    assert qnr("list").err == ""
    Path("shift.py").write_text("")
    assert "pip install --editable" in qnr("list").err


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_puts_the_checkout_before_an_installed_copy(tmp_path):
    (tmp_path / "qnr_kernels.py").write_text("")
    rule = f"where: ; @{sys.executable} -P -c 'import qnr_kernels; print(qnr_kernels.__file__)'"
    command = ["make", "--no-print-directory", "--eval", rule, "where"]
    frozen = os.environ | {"PYTHONPATH": str(tmp_path)}
    found = subprocess.check_output(command, cwd=ROOT, env=frozen, text=True)
    assert Path(found.strip()).samefile(ROOT / "qnr_kernels" / "__init__.py")


def test_the_workflow_and_asv_ask_for_what_exists():
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    scripts = (ROOT / ".github/workflows/ci.yml").read_text() + (ROOT / ".ci/run").read_text()
    lines = re.findall(r"(?:^|run: )make (?:--jobs \d )?([a-z -]+)", scripts, re.MULTILINE)
    called = set(" ".join(lines).split())
    assert {"lint", "site", "cost-gate", "pull-request", "history"} <= called <= set(targets)
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"][
        "optional-dependencies"
    ]
    (extra,) = re.findall(r"\{wheel_file\}\[(\w+)\]", (ROOT / "asv.conf.json").read_text())
    assert any(line.startswith(libraries.FOR_ESTIMATES) for line in extras[extra])
