"""The manual's commands and snippets run and print what it shows, and its links lead somewhere.

`sh` and `python` blocks are run. A `text` block right after one is its output, less some lines and
with … for what is cut from a line. `console` blocks only have their flags checked.
"""

import re
import runpy
import shlex
from functools import cache
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
import typer
from blocks import blocks
from tutorial_notebook import NOTEBOOK, notebook_text

from qnr_kernels.cli.app import app

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def commands(text):
    """Each qnr command's arguments, with the exit code that its comment states."""
    for line in text.replace("\\\n", " ").splitlines():
        words = shlex.split(line.removeprefix("$ "), comments=True) if "qnr " in line else []
        if words[:1] == ["qnr"]:
            yield words[1:], int(line.partition("# exits with ")[2] or 0)


@cache
def root_command():
    return typer.main.get_command(app)


def check_flags(words):
    command = root_command()
    while hasattr(command, "commands") and words and not words[0].startswith("-"):
        command, words = command.commands[words[0]], words[1:]
    known = {"--help"}.union(*(p.opts + p.secondary_opts for p in command.params))
    assert {word.split("=")[0] for word in words if word.startswith("--")} <= known


def missing_line(shown, printed):
    """The first line shown that was not printed in its turn."""
    lines = (" ".join(line.split()) for line in printed.splitlines())
    for line in shown.splitlines():
        pattern = ".*".join(map(re.escape, " ".join(line.split()).split("…")))
        if not any(re.fullmatch(pattern, candidate) for candidate in lines):
            return line
    return None


@each_page
@pytest.mark.usefixtures("own_registry", "no_workers")
def test_blocks_run(page, qnr, capsys):
    plt.switch_backend("agg")
    printed = None
    for block in blocks(page.read_text()):
        if block.file:
            Path(block.file).write_text(block.text)
        elif block.language == "python":
            Path("snippet.py").write_text(block.text)
            runpy.run_path("snippet.py", run_name="__main__")
            plt.close("all")
            printed = capsys.readouterr().out
        elif block.language == "sh":
            printed = ""
            for words, code in commands(block.text):
                finished = qnr(shlex.join(words))
                assert finished.code == code, (words, finished.err)
                printed += finished.err + finished.out
        elif block.language == "text" and printed is not None:
            assert missing_line(block.text, printed) is None, printed
        elif block.text.strip():
            printed = None


@each_page
def test_flags_exist(page):
    for block in blocks(page.read_text()):
        if block.language == "console":
            for words, _ in commands(block.text):
                check_flags(words)
        elif block.language is None:
            for inline in re.findall(r"`(qnr [a-z][^`]*)`", block.text):
                check_flags(inline.split()[1:])


@each_page
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\(([^)#:]+)[#)]", page.read_text()):
        assert (page.parent / link).exists(), link


def test_shown_output_must_be_printed_in_its_order():
    printed = "steps   194\nMω  0.3737 ± 8e-10\n"
    assert missing_line("steps 194\nMω 0.37… ± …", printed) is None
    assert missing_line("steps 19", printed) == "steps 19"
    assert missing_line("Mω …\nsteps 194", printed) == "steps 194"


def test_the_notebook_is_the_tutorial():
    assert NOTEBOOK.read_text() == notebook_text(), "run docs/tools/tutorial_notebook.py"
